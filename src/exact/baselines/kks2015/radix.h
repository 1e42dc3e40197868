/* A dynamic radix (Patricia) trie of sets, with size and mask elimination. */
#ifndef SYNCHRO_EXACT_BASELINES_KKS2015_RADIX_H
#define SYNCHRO_EXACT_BASELINES_KKS2015_RADIX_H

#include "exact/baselines/action.h"

/* A FORWARD trie answers subset queries. A BACKWARD one answers superset queries, by storing and
 * asking complements. A set covers another if it is such an answer for it. */
struct radix_trie {
    enum direction direction;
    uint32_t states;
    size_t limbs;
    size_t count, capacity; /* in sets */
    uint64_t total_size;
    uint64_t *nodes;
    uint32_t root;
    uint32_t *stack;
    uint64_t *key;
};

/* An empty trie that has no memory yet. */
struct radix_trie radix_empty(const struct action *action, enum direction direction);
size_t radix_bytes_per_set(size_t limbs);
/* Makes room for `capacity` sets in all. False, with the sets kept, if that does not fit. */
bool radix_reserve(struct radix_trie *trie, struct budget *budget, size_t capacity);
/* Forgets the sets and keeps the room. */
void radix_clear(struct radix_trie *trie);
void radix_free(struct radix_trie *trie, struct budget *budget);

/* Inserts distinct new sets, for which there must be room. */
void radix_insert(struct radix_trie *trie, const struct rows *sets, struct search *search);
/* Takes the sets in turn: deletes those that the trie covers, and inserts the others. */
void radix_sift(struct radix_trie *trie, struct rows *sets, struct search *search);
/* The position of the first of `sets` that the trie covers, and the link of the set that does.
 * False if there is none. */
bool radix_find(struct radix_trie *trie, const struct rows *sets, size_t *index, uint64_t *link,
                struct search *search);
/* Writes all the sets to `sets`, which has room for them. */
void radix_list(const struct radix_trie *trie, struct rows *sets, struct search *search);

#endif
