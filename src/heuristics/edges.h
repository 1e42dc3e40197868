/* The automaton as a graph whose edges carry sets of letters. A circuit has a huge alphabet but
 * few edges, so this form handles 64 letters in one operation. */
#ifndef SYNCHRO_HEURISTICS_EDGES_H
#define SYNCHRO_HEURISTICS_EDGES_H

#include "heuristics/effort.h"

#define NO_EDGE UINT32_MAX

struct edge {
    uint16_t from, to;
    uint32_t next_in; /* the next edge into `to`, or NO_EDGE */
};

struct edges {
    size_t count, limbs; /* `limbs` for each set of letters */
    struct edge *edge;
    uint32_t *first_in; /* for each state */
    uint64_t *letters;
};

/* False, with `edges` zeroed, if the graph is too dense to gain, does not fit, or was stopped. */
bool edges_build(struct edges *edges, struct effort *effort);
void edges_free(struct edges *edges, struct budget *budget);

static inline const uint64_t *edge_letters(const struct edges *edges, size_t edge) {
    return edges->letters + edge * edges->limbs;
}

#endif
