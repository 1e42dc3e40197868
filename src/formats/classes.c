#include "formats/classes.h"

#include "base/util.h"
#include "formats/diagram.h"

#include <inttypes.h>
#include <stdlib.h>

/* These keep a reader within about half a gigabyte. */
enum {
    MOST_CLASSES = 1 << 20,
    MOST_CELLS = 1 << 26, /* classes x states, and classes x inputs for their names */
    MOST_PAIRS = 3 << 20, /* of nodes in one combination */
    PAIR_BYTES = 128,     /* that a combination takes for each, at its peak */
    MOST_NODES = 1 << 23, /* in the diagrams of all states together */
};

/* A state's diagram maps a vector to its target plus one, to 0 for none, or to this. */
enum { CONFLICT = SYNCHRO_MAX_STATES + 1 };

/* It outlives the reader, to resolve any vector to its letter. */
struct classifier {
    struct letter_aliases aliases;
    struct input_order order;
    struct diagram classes;
};

struct splitter {
    struct builder *builder;
    struct classifier *classifier;
    struct diagram *moves; /* of each state */
    uint32_t classes, most_classes;
    size_t most_pairs; /* MOST_PAIRS, or as many as the memory that is left can hold */
    bool too_many_classes;
    synchro_automaton *automaton;
};

static bool overlay(void *context, uint32_t a, uint32_t b, uint32_t *value) {
    (void)context;
    *value = a && b && a != b ? CONFLICT : MAX(a, b);
    return true;
}

static bool new_class(void *context, uint32_t a, uint32_t b, uint32_t *value) {
    (void)a, (void)b;
    struct splitter *splitter = context;
    *value = splitter->classes++;
    splitter->too_many_classes = splitter->classes > splitter->most_classes;
    return !splitter->too_many_classes && source_may_go_on(splitter->builder->source);
}

static const struct diagram nowhere = {.root = DIAGRAM_LEAF};

/* Halving keeps the operands small: adding cubes one by one would take quadratic time. */
static enum diagram_status overlay_cubes(struct splitter *splitter, const struct transition *rows,
                                         size_t count, struct diagram *result) {
    *result = nowhere;
    if (!count)
        return DIAGRAM_OK;
    if (!source_may_go_on(splitter->builder->source))
        return DIAGRAM_TOO_LARGE;
    if (count == 1)
        return diagram_cube(&splitter->classifier->order,
                            splitter->builder->letters.list[rows->letter], rows->to + 1, result);
    struct diagram a = nowhere, b = nowhere;
    enum diagram_status status = overlay_cubes(splitter, rows, count / 2, &a);
    if (!status)
        status = overlay_cubes(splitter, rows + count / 2, count - count / 2, &b);
    if (!status)
        status = diagram_combine(&a, &b, overlay, NULL, splitter->most_pairs, result);
    free(a.nodes);
    free(b.nodes);
    return status;
}

/* The rows are sorted by state, with those for every state last. */
static enum diagram_status build_moves(struct splitter *splitter) {
    const struct builder *builder = splitter->builder;
    const struct transition *rows = builder->transitions;
    size_t own_rows = builder->count, begin = 0, nodes = 0;
    while (own_rows && rows[own_rows - 1].from == EVERY_STATE)
        own_rows--;
    struct diagram common;
    enum diagram_status status =
        overlay_cubes(splitter, rows + own_rows, builder->count - own_rows, &common);
    for (uint32_t state = 0; !status && state < builder->states.count; state++) {
        size_t end = begin;
        while (end < own_rows && rows[end].from == state)
            end++;
        struct diagram own, *moves = &splitter->moves[state];
        status = overlay_cubes(splitter, rows + begin, end - begin, &own);
        if (!status)
            status = diagram_combine(&own, &common, overlay, NULL, splitter->most_pairs, moves);
        free(own.nodes);
        nodes += moves->count;
        size_t bytes = moves->count * sizeof *moves->nodes;
        if (nodes > MOST_NODES || !source_charge(builder->source, bytes))
            status = DIAGRAM_TOO_LARGE;
        begin = end;
    }
    free(common.nodes);
    return status;
}

