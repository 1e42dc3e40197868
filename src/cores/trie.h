/* An index over cores that finds, for a large batch of sets, the cores that each may contain.
 *
 * A node may ask for one state, which all cores below it hold. The leaves are buckets of some
 * hundred cores, which name their other states. A pair of a set and a core that gets through them
 * all is a candidate, to be checked in full. */
#ifndef SYNCHRO_CORES_TRIE_H
#define SYNCHRO_CORES_TRIE_H

#include "cores/packed.h"

enum { TRIE_MAX_DEPTH = 47 };

struct trie_node {
    uint32_t first;      /* its first child, or a bucket's first core */
    uint32_t count : 31; /* of those */
    uint32_t is_bucket : 1;
    uint16_t state; /* that it asks for, or NO_STATE */
};

struct trie {
    uint32_t limbs;          /* of a set that a join slices; no node or core names a later state */
    uint32_t depth;          /* the most states that the nodes of one path ask for */
    struct trie_node *nodes; /* the root comes first */
    struct packed_cores cores;
};

struct candidate {
    uint32_t set, core;
};

/* Leaves an empty trie with the same `limbs`. */
void trie_free(struct trie *trie, struct budget *budget);

/* Lists the children of `node` that ask for a state, with those of any rest that was split again,
 * and returns how many: fewer than NO_STATE + 1. `rest` gets the bucket of the other cores, or
 * NULL.
 */
uint32_t trie_branches(const struct trie *trie, const struct trie_node *node,
                       const struct trie_node **branches, const struct trie_node **rest);

#endif
