/* The pairs that merge within some number of letters, as a symmetric matrix of bits. One more
 * letter costs the same whatever it finds, which beats a queue while the levels are large. */
#ifndef SYNCHRO_HEURISTICS_PAIR_MATRIX_H
#define SYNCHRO_HEURISTICS_PAIR_MATRIX_H

#include "heuristics/effort.h"

struct pair_matrix {
    size_t limbs;           /* in a row */
    uint64_t *now, *before; /* after and before the last step */
    uint64_t *scratch;
};

/* Starts from the diagonal pairs of the states that reach the target. False if it does not fit. */
bool pair_matrix_open(struct pair_matrix *matrix, const struct search *search,
                      const uint32_t *reach);
/* Leaves the matrix incomplete at a stop. */
void pair_matrix_step(struct pair_matrix *matrix, struct effort *effort);
/* Leaves it zeroed. */
void pair_matrix_close(struct pair_matrix *matrix, struct budget *budget);

#endif
