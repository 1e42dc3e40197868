/* Finds a stored subset of a query: a binary trie on states, whose leaves hold their sets
 * bit-sliced, so that one operation tests a state against all of them. */
#ifndef SYNCHRO_EXACT_HISTORY_INDEX_H
#define SYNCHRO_EXACT_HISTORY_INDEX_H

#include "exact/subsets/store.h"

enum { INDEX_LEAF_SETS = 256 };

/* Start it with the first three fields alone. Work and memory are charged through the store. */
struct subset_index {
    const struct store *store;
    uint32_t states, leaf_sets; /* a leaf splits at `leaf_sets`, from 2 to INDEX_LEAF_SETS */
    struct index_node *nodes;
    size_t node_count, node_capacity;
    char *leaves;
    size_t leaf_count, leaf_capacity;
    uint32_t *stack;
};

/* Adds a set of the store. False, with the index as it was, if there is no room. */
bool index_add(struct subset_index *index, uint32_t number);
/* The number of a subset of `query`, or NO_SET. It may overlook those past `most_size` states. */
uint32_t index_find(const struct subset_index *index, const uint64_t *query, uint32_t most_size);
void index_free(struct subset_index *index);

#endif
