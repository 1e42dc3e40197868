/* Learned tuples that share a bound, indexed to find those that lie inside a set.
 *
 * They are kept in bins. The key of a bin is the set that all its tuples share, so a set meets only
 * the bins whose keys it contains. The keys are bit-sliced: one pass tests BLOCK_SETS of them. */
#ifndef SYNCHRO_EXACT_TUPLES_SHELF_H
#define SYNCHRO_EXACT_TUPLES_SHELF_H

#include "sets/sliced.h"
#include "sets/table.h"

/* A bin is read a tray at a time. One limb of all tuples of a tray fills a cache line. */
enum { TRAY_TUPLES = 8, BIN_TRAYS = 8, BIN_TUPLES = BIN_TRAYS * TRAY_TUPLES };

/* A bin that is split from another is its child, and takes its tuples that hold `state`. A tuple
 * belongs to the oldest child whose state it holds. Bin 0 is the root, so as a link it means none.
 */
struct bin_links {
    uint32_t oldest_child, next_sibling, state;
};

/* A zeroed one is empty. */
struct shelf {
    size_t bins, room; /* for bins */
    uint64_t *tuples;  /* see bin_limb; the free places of a tray repeat its first tuple */
    uint8_t *counts;
    struct bin_links *links;
    uint64_t *keys; /* a set that holds all keys, then the key of each bin */
    /* For each block of bins: a row of lanes for each state, and one of the bins that exist. */
    uint64_t *sliced_keys;
};

/* What one thread needs to use shelves. */
struct shelver {
    const struct table *table;
    struct budget *budget;
    uint32_t bin_tuples; /* at which a bin is split */
    uint32_t *numbers;   /* scratch: one for each state */
    uint64_t *sets;      /* scratch: 1 + BIN_TUPLES sets */
    uint64_t work;
};

/* Keeps the tuple, unless its bin has a part of it. False if the budget refuses. */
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

/* Where limb w of a tuple is in its bin. */
static inline size_t bin_limb(size_t place, size_t w, size_t limbs) {
    return (place / TRAY_TUPLES * limbs + w) * TRAY_TUPLES + place % TRAY_TUPLES;
}

static inline void bin_get(const uint64_t *bin, size_t place, size_t limbs, uint64_t *tuple) {
    for (size_t w = 0; w < limbs; w++)
        tuple[w] = bin[bin_limb(place, w, limbs)];
}

#endif
