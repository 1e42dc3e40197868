/* Aldebaran's .aut, of CADP, mCRL2 and AutomataLib: "des (initial, transitions, states)", then a
 * line "(from, label, to)" for each transition. */
#include "formats/formats.h"
#include "formats/lines.h"

#include <inttypes.h>

struct aldebaran {
    struct builder builder;
    struct reserved_label internal; /* CADP's name for mCRL2's tau */
    uint64_t transitions, states;   /* that the header promises */
};

/* "(first, middle, last)", in which the middle may hold commas and brackets of its own. */
struct triple {
    uint64_t first, last;
    struct span middle;
};

static bool parse_triple(struct span text, struct triple *triple) {
    if (text.size < 2 || text.text[0] != '(' || text.text[text.size - 1] != ')')
        return false;
    struct span rest = {text.text + 1, text.size - 2};
    struct span first = span_take_until(&rest, ',');
    const char *comma = memrchr(rest.text, ',', rest.size);
    if (!comma)
        return false;
    struct span last = span_between(comma + 1, rest.text + rest.size);
    triple->middle = span_trim(span_between(rest.text, comma));
    return span_number(span_trim(first), &triple->first) &&
           span_number(span_trim(last), &triple->last);
}

/* What follows "des", or nothing if the line starts otherwise. */
static struct span after_keyword(struct span line) {
    static const char keyword[] = "des";
    if (!span_starts(line, keyword))
        return span_of("");
    return span_trim(span_after(line, strlen(keyword)));
}

bool aldebaran_fits(struct span text) {
    return span_starts(after_keyword(lines_take(&text)), "(");
}

static bool read_header(struct aldebaran *aut, struct span line) {
    struct source *source = aut->builder.source;
    struct triple header;
    if (!parse_triple(after_keyword(line), &header) ||
        !span_number(header.middle, &aut->transitions))
        return source_fail(source, source->line,
                           "expected \"des (initial, transitions, states)\", but found \"%.*s\"",
                           SPAN_QUOTE(line));
    aut->states = header.last;
    synchro_error cause;
    if (automaton_check_size(aut->states, 1, &cause))
        return source_fail(source, source->line, "%s", cause.message);
    for (uint64_t state = 0; state < aut->states; state++)
        lines_state(&aut->builder, state);
    return true;
}

static struct span unquote(struct span label) {
    if (label.size >= 2 && label.text[0] == '"' && label.text[label.size - 1] == '"')
        return (struct span){label.text + 1, label.size - 2};
    return label;
}

static bool read_transition(struct aldebaran *aut, struct span line) {
    struct source *source = aut->builder.source;
    struct triple edge;
    if (!parse_triple(line, &edge))
        return source_fail(source, source->line,
                           "expected a transition \"(from, label, to)\", but found \"%.*s\"",
                           SPAN_QUOTE(line));
    if (edge.first >= aut->states || edge.last >= aut->states)
        return source_fail(source, source->line,
                           "a state of \"%.*s\" is out of range: the states are 0 to %" PRIu64,
                           SPAN_QUOTE(line), aut->states - 1);
    struct span label = unquote(edge.middle);
    if (span_equal(label, span_of("tau")) && !source->literal_labels)
        return source_fail(source, source->line,
                           "tau is a move on the empty word, but every transition must read one "
                           "letter");
    reserved_label_see(&aut->internal, label, source->line);
    aut->builder.line = source->line;
    builder_add_label(&aut->builder, (uint32_t)edge.first, label, (uint32_t)edge.last);
    return true;
}

/* Up to the next header, so that a count that is too small loses no transition. */
static void read_transitions(struct aldebaran *aut) {
    struct source *source = aut->builder.source;
    uint64_t header_line = source->line, count = 0;
    for (;; count++) {
        lines_skip(source);
        struct span line = lines_peek(source);
        if (!line.size || aldebaran_fits(line))
            break;
        if (!read_transition(aut, line))
            return;
    }
    if (count != aut->transitions)
        source_report(source, header_line,
                      "the header promises %" PRIu64 " transitions, but %" PRIu64 " follow%s",
                      aut->transitions, count,
                      count < aut->transitions ? ": the file is cut off" : "");
    aut->builder.line = header_line;
}

synchro_automaton *aldebaran_read(struct source *source) {
    struct span header = lines_peek(source);
    if (!header.size)
        return NULL;
    struct aldebaran aut = {.builder = {.source = source, .line = source->line},
                            .internal = {.label = "i"}};
    aut.builder.dialect.names = true; /* "a|b" is one multi-action */
    if (read_header(&aut, header))
        read_transitions(&aut);
    reserved_label_judge(&aut.internal, &aut.builder);
    return builder_finish(&aut.builder);
}
