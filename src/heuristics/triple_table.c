/* One backward search by levels. A level is read back from the table itself, in the order of
 * memory, so it needs no queue. */
#include "heuristics/triple_table.h"

#include <string.h>

enum { VECTOR_BYTES = 64 };
/* Measured, for each triple. */
enum { WORK_PER_TRIPLE = 25, WORK_PER_LETTER = 6 };

/* The states that `letter` takes to q are sources[first[i] .. first[i + 1] - 1], where i is
 * letter * states + q. */
struct inverse {
    size_t *first;
    uint16_t *sources;
};

struct builder {
    struct triple_table *triples;
    const struct table *table;
    struct inverse inverse;
    size_t *layers; /* triple_row(p, 0) for each p, and for `states` */
    struct effort *effort;
};

size_t triple_table_bytes(uint32_t states) {
    return triple_row(states, 0) + (size_t)states * (states + 1) + (size_t)2 * VECTOR_BYTES;
}

double triple_table_work(const synchro_automaton *automaton) {
    double triples = (double)triple_row(automaton->states, 0);
    return triples * (WORK_PER_TRIPLE + (double)WORK_PER_LETTER * automaton->letters);
}

static void fill_inverse(struct inverse *inverse, const struct table *table) {
    size_t states = table->states;
    size_t edges = states * table->letters;
    for (size_t edge = 0; edge < edges; edge++)
        inverse->first[edge - edge % states + table->maps[edge]]++;
    for (size_t i = 1; i <= edges; i++)
        inverse->first[i] += inverse->first[i - 1];
    for (size_t edge = 0; edge < edges; edge++) {
        size_t *first = &inverse->first[edge - edge % states + table->maps[edge]];
        (*first)--;
        inverse->sources[*first] = (uint16_t)(edge % states);
    }
}

static inline void reach(const struct builder *builder, size_t p, size_t q, size_t s,
                         uint8_t distance) {
    size_t high = MAX(MAX(p, q), s);
    size_t low = MIN(MIN(p, q), s);
    size_t middle = p + q + s - high - low;
    uint8_t *entry =
        builder->triples->distances + builder->layers[high] + middle * (middle + 1) / 2 + low;
    *entry = MIN(*entry, distance);
}

/* Distances are found in rising order, so the last one is the top. */
static void raise_tops(struct triple_table *triples, size_t p, size_t q, uint8_t distance) {
    triples->row_tops[p * triples->states + q] = distance;
    triples->layer_tops[p] = distance;
}

/* The triples (p, q, s) of one level that share p and q. */
struct row {
    size_t p, q, count;
    uint16_t *thirds;
};

/* Returns the work that it has not spent yet. `sources` has room for all states. */
static size_t reach_preimages(const struct builder *builder, const struct row *row, size_t letter,
                              uint16_t *sources, uint8_t distance) {
    const size_t *first = builder->inverse.first + letter * builder->table->states;
    const uint16_t *all = builder->inverse.sources;
    size_t pairs = (first[row->p + 1] - first[row->p]) * (first[row->q + 1] - first[row->q]);
    if (!pairs)
        return 1;
    size_t count = 0;
    for (size_t t = 0; t < row->count; t++)
        for (size_t i = first[row->thirds[t]]; i < first[row->thirds[t] + 1]; i++)
            sources[count++] = all[i];
    size_t work_each = WORK_PER_LETTER * (first[row->q + 1] - first[row->q]) * count;
    for (size_t i = first[row->p]; i < first[row->p + 1]; i++) {
        if (effort_spend(builder->effort, work_each))
            break;
        for (size_t j = first[row->q]; j < first[row->q + 1]; j++)
            for (size_t t = 0; t < count; t++)
                reach(builder, all[i], all[j], sources[t], distance);
    }
    return WORK_PER_LETTER;
}

/* Gives level + 1 to what leads into the triples of `level` whose largest state is p. Returns how
 * many those are. `scratch` has room for twice the states. */
