/* Which letters of a large alphabet are worth applying to a set: those whose result contains no
 * other letter's. They are found on the edges' sets of letters, without computing each result. */
#ifndef SYNCHRO_EXACT_HISTORY_LETTERS_H
#define SYNCHRO_EXACT_HISTORY_LETTERS_H

#include "heuristics/edges.h"

#define NO_LETTER UINT32_MAX

/* A zeroed one is closed, and yields every letter. */
struct letter_sieve {
    struct edges edges;
    uint64_t *adds;    /* for each state, the letters that put it in the result */
    uint16_t *varying; /* the states that some letters may put there and others not */
    uint16_t *members; /* those of them in the last result */
    uint8_t *kinds;
    struct letter_limb *open, *best; /* letters not yet ruled out; scratch */
    size_t varying_count, open_count;
    uint32_t most_sifted, sifted, next;
};

/* Leaves the sieve closed if the graph is too dense for it or it does not fit. */
void sieve_open(struct letter_sieve *sieve, struct effort *effort, uint32_t most_sifted);
void sieve_close(struct letter_sieve *sieve, struct budget *budget);

/* Starts on the images of `set`, or its preimages. After `most_sifted` letters, `next` yields all
 * that they did not rule out; at the end it gives NO_LETTER. */
void sieve_start(struct letter_sieve *sieve, struct effort *effort, const uint64_t *set,
                 bool backward);
uint32_t sieve_next(struct letter_sieve *sieve, struct effort *effort);

#endif
