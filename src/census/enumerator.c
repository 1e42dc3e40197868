#include "census/enumerator.h"

#include "base/util.h"
#include "census/pruning.h"

struct enumerator *enumerator_new(const struct terrain *terrain) {
    struct enumerator *enumerator = budget_alloc(terrain->catalog.budget, 1, sizeof *enumerator);
    if (!enumerator)
        return NULL;
    enumerator->terrain = terrain;
    enumerator->search.shared_letters = terrain->question.letters - 1;
    prefix_init(&enumerator->prefix, &terrain->catalog);
    return enumerator;
}

void enumerator_free(struct enumerator *enumerator) {
    if (!enumerator)
        return;
    prefix_free(&enumerator->prefix);
    budget_free(enumerator->terrain->catalog.budget, enumerator);
}

static bool push(struct enumerator *enumerator, uint64_t map) {
    batch_search_share(&enumerator->search, enumerator->terrain->catalog.n,
                       enumerator->prefix.length, map);
    return prefix_push(&enumerator->prefix, map);
}

static bool append_listed(struct enumerator *enumerator, uint64_t last_map, unsigned threshold) {
    const struct terrain *terrain = enumerator->terrain;
    uint8_t record[MOST_LISTED_BYTES];
    uint8_t *byte = record;
    *byte++ = (uint8_t)threshold;
    for (unsigned state = 0; state < terrain->question.states; state++) {
        for (unsigned letter = 0; letter < enumerator->prefix.length; letter++)
            *byte++ = (uint8_t)map_at(enumerator->prefix.letters[letter].map, state);
        *byte++ = (uint8_t)map_at(last_map, state);
    }
    return pile_append(enumerator->out, terrain->catalog.budget, record, (size_t)(byte - record));
}

static enum census_outcome tally_batch(struct enumerator *enumerator, const struct batch *batch,
                                       lane_set lanes) {
    const struct census_question *question = &enumerator->terrain->question;
    if (question->strongly_connected)
        lanes = batch_strongly_connected(batch, lanes, enumerator->prefix.letters,
                                         enumerator->prefix.length);
    if (!lane_set_any(lanes))
        return OUTCOME_DONE;
    enumerator->tally.automata += lane_set_count(lanes);
    unsigned least = (unsigned)MIN(question->min_length, MOST_THRESHOLD + 1);
    unsigned wanted = question->slow_only ? least : 0;
    unsigned end = enumerator->terrain->solve(&enumerator->search, batch, lanes, wanted,
                                              enumerator->tally.thresholds);
    if (!question->lists)
        return OUTCOME_DONE;
    for (unsigned threshold = least; threshold < end; threshold++) {
        for (lane_set slow = enumerator->search.reset_at[threshold]; lane_set_any(slow);)
            if (!append_listed(enumerator, batch_map(batch, lane_set_take(&slow)), threshold))
                return OUTCOME_NO_MEMORY;
    }
    return OUTCOME_DONE;
}

static enum census_outcome store_stem(struct enumerator *enumerator, uint64_t last_map) {
    uint64_t stem[PREFIX_MOST_LETTERS];
    unsigned length = enumerator->prefix.length;
    for (unsigned letter = 0; letter < length; letter++)
        stem[letter] = enumerator->prefix.letters[letter].map;
    stem[length] = last_map;
    struct budget *budget = enumerator->terrain->catalog.budget;
    if (!pile_append(enumerator->out, budget, stem, (length + 1) * sizeof *stem))
        return OUTCOME_NO_MEMORY;
    return OUTCOME_DONE;
}

static enum census_outcome walk_kernels(struct enumerator *enumerator, size_t first, size_t end);

static enum census_outcome walk_map(struct enumerator *enumerator, uint64_t map) {
    unsigned length = enumerator->prefix.length;
    if (length + 1 == enumerator->goal)
        return store_stem(enumerator, map);
    if (!push(enumerator, map))
        return OUTCOME_NO_MEMORY;
    enum census_outcome outcome =
        walk_kernels(enumerator, 0, enumerator->terrain->catalog.kernel_count);
    enumerator->prefix.length = length;
    return outcome;
}

static bool is_at_last_letter(const struct enumerator *enumerator) {
    return enumerator->prefix.length + 1 == enumerator->terrain->question.letters;
}