/* Numbers the classes of vectors that act alike on `count` states from `first` on. */
static enum diagram_status split(struct splitter *splitter, uint32_t first, uint32_t count,
                                 struct diagram *result) {
    struct diagram a = nowhere, b = nowhere;
    enum diagram_status status = DIAGRAM_OK;
    if (count > 1)
        status = split(splitter, first, count / 2, &a);
    if (count > 1 && !status)
        status = split(splitter, first + count / 2, count - count / 2, &b);
    splitter->classes = 0;
    if (!status)
        status = diagram_combine(count > 1 ? &a : &splitter->moves[first], &b, new_class, splitter,
                                 splitter->most_pairs, result);
    free(a.nodes);
    free(b.nodes);
    return status;
}

static bool covers(const char *cube, const char *vector) {
    for (; *cube; cube++, vector++)
        if (*cube != '-' && *cube != *vector)
            return false;
    return true;
}

struct suspect {
    const struct builder *builder;
    uint32_t state;
};

static bool reject_conflict(void *context, uint32_t value, const char *vector) {
    const struct suspect *suspect = context;
    const struct builder *builder = suspect->builder;
    const struct transition *first = NULL;
    for (size_t i = 0; value == CONFLICT && i < builder->count; i++) {
        const struct transition *row = &builder->transitions[i];
        if ((row->from != suspect->state && row->from != EVERY_STATE) ||
            !covers(builder->letters.list[row->letter], vector))
            continue;
        if (first && first->to != row->to)
            return source_fail(builder->source, row->line,
                               "the machine is nondeterministic: state \"%.120s\" on input %.200s "
                               "goes both to \"%.120s\" (line %" PRIu64 ") and to \"%.120s\" (line "
                               "%" PRIu64 ")",
                               builder->states.list[suspect->state], vector,
                               builder->states.list[first->to], first->line,
                               builder->states.list[row->to], row->line);
        first = first ? first : row;
    }
    return true;
}

static void free_moves(struct splitter *splitter) {
    for (uint32_t state = 0; splitter->moves && state < splitter->builder->states.count; state++) {
        free(splitter->moves[state].nodes);
        splitter->moves[state] = nowhere;
    }
}

static enum diagram_status classify(struct splitter *splitter) {
    struct classifier *classifier = splitter->classifier;
    uint32_t states = splitter->builder->states.count;
    enum diagram_status status = build_moves(splitter);
    /* A conflict stops the walk too, and has then been reported as the first failure. */
    for (uint32_t state = 0; !status && state < states; state++)
        if (!diagram_walk(&splitter->moves[state], &classifier->order, reject_conflict,
                          &(struct suspect){splitter->builder, state}))
            status = DIAGRAM_NO_MEMORY;
    return status ? status : split(splitter, 0, states, &classifier->classes);
}

/* Inputs that one cube tests become neighbours, which can shrink a diagram exponentially. Returns
 * whether the order changed. */
static bool order_by_first_use(const struct names *cubes, struct input_order *order) {
    uint32_t placed = 0;
    bool changed = false;
    for (uint32_t cube = 0; cube < cubes->count; cube++) {
        for (uint32_t level = placed; level < order->width; level++) {
            uint32_t input = order->inputs[level];
            if (cubes->list[cube][input] == '-')
                continue;
            changed |= level != placed;
            order->inputs[level] = order->inputs[placed];
            order->inputs[placed++] = input;
        }
    }
    return changed;
}

static bool find_classes(struct splitter *splitter) {
    struct builder *builder = splitter->builder;
    struct input_order *order = &splitter->classifier->order;
    for (uint32_t level = 0; level < order->width; level++)
        order->inputs[level] = level;
    enum diagram_status status = classify(splitter);
    if (status == DIAGRAM_TOO_LARGE && !splitter->too_many_classes &&
        order_by_first_use(&builder->letters, order)) {
        free_moves(splitter);
        status = classify(splitter);
    }
    if (splitter->too_many_classes)
        return source_fail(builder->source, builder->line,
                           "the input vectors fall into more than %" PRIu32 " classes that act "
                           "differently, which is the limit for %" PRIu32 " states and %" PRIu32
                           " inputs; fix the inputs that a reset will not use",
                           splitter->most_classes, builder->states.count, order->width);
    if (status == DIAGRAM_TOO_LARGE && splitter->most_pairs < MOST_PAIRS)
        source_charge(builder->source, (size_t)MOST_PAIRS * PAIR_BYTES);
    if (status == DIAGRAM_TOO_LARGE)
        return source_fail(builder->source, builder->line,
                           "the cubes overlap in too many ways to split the input vectors into "
                           "classes within the limit of memory; fix the inputs that a reset will "
                           "not use");
    return !status || source_fail_memory(builder->source);
}

