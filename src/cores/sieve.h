/* The sieve of a forward side: large cores of the base itself. A candidate whose preimage under its
 * word contains none of them contains no base set there, and needs no exact test. */
#ifndef SYNCHRO_CORES_SIEVE_H
#define SYNCHRO_CORES_SIEVE_H

#include "base/pool.h"
#include "base/util.h"
#include "cores/simd.h"

/* Each core holds about `share` of the states of an average base set. False if the budget refuses;
 * there is then no sieve. `pool` may be NULL. */
bool sieve_make(struct cores *cores, double share, const struct simd *simd, struct pool *pool,
                struct budget *budget);

/* The bits of a letter's number. */
static inline uint32_t sieve_letter_bits(uint32_t letters) {
    return ceil_log2(MAX(letters, 2));
}

#endif