static enum census_outcome walk_shape(struct enumerator *enumerator,
                                      const struct map_shape *shape) {
    const struct terrain *terrain = enumerator->terrain;
    enum census_outcome outcome = OUTCOME_DONE;
    for (uint32_t first = 0; first < factorial(shape->rank) && !outcome; first += BATCH_LANES) {
        struct batch batch;
        batch_init(&batch, terrain->catalog.n, &terrain->tables, shape, first);
        lane_set lanes = prefix_admitted_lanes(&enumerator->prefix, &batch);
        if (is_at_last_letter(enumerator)) {
            outcome = tally_batch(enumerator, &batch, lanes);
            continue;
        }
        while (lane_set_any(lanes) && !outcome)
            outcome = walk_map(enumerator, batch_map(&batch, lane_set_take(&lanes)));
    }
    return outcome;
}

/* In a strongly connected automaton, some letter enters each state. */
static uint32_t states_to_enter(const struct enumerator *enumerator) {
    const struct census_question *question = &enumerator->terrain->question;
    if (!question->strongly_connected || !is_at_last_letter(enumerator))
        return 0;
    uint32_t states = (1U << question->states) - 1;
    for (unsigned letter = 0; letter < enumerator->prefix.length; letter++)
        states &= ~enumerator->prefix.letters[letter].image;
    return states;
}

static bool shape_is_too_fast(const struct enumerator *enumerator, const struct map_shape *shape) {
    const struct census_question *question = &enumerator->terrain->question;
    if (!question->slow_only || !is_at_last_letter(enumerator))
        return false;
    return shape_longest_threshold(&enumerator->prefix, &enumerator->search, shape) <
           question->min_length;
}

static enum census_outcome walk_kernel(struct enumerator *enumerator, size_t index) {
    const struct catalog *catalog = &enumerator->terrain->catalog;
    uint64_t kernel = catalog->kernels[index];
    unsigned rank = map_rank(catalog->n, kernel);
    const struct map_shape *stored = catalog_shapes(catalog, index, rank);
    uint32_t needed = states_to_enter(enumerator);
    enum census_outcome outcome = OUTCOME_DONE;
    for (uint32_t image = (1U << rank) - 1; image < 1U << catalog->n && !outcome;
         image = next_subset(image)) {
        struct map_shape made;
        const struct map_shape *shape = stored ? stored++ : &made;
        if (needed & ~image)
            continue;
        if (!stored)
            shape_init(&made, catalog->n, kernel, image);
        if (shape_is_too_fast(enumerator, shape))
            continue;
        if (prefix_admits_shape(&enumerator->prefix, shape))
            outcome = walk_shape(enumerator, shape);
    }
    return outcome;
}

static enum census_outcome walk_kernels(struct enumerator *enumerator, size_t first, size_t end) {
    const struct terrain *terrain = enumerator->terrain;
    if (terrain->question.slow_only &&
        prefix_is_too_fast(&enumerator->prefix, &enumerator->search, terrain->question.min_length))
        return OUTCOME_DONE;
    if (terrain->watch.stops(terrain->watch.context))
        return OUTCOME_STOPPED;
    unsigned least_rank =
        enumerator->prefix.letters[enumerator->prefix.length - 1].type >> TYPE_RANK_SHIFT;
    enum census_outcome outcome = OUTCOME_DONE;
    for (size_t i = MAX(first, terrain->catalog.first_of_rank[least_rank]); i < end && !outcome;
         i++)
        outcome = walk_kernel(enumerator, i);
    return outcome;
}

enum census_outcome enumerator_list_stems(struct enumerator *enumerator, unsigned length,
                                          struct pile *stems) {
    const struct pile *leaders = &enumerator->terrain->catalog.leaders;
    enumerator->goal = length;
    enumerator->out = stems;
    enumerator->prefix.length = 0;
    enum census_outcome outcome = OUTCOME_DONE;
    for (size_t i = 0; i < leaders->size / sizeof(uint64_t) && !outcome; i++)
        outcome = walk_map(enumerator, ((const uint64_t *)leaders->items)[i]);
    return outcome;
}

enum census_outcome enumerator_tally(struct enumerator *enumerator, const uint64_t *stem,
                                     unsigned length, size_t first_kernel, size_t kernel_end,
                                     struct pile *listed) {
    enumerator->goal = enumerator->terrain->question.letters;
    enumerator->out = listed;
    enumerator->prefix.length = 0;
    for (unsigned letter = 0; letter < length; letter++)
        if (!push(enumerator, stem[letter]))
            return OUTCOME_NO_MEMORY;
    return walk_kernels(enumerator, first_kernel, kernel_end);
}
