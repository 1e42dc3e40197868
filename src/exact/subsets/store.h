/* Distinct sets of states in the order found, each with the step that led to it. */
#ifndef SYNCHRO_EXACT_SUBSETS_STORE_H
#define SYNCHRO_EXACT_SUBSETS_STORE_H

#include "heuristics/effort.h"
#include "sets/list.h"

#define NO_SET UINT32_MAX

struct step {
    uint32_t parent, letter; /* the parent of a first set is NO_SET */
};

/* Start it with the first two fields alone. */
struct store {
    struct effort *effort;
    uint32_t limbs; /* in a set */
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

void row_image(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
               uint64_t *image);
void row_preimage(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
                  uint64_t *preimage);

#endif