static bool fill_letter(void *context, uint32_t letter, const char *vector) {
    const struct splitter *splitter = context;
    synchro_automaton *automaton = splitter->automaton;
    if (!source_may_go_on(splitter->builder->source))
        return false;
    if (automaton->letter_names[letter])
        return true;
    for (uint32_t state = 0; state < automaton->states; state++)
        automaton->next[(size_t)state * automaton->letters + letter] =
            (int32_t)diagram_value(&splitter->moves[state], &splitter->classifier->order, vector) -
            1;
    automaton->letter_names[letter] = strdup(vector);
    return automaton->letter_names[letter] != NULL;
}

static bool fill_automaton(struct splitter *splitter) {
    const struct classifier *classifier = splitter->classifier;
    size_t letter_bytes =
        splitter->builder->states.count * sizeof(int32_t) + classifier->order.width;
    if (!source_charge(splitter->builder->source, splitter->classes * letter_bytes))
        return false;
    synchro_automaton *automaton =
        automaton_alloc(splitter->builder->states.count, splitter->classes, NULL);
    splitter->automaton = automaton;
    if (automaton)
        automaton->letter_names = (char **)calloc(automaton->letters, sizeof(char *));
    return (automaton && automaton->letter_names &&
            diagram_walk(&classifier->classes, &classifier->order, fill_letter, splitter)) ||
           source_fail_memory(splitter->builder->source);
}

static bool find_vector(const struct letter_aliases *aliases, const char *text, uint32_t *letter) {
    const struct classifier *classifier = (const struct classifier *)aliases;
    if (strspn(text, "01") != classifier->order.width || text[classifier->order.width])
        return false;
    *letter = diagram_value(&classifier->classes, &classifier->order, text);
    return true;
}

static void free_classifier(struct letter_aliases *aliases) {
    struct classifier *classifier = (struct classifier *)aliases;
    if (!classifier)
        return;
    free(classifier->order.inputs);
    free(classifier->classes.nodes);
    free(classifier);
}

static int compare_rows(const void *left, const void *right) {
    const struct transition *a = left, *b = right;
    return a->from != b->from ? (a->from > b->from) - (a->from < b->from)
                              : (a->line > b->line) - (a->line < b->line);
}

static bool prepare(struct splitter *splitter, uint32_t width) {
    struct builder *builder = splitter->builder;
    if (builder->source->error.code)
        return false;
    if (!builder->count)
        return source_fail(builder->source, builder->line, "the machine has no transitions");
    qsort(builder->transitions, builder->count, sizeof *builder->transitions, compare_rows);
    splitter->most_classes = MIN(MOST_CLASSES, MOST_CELLS / MAX(builder->states.count, width));
    const struct source *source = builder->source;
    size_t room = source->memory_limit - MIN(source->memory_limit, source->charged);
    splitter->most_pairs = MIN(MOST_PAIRS, room / PAIR_BYTES);
    splitter->moves = calloc(builder->states.count, sizeof *splitter->moves);
    splitter->classifier = malloc(sizeof *splitter->classifier);
    if (splitter->classifier)
        *splitter->classifier = (struct classifier){
            {find_vector, free_classifier}, {width, calloc(width, sizeof(uint32_t))}, nowhere};
    return (splitter->moves && splitter->classifier && splitter->classifier->order.inputs) ||
           source_fail_memory(builder->source);
}

synchro_automaton *classes_finish(struct builder *builder, uint32_t width) {
    struct splitter splitter = {.builder = builder};
    bool done = prepare(&splitter, width) && find_classes(&splitter) && fill_automaton(&splitter);
    free_moves(&splitter);
    free(splitter.moves);
    if (done) {
        splitter.automaton->state_names = names_take(&builder->states);
        splitter.automaton->aliases = &splitter.classifier->aliases;
    } else {
        free_classifier((struct letter_aliases *)splitter.classifier);
        synchro_automaton_free(splitter.automaton);
    }
    builder_free(builder);
    return done ? splitter.automaton : NULL;
}
