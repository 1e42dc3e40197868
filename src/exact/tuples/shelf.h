/* Learned tuples that share a bound, indexed to find those that lie inside a set.
 *
 * They are kept in bins. The key of a bin is a set that all its tuples contain, so a set meets only
 * the bins whose keys it contains. The keys are bit-sliced: one pass tests BLOCK_SETS of them. */
#ifndef SYNCHRO_EXACT_TUPLES_SHELF_H
#define SYNCHRO_EXACT_TUPLES_SHELF_H

#include "sets/sliced.h"
#include "sets/table.h"

struct tuple_kernels;

enum { BIN_TUPLES = 32 };

/* A zeroed one is empty. */
struct shelf {
    size_t bins, room; /* for bins */
    /* Limb w of a bin's tuple i is at (bin * limbs + w) * BIN_TUPLES + i. */
    uint64_t *tuples;
    uint8_t *counts;
    uint64_t *keys; /* the union of all keys, then the key of each bin */
    /* For each block of bins: a row of lanes for each state, and one of the bins that exist. */
    uint64_t *sliced_keys;
};

/* What one thread needs to use shelves. */
struct shelver {
    const struct table *table;
    const struct tuple_kernels *kernels;
    struct budget *budget;
    uint32_t bin_tuples; /* at which a bin is split */
    uint32_t *numbers;   /* scratch: one for each state */
    uint64_t *sets;      /* scratch: two sets */
    uint64_t work;
};

/* Keeps the tuple, unless a part of it is there. False if the budget refuses. */
bool shelf_add(struct shelf *shelf, struct shelver *shelver, const uint64_t *tuple);
/* Adds all tuples of `from`, and empties it. False if the budget refused any. */
bool shelf_absorb(struct shelf *shelf, struct shelver *shelver, struct shelf *from);
void shelf_free(struct shelf *shelf, struct budget *budget);

static inline uint64_t *shelf_bin(const struct shelf *shelf, size_t bin, size_t limbs) {
    return shelf->tuples + bin * limbs * BIN_TUPLES;
}

static inline uint64_t *shelf_key(const struct shelf *shelf, size_t bin, size_t limbs) {
    return shelf->keys + (bin + 1) * limbs;
}

static inline uint64_t *shelf_block(const struct shelf *shelf, size_t block, size_t states) {
    return shelf->sliced_keys + block * (states + 1) * BLOCK_LIMBS;
}

static inline void bin_get(const uint64_t *bin, size_t place, size_t limbs, uint64_t *tuple) {
    for (size_t w = 0; w < limbs; w++)
        tuple[w] = bin[w * BIN_TUPLES + place];
}

#endif
