/* For each set of up to three states, its distance: the length of a shortest word that takes it to
 * one state of the target. */
#ifndef SYNCHRO_HEURISTICS_TRIPLE_TABLE_H
#define SYNCHRO_HEURISTICS_TRIPLE_TABLE_H

#include "heuristics/effort.h"
#include "sets/table.h"

/* It stands for this distance and all larger ones, and for triples that no word merges. */
enum { TRIPLE_FAR = UINT8_MAX };

/* Triples are written p >= q >= s; with repeats they stand for pairs and single states. A vector
 * may be read from any entry of these arrays. */
struct triple_table {
    uint32_t states;
    uint8_t *distances;  /* by triple_row(p, q) + s */
    uint8_t *row_tops;   /* by p * states + q: the largest distance of that row */
    uint8_t *layer_tops; /* by p: the largest distance in its rows */
};

size_t triple_table_bytes(uint32_t states);
/* The work of building it, in the units of effort.h. */
double triple_table_work(const synchro_automaton *automaton);

/* False if the budget refuses or the search is stopped. */
bool triple_table_build(struct triple_table *triples, const struct table *table,
                        const uint64_t *target, struct effort *effort);
void triple_table_free(struct triple_table *triples, struct budget *budget);

static inline size_t triple_row(size_t p, size_t q) {
    return p * (p + 1) * (p + 2) / 6 + q * (q + 1) / 2;
}

/* Takes the states in any order. */
static inline size_t triple_index(uint32_t p, uint32_t q, uint32_t s) {
    uint32_t high = MAX(MAX(p, q), s);
    uint32_t low = MIN(MIN(p, q), s);
    return triple_row(high, p + q + s - high - low) + low;
}

static inline uint32_t triple_distance(const struct triple_table *triples, uint32_t p, uint32_t q,
                                       uint32_t s) {
    return triples->distances[triple_index(p, q, s)];
}

#endif
