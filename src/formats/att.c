/* AT&T text, of OpenFst, foma and HFST: "from to input [output] [weight]" for an arc, and
 * "state [weight]" for a final state. A line "--" parts two automata. */
#include "formats/formats.h"
#include "formats/lines.h"

enum { FROM, TO, INPUT, OUTPUT, WEIGHT, FIELDS };

/* OpenFst leaves the epsilon's name to a table of symbols; the builder knows the usual ones. */
#define EMPTY_WORDS "@0@|@_EPSILON_SYMBOL_@"

struct att_line {
    struct span fields[FIELDS];
    size_t count; /* may be past FIELDS */
};

/* A space is a symbol where it stands alone between tabs. Those may have been trimmed off the line,
 * which lies in the source's text and so can be read past its end. */
static struct att_line split(struct span line) {
    struct span none = span_of("");
    struct att_line record = {.fields = {none, none, none}};
    while (line.size) {
        struct span field = span_take_word(&line);
        if (record.count < FIELDS)
            record.fields[record.count] = field;
        record.count++;
        if (record.count == INPUT && !strncmp(line.text, "\t \t", 3))
            record.fields[record.count++] = span_of(" ");
    }
    return record;
}

static bool is_number(struct span text) {
    uint64_t number = 0;
    return span_number(text, &number);
}

static bool is_weight(struct span text) {
    if (span_among(text, "Infinity|-Infinity|inf|-inf"))
        return true;
    for (size_t i = 0; i < text.size; i++)
        if (!is_one_of(text.text[i], "0123456789.,+-eE"))
            return false;
    return is_one_of(text.text[text.size - 1], "0123456789.");
}

static bool is_separator(struct span line) {
    return span_equal(line, span_of("--"));
}

static bool is_well_formed(const struct att_line *record) {
    if (record->count == 2 || record->count == FIELDS)
        return is_weight(record->fields[record->count - 1]);
    return record->count <= FIELDS;
}

/* Whether each state lists the same inputs as the first, two or more, with other targets. */
static bool repeats_inputs(struct span text) {
    struct span model = text, rest = text;
    struct att_line first = split(lines_take(&rest));
    size_t period = 1;
    while (span_equal(split(lines_take(&rest)).fields[FROM], first.fields[FROM]) && rest.size)
        period++;
    bool targets_differ = false;
    rest = text;
    for (size_t i = 0; i < period; i++)
        lines_take(&rest);
    for (struct span line = lines_take(&rest); line.size; line = lines_take(&rest)) {
        struct att_line earlier = split(lines_take(&model));
        struct att_line record = split(line);
        if (record.count <= INPUT || !span_equal(record.fields[INPUT], earlier.fields[INPUT]))
            return false;
        targets_differ |= !span_equal(record.fields[TO], earlier.fields[TO]);
    }
    return period > 1 && targets_differ;
}

/* Rows of numbers alone could be many things. They must start at state 0 or have tabs, and show a
 * final state or the inputs in their column. A short row of a sheet is no final state: it has empty
 * cells. */
bool att_fits(struct span text) {
    bool has_empty_cell =
        memmem(text.text, text.size, "\t\t", 2) || memmem(text.text, text.size, "\t\n", 2);
    struct span whole = text;
    bool has_arc = false, has_final = false, has_symbol = false;
    bool starts_plainly = false;
    for (struct span line = lines_take(&text); line.size; line = lines_take(&text)) {
        if (is_separator(line))
            continue;
        struct att_line record = split(line);
        if (!is_number(record.fields[FROM]) || !is_well_formed(&record))
            return false;
        if (record.count <= INPUT) {
            /* Two numbers at the top are a header. */
            if (!has_arc && (record.count > 1 || !span_starts(line, "0")))
                return false;
            has_final = true;
            continue;
        }
        if (!is_number(record.fields[TO]))
            return false;
        /* A header of numbered letters, before the column of states. */
        if (!has_arc && span_among(record.fields[record.count - 1], "state"))
            return false;
        if (!has_arc)
            starts_plainly = span_starts(line, "0") || memchr(line.text, '\t', line.size);
        has_arc = true;
        struct span input = record.fields[INPUT];
        has_symbol |= !is_number(input) && !span_among(input, "-|-1|;|NA");
    }
    if (has_symbol)
        return true;
    return starts_plainly && !has_empty_cell && (has_final || repeats_inputs(whole));
}

struct att {
    struct builder builder;
    struct reserved_label zero; /* the empty word, unless the labels are symbols */
    bool has_symbols;
};

/* Such as @U.CASE.ACC@, which sets or tests a flag and reads nothing. */
static bool is_flag(struct span symbol) {
    return symbol.size > 4 && symbol.text[0] == '@' && is_one_of(symbol.text[1], "PNRDCUE") &&
           symbol.text[2] == '.' && symbol.text[symbol.size - 1] == '@';
}

static struct span resolve_symbol(struct span symbol) {
    if (span_among(symbol, EMPTY_WORDS) || is_flag(symbol))
        return span_of("");
    if (span_among(symbol, "@_SPACE_@"))
        return span_of(" ");
    /* Both read any symbol outside the alphabet, and differ in what they write. */
    if (span_among(symbol, "@_IDENTITY_SYMBOL_@"))
        return span_of("@_UNKNOWN_SYMBOL_@");
    return symbol;
}

static void read_record(struct att *att, struct span line) {
    struct builder *builder = &att->builder;
    struct att_line record = split(line);
    if (!is_well_formed(&record)) {
        source_report(builder->source, builder->line,
                      "expected \"from to input [output] [weight]\" or \"state [weight]\", but "
                      "found \"%.*s\"",
                      SPAN_QUOTE(line));
        return;
    }
    uint32_t from = builder_state(builder, record.fields[FROM]);
    if (record.count <= INPUT)
        return;
    uint32_t to = builder_state(builder, record.fields[TO]);
    struct span input = record.fields[INPUT];
    att->has_symbols |= !is_number(input);
    reserved_label_see(&att->zero, input, builder->line);
    /* A field is one symbol by definition, so it has no notation to read. */
    builder_add_input(builder, from, resolve_symbol(input), to);
}

synchro_automaton *att_read(struct source *source) {
    struct span line = lines_peek(source);
    if (!line.size)
        return NULL;
    struct att att = {.builder = {.source = source, .line = source->line}, .zero = {.label = "0"}};
    while (line.size && !is_separator(line)) {
        att.builder.line = source->line;
        read_record(&att, line);
        lines_skip(source);
        line = lines_peek(source);
    }
    lines_skip(source);
    if (!att.has_symbols)
        reserved_label_judge(&att.zero, &att.builder);
    return builder_finish(&att.builder);
}
