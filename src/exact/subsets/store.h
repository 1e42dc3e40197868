/* Distinct sets of states in the order found, each with the step that led to it. */
#ifndef SYNCHRO_EXACT_SUBSETS_STORE_H
#define SYNCHRO_EXACT_SUBSETS_STORE_H

#include "heuristics/effort.h"

#define NO_SET UINT32_MAX

struct step {
    uint32_t parent, letter; /* the parent of a first set is NO_SET */
};

/* Start it with the first two fields alone. */
struct store {
    struct effort *effort;
    size_t limbs; /* in a set */
    size_t count, capacity;
    uint64_t *records; /* a step and then its set */
    uint32_t *slots;   /* open addressing on the number of a set plus one */
    size_t slot_count;
};

bool store_has(const struct store *store, const uint64_t *set);
/* The set must be new, and must not point into the store. False without room or at a stop; after
 * that the store can still be read by number, but it takes and finds no more sets. */
bool store_add(struct store *store, const uint64_t *set, struct step step);
/* Gives up the hash table, to the same effect. */
void store_seal(struct store *store);
void store_free(struct store *store);

struct step store_step(const struct store *store, size_t number);
size_t store_depth(const struct store *store, size_t number);
/* Writes the letters that led to a set, from the last to the first, `stride` places apart. */
void store_trace(const struct store *store, size_t number, uint32_t *word, ptrdiff_t stride);

static inline const uint64_t *store_set(const struct store *store, size_t number) {
    return store->records + number * (store->limbs + 1) + 1;
}

static inline bool row_has(const uint64_t *set, size_t state) {
    return set[state / 64] >> state % 64 & 1;
}

static inline void row_add(uint64_t *set, size_t state) {
    set[state / 64] |= (uint64_t)1 << state % 64;
}

/* In arithmetic, since the portable build has no instruction for it and would call a function. */
static inline uint32_t row_size(const uint64_t *set, size_t limbs) {
    uint32_t size = 0;
    for (size_t w = 0; w < limbs; w++) {
        uint64_t x = set[w] - (set[w] >> 1 & 0x5555555555555555U);
        x = (x & 0x3333333333333333U) + (x >> 2 & 0x3333333333333333U);
        size += (uint32_t)(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
    }
    return size;
}

static inline bool rows_meet(const uint64_t *one, const uint64_t *other, size_t limbs) {
    for (size_t w = 0; w < limbs; w++)
        if (one[w] & other[w])
            return true;
    return false;
}

void row_image(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
               uint64_t *image);
void row_preimage(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
                  uint64_t *preimage);

#endif
