/* FSMlib's .fsm: "type reduced", "states inputs outputs", a bound on the states' numbers, and then
 * up to three blocks with a row for each state. The last block holds the targets. */
#include "formats/formats.h"
#include "formats/lines.h"

#include <inttypes.h>

enum machine_type { TYPE_DFSM = 1, TYPE_MEALY, TYPE_MOORE, TYPE_DFA };

struct header {
    uint64_t type, reduced, states, inputs, outputs, bound;
};

enum { HEADER_LINES = 3, WIDEST_HEADER_LINE = 3 };

/* Whether line `index` of the header is as it should be. */
static bool parse_header_line(struct span line, size_t index, struct header *header) {
    uint64_t *const fields[HEADER_LINES][WIDEST_HEADER_LINE + 1] = {
        {&header->type, &header->reduced},
        {&header->states, &header->inputs, &header->outputs},
        {&header->bound}};
    struct span words[WIDEST_HEADER_LINE];
    size_t count = lines_split(line, words, WIDEST_HEADER_LINE);
    if (count > WIDEST_HEADER_LINE || fields[index][count])
        return false;
    for (size_t i = 0; i < count; i++)
        if (!fields[index][i] || !span_number(words[i], fields[index][i]))
            return false;
    return header->type >= TYPE_DFSM && header->type <= TYPE_DFA && header->reduced <= 1;
}

bool fsmlib_fits(struct span text) {
    struct header header = {0};
    for (size_t i = 0; i < HEADER_LINES; i++)
        if (!parse_header_line(lines_take(&text), i, &header))
            return false;
    return header.states > 0;
}

static bool read_header(struct source *source, struct header *header) {
    static const char *const meanings[HEADER_LINES] = {"a type from 1 to 4, then 0 or 1",
                                                       "the numbers of states, inputs and outputs",
                                                       "the bound on the states' numbers"};
    uint64_t first_line = source->line;
    for (size_t i = 0; i < HEADER_LINES; i++) {
        struct span line = lines_peek(source);
        if (!parse_header_line(line, i, header))
            return source_fail(source, source->line, "expected %s, but found \"%.*s\"", meanings[i],
                               SPAN_QUOTE(line));
        lines_skip(source);
    }
    synchro_error cause;
    if (automaton_check_size(header->states, header->inputs, &cause))
        return source_fail(source, first_line, "%s", cause.message);
    return true;
}

/* The next row, which must have a state and `width` values. `*values` lasts until the next peek. */
static bool peek_row(struct builder *builder, uint64_t width, uint64_t *state,
                     struct span *values) {
    struct source *source = builder->source;
    struct span line = lines_peek(source);
    builder->line = source->line;
    if (!line.size)
        return source_fail(source, source->line,
                           "the FSMlib file is cut off: each block needs a row for each state");
    *values = line;
    struct span first = span_take_word(values);
    if (!span_number(first, state) || lines_split(*values, NULL, 0) != width)
        return source_fail(source, source->line,
                           "expected FSMlib's row of a state and %" PRIu64
                           " values, but found \"%.*s\"",
                           width, SPAN_QUOTE(line));
    return true;
}

/* Every type has a block of outputs, so the states are known before any target names one. */
static void read_outputs(struct builder *builder, const struct header *header, uint64_t width) {
    struct source *source = builder->source;
    for (uint64_t row = 0; row < header->states; row++) {
        uint64_t state = 0;
        struct span values;
        if (!peek_row(builder, width, &state, &values))
            return;
        lines_state(builder, state);
        lines_skip(source);
    }
    if (builder->states.count != header->states)
        source_report(source, builder->line,
                      "the rows name %" PRIu32 " states, but the header promises %" PRIu64,
                      builder->states.count, header->states);
}

static uint32_t listed_state(struct builder *builder, struct span name) {
    uint32_t state = names_find(&builder->states, name);
    if (state == NO_NAME)
        source_report(builder->source, builder->line, "\"%.*s\" is none of the listed states",
                      SPAN_QUOTE(name));
    return state;
}

static void read_targets(struct builder *builder, const struct header *header) {
    for (uint64_t row = 0; row < header->states; row++) {
        uint64_t number = 0;
        struct span values;
        if (!peek_row(builder, header->inputs, &number, &values))
            return;
        uint32_t from = lines_state(builder, number);
        if (from != row)
            source_report(builder->source, builder->line,
                          "state %" PRIu64 " has a second row, or not its place among the outputs",
                          number);
        for (uint32_t input = 0; input < header->inputs; input++) {
            char name[16];
            snprintf(name, sizeof name, "%" PRIu32, input);
            uint32_t letter = builder_letter(builder, span_of(name));
            struct span target = span_take_word(&values);
            if (!span_equal(target, span_of("-1")))
                builder_add(builder, from, letter, listed_state(builder, target));
        }
        lines_skip(builder->source);
    }
}

synchro_automaton *fsmlib_read(struct source *source) {
    struct header header = {0};
    if (!lines_peek(source).size || !read_header(source, &header))
        return NULL;
    struct builder builder = {.source = source, .line = source->line};
    if (header.type != TYPE_MEALY)
        read_outputs(&builder, &header, 1);
    if (header.type == TYPE_MEALY || header.type == TYPE_DFSM)
        read_outputs(&builder, &header, header.inputs);
    read_targets(&builder, &header);
    /* A type that does not match the blocks would pass outputs off as targets. */
    struct span next = lines_peek(source);
    if (next.size && !parse_header_line(next, 0, &header))
        source_report(source, source->line,
                      "\"%.*s\" follows the last row that the header promises", SPAN_QUOTE(next));
    return builder_finish(&builder);
}
