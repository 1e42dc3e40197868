/* The length of a shortest merging word for each pair of states; see pairs.h for "merge". */
#ifndef SYNCHRO_HEURISTICS_PAIR_TABLE_H
#define SYNCHRO_HEURISTICS_PAIR_TABLE_H

#include "heuristics/effort.h"
#include "heuristics/reach.h"

struct pair {
    uint16_t p, q;
};

struct pair_table {
    uint32_t *reach; /* see reach.h */
    /* A triangle with its diagonal. A cell is the distance plus one, or 0; NULL until built. */
    void *cells;
    unsigned width;       /* bytes a cell: the least that the distances need */
    bool total;           /* every pair merges */
    uint32_t farthest;    /* the largest distance of two start states, if they all merge */
    struct pair *nearest; /* the first few pairs of distinct states, by rising distance */
    size_t nearest_count;
    /* Eppstein's word, if pair_search.h found it. Only that stage offers it, so that the other
     * heuristics report their own. */
    bool searched;
    uint32_t *word;
    size_t length;
    bool has_witness;
    struct pair witness;
};

/* Makes `search->pairs` with its `reach`, unless it is there. NULL if it does not fit. */
struct pair_table *pair_table_open(struct search *search);
/* Fills the cells of an open table, and draws the pair test's bound. A stop leaves them NULL. */
synchro_code pair_table_build(struct search *search, synchro_error *error);

static inline size_t pair_count(size_t states) {
    return states * (states + 1) / 2;
}

static inline size_t pair_index(uint32_t p, uint32_t q) {
    return pair_count(MAX(p, q)) + MIN(p, q);
}

static inline uint32_t pair_cell(const void *cells, unsigned width, size_t index) {
    if (width == 1)
        return ((const uint8_t *)cells)[index];
    return width == 2 ? ((const uint16_t *)cells)[index] : ((const uint32_t *)cells)[index];
}

/* NEVER if they do not merge. */
static inline uint32_t pair_distance(const struct pair_table *table, uint32_t p, uint32_t q) {
    return pair_cell(table->cells, table->width, pair_index(p, q)) - 1;
}

static inline struct pair pair_image(const synchro_automaton *automaton, struct pair pair,
                                     uint32_t letter) {
    return (struct pair){(uint16_t)automaton_next(automaton, pair.p, letter),
                         (uint16_t)automaton_next(automaton, pair.q, letter)};
}

#endif
