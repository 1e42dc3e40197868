/* KISS2 state tables, alone or inside BLIF. */
#include "formats/classes.h"
#include "formats/formats.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_INPUTS = 1024 };

struct kiss {
    struct builder builder;
    struct text_buffer cube;
    uint64_t inputs, outputs, promised_rows; /* from .i, .o and .p; 0 if not given */
    uint64_t rows, first_line;               /* first_line is 0 until a machine begins */
    bool netlist;                            /* rows belong to BLIF's gates until then */
    bool ended;
    bool no_inputs; /* ".i 0": rows have no cube, and the one letter is the clock */
};

/* The bytes of the next line with its end. A backslash joins it to the following one. */
static size_t measure_line(struct source *source) {
    size_t size = 0;
    for (int byte; (byte = source_peek(source, size)) != EOF;) {
        char *at = source->text + source->position + size++;
        if (byte == '\n' && (size == 1 || at[-1] != '\\'))
            break;
        if (byte == '\n')
            at[-1] = ' ';
    }
    return size;
}

static void read_count(struct kiss *kiss, struct span directive, struct span rest,
                       uint64_t *count) {
    struct span word = span_take_word(&rest);
    if (!span_number(word, count))
        source_report(kiss->builder.source, kiss->builder.line,
                      "%.*s needs a number, but has \"%.*s\"", SPAN_QUOTE(directive),
                      SPAN_QUOTE(word));
}

static void read_inputs(struct kiss *kiss, struct span directive, struct span rest) {
    read_count(kiss, directive, rest, &kiss->inputs);
    kiss->no_inputs = !kiss->inputs;
}

static void read_directive(struct kiss *kiss, struct span directive, struct span rest) {
    if (!kiss->first_line && span_among(directive, ".start_kiss|.i|.o|.p|.s"))
        kiss->first_line = kiss->builder.line;
    if (span_among(directive, ".i"))
        read_inputs(kiss, directive, rest);
    else if (span_among(directive, ".o"))
        read_count(kiss, directive, rest, &kiss->outputs);
    else if (span_among(directive, ".p"))
        read_count(kiss, directive, rest, &kiss->promised_rows);
    else if (span_among(directive, ".e|.end|.end_kiss"))
        kiss->ended = kiss->first_line != 0;
    else if (span_among(directive, ".names|.latch|.gate|.subckt|.exdc"))
        kiss->netlist = true;
}

/* Takes the input cube off the row; some files put spaces between its bits. */
static bool read_cube(struct kiss *kiss, struct span *rest) {
    struct source *source = kiss->builder.source;
    struct span row = span_trim(*rest), word = span_take_word(rest);
    if (!kiss->inputs)
        kiss->inputs = word.size;
    if (kiss->inputs > MOST_INPUTS)
        return source_fail(source, kiss->builder.line,
                           "%" PRIu64 " inputs are past the limit of %d", kiss->inputs,
                           MOST_INPUTS);
    kiss->cube.size = 0;
    buffer_append(source, &kiss->cube, word);
    while (kiss->cube.size < kiss->inputs && (word = span_take_word(rest)).size)
        buffer_append(source, &kiss->cube, word);
    bool valid = kiss->cube.size == kiss->inputs;
    for (size_t i = 0; valid && i < kiss->cube.size; i++) {
        if (is_one_of(kiss->cube.text[i], "2xX"))
            kiss->cube.text[i] = '-';
        valid = is_one_of(kiss->cube.text[i], "01-");
    }
    return valid ||
           source_fail(source, kiss->builder.line,
                       "\"%.*s\" does not start with a cube of %" PRIu64 " inputs, each 0, 1 or -",
                       SPAN_QUOTE(row), kiss->inputs);
}

/* The clock is one input that no row cares about. Some writers put that dash there themselves. */
static void read_clock(struct kiss *kiss, struct span *rest) {
    kiss->cube.size = 0;
    buffer_append(kiss->builder.source, &kiss->cube, span_of("-"));
    size_t words = 0;
    for (struct span after = *rest; span_take_word(&after).size;)
        words++;
    if (words > 2U + (kiss->outputs > 0) && span_starts(span_trim(*rest), "-"))
        span_take_word(rest);
}

static bool is_wildcard(struct span state) {
    return span_among(state, "*|-") || span_equal(state, span_of("ANY"));
}

static void read_row(struct kiss *kiss, struct span rest) {
    struct builder *builder = &kiss->builder;
    struct span row = span_trim(rest);
    if (!kiss->first_line)
        kiss->first_line = builder->line;
    kiss->rows++;
    if (kiss->no_inputs)
        read_clock(kiss, &rest);
    else if (!read_cube(kiss, &rest))
        return;
    struct span current = span_take_word(&rest), next = span_take_word(&rest);
    if (!next.size || (kiss->outputs && !span_take_word(&rest).size)) {
        source_report(builder->source, builder->line,
                      "the row \"%.*s\" is cut off: it needs %" PRIu64
                      " inputs, the current state, the next state%s",
                      SPAN_QUOTE(row), kiss->inputs, kiss->outputs ? " and the outputs" : "");
        return;
    }
    uint32_t from = is_wildcard(current) ? EVERY_STATE : builder_state(builder, current);
    if (is_wildcard(next))
        return;
    uint32_t to = builder_state(builder, next);
    builder_add(builder, from, builder_letter(builder, buffer_span(&kiss->cube)), to);
}

static void read_lines(struct kiss *kiss) {
    struct source *source = kiss->builder.source;
    for (size_t size; !kiss->ended && !source->error.code && (size = measure_line(source));) {
        struct span whole = {source->text + source->position, size};
        struct span line = span_take_until(&whole, '#'), rest = line;
        struct span word = span_take_word(&rest);
        if (kiss->rows && span_among(word, ".i|.start_kiss|.model"))
            return; /* the next machine begins */
        kiss->builder.line = source->line;
        if (span_starts(word, "."))
            read_directive(kiss, word, rest);
        else if (word.size && (kiss->first_line || !kiss->netlist))
            read_row(kiss, line);
        source_skip(source, size);
    }
}

synchro_automaton *kiss2_read(struct source *source) {
    struct kiss kiss = {.builder = {.source = source}};
    read_lines(&kiss);
    free(kiss.cube.text);
    if (!kiss.first_line) {
        if (!source->automata)
            source_report(source, 1, "no state table: %s",
                          kiss.netlist ? "this BLIF file is a netlist without a .start_kiss section"
                                       : "KISS2 needs rows such as \"01- current next 1\"");
        return NULL;
    }
    if (!kiss.ended && kiss.rows < kiss.promised_rows)
        source_report(source, kiss.builder.line,
                      "the table is cut off after %" PRIu64 " of the %" PRIu64
                      " rows that .p promises",
                      kiss.rows, kiss.promised_rows);
    kiss.builder.line = kiss.first_line;
    return classes_finish(&kiss.builder, kiss.no_inputs ? 1 : (uint32_t)kiss.inputs);
}