static size_t step_layer(const struct builder *builder, size_t p, uint8_t level,
                         uint16_t *scratch) {
    const struct table *table = builder->table;
    const uint8_t *start = builder->triples->distances + builder->layers[p];
    const uint8_t *end = builder->triples->distances + builder->layers[p + 1];
    struct row row = {.p = p, .thirds = scratch};
    size_t found = 0;
    size_t work = (size_t)(end - start) / VECTOR_BYTES;
    const uint8_t *entry = memchr(start, level, (size_t)(end - start));
    while (entry && !effort_spend(builder->effort, work)) {
        while (entry > start + row.q) {
            start += row.q + 1;
            row.q++;
        }
        for (row.count = 0; entry && entry <= start + row.q; row.count++) {
            row.thirds[row.count] = (uint16_t)(entry - start);
            entry = memchr(entry + 1, level, (size_t)(end - entry - 1));
        }
        raise_tops(builder->triples, p, row.q, level);
        found += row.count;
        work = WORK_PER_TRIPLE * row.count;
        for (size_t letter = 0; letter < table->letters; letter++)
            work += reach_preimages(builder, &row, letter, scratch + table->states, level + 1);
    }
    effort_spend(builder->effort, work);
    return found;
}

static size_t layer_bytes(const struct builder *builder, size_t p) {
    return builder->layers[p + 1] - builder->layers[p];
}

static void clear_layers(struct builder *builder) {
    struct triple_table *triples = builder->triples;
    for (size_t p = 0; p <= triples->states; p++)
        builder->layers[p] = triple_row(p, 0);
    for (size_t p = 0; p < triples->states && !builder->effort->stopped; p++) {
        memset(triples->distances + builder->layers[p], TRIPLE_FAR, layer_bytes(builder, p));
        effort_spend(builder->effort, layer_bytes(builder, p));
    }
}

static void mark_far_rows(const struct builder *builder) {
    struct triple_table *triples = builder->triples;
    for (size_t p = 0; p < triples->states && !builder->effort->stopped; p++) {
        for (size_t q = 0; q <= p; q++)
            if (memchr(triples->distances + triple_row(p, q), TRIPLE_FAR, q + 1))
                raise_tops(triples, p, q, TRIPLE_FAR);
        effort_spend(builder->effort, layer_bytes(builder, p) / VECTOR_BYTES);
    }
}

static void search_levels(struct builder *builder, const uint64_t *target, uint16_t *scratch) {
    struct triple_table *triples = builder->triples;
    size_t unseen = triple_row(triples->states, 0);
    clear_layers(builder);
    for (uint32_t q = 0; q < triples->states; q++)
        if (set_has(target, q))
            reach(builder, q, q, q, 0);
    for (uint8_t level = 0; level < TRIPLE_FAR && unseen; level++) {
        size_t found = 0;
        for (size_t p = 0; p < triples->states && !builder->effort->stopped; p++)
            found += step_layer(builder, p, level, scratch);
        if (!found)
            break;
        unseen -= found;
    }
    if (unseen)
        mark_far_rows(builder);
}

bool triple_table_build(struct triple_table *triples, const struct table *table,
                        const uint64_t *target, struct effort *effort) {
    struct budget *budget = effort->search->budget;
    size_t states = table->states;
    size_t edges = states * table->letters;
    *triples = (struct triple_table){.states = table->states};
    triples->distances = budget_alloc(budget, triple_row(states, 0) + VECTOR_BYTES, 1);
    triples->row_tops = budget_alloc(budget, states * (states + 1) + VECTOR_BYTES, 1);
    struct builder builder = {.triples = triples, .table = table, .effort = effort};
    builder.inverse.first = budget_alloc(budget, edges + 1, sizeof *builder.inverse.first);
    builder.inverse.sources = budget_alloc(budget, edges, sizeof *builder.inverse.sources);
    builder.layers = budget_alloc(budget, states + 1, sizeof *builder.layers);
    uint16_t *scratch = budget_alloc(budget, 2 * states, sizeof *scratch);
    bool fits = triples->distances && triples->row_tops && builder.inverse.first &&
                builder.inverse.sources && builder.layers && scratch;
    if (fits) {
        triples->layer_tops = triples->row_tops + states * states;
        fill_inverse(&builder.inverse, table);
        search_levels(&builder, target, scratch);
    }
    budget_free(budget, builder.inverse.first);
    budget_free(budget, builder.inverse.sources);
    budget_free(budget, builder.layers);
    budget_free(budget, scratch);
    if (fits && !effort->stopped)
        return true;
    triple_table_free(triples, budget);
    return false;
}

void triple_table_free(struct triple_table *triples, struct budget *budget) {
    budget_free(budget, triples->distances);
    budget_free(budget, triples->row_tops);
    *triples = (struct triple_table){0};
}
