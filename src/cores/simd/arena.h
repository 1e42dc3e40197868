/* How much space a join uses. */
#ifndef SYNCHRO_CORES_SIMD_ARENA_H
#define SYNCHRO_CORES_SIMD_ARENA_H

#include "base/util.h"
#include "cores/simd.h"

enum {
    CHILDREN_BYTES = (NO_STATE + 1) * sizeof(void *),
    JOIN_BLOCK_ROWS = 1 + NO_STATE + 1, /* the lanes in use, and the states */
};

/* Odd, so that the rows of one block fall into different cache sets. */
static inline size_t row_pitch(size_t sets) {
    return ceil_div(sets, BLOCK_SETS) | 1;
}

/* What an inner node needs for some sets: a row for each child, a list, and a copy of `limbs`. */
static inline size_t family_bytes(size_t children, uint32_t limbs, size_t sets) {
    return children * row_pitch(sets) * ROW_BYTES + SPARE_PICKS * sizeof(uint32_t) +
           ceil_div(sets, BLOCK_SETS) * BLOCK_SETS * (sizeof(uint32_t) + limbs * sizeof(uint64_t));
}

/* The most that one level of a trie needs for one block. */
static inline size_t level_bytes(uint32_t limbs) {
    return CHILDREN_BYTES + family_bytes(64 * (size_t)limbs, limbs, BLOCK_SETS);
}

#endif
