/* An index over cores that finds, for a large batch of sets, the cores that each may contain.
 *
 * A node may ask for one state, which all cores below it hold. The leaves are buckets of some
 * hundred cores, whose guards name their other states. A pair of a set and a core that gets through
 * them all is a candidate, to be checked in full. */
#ifndef SYNCHRO_CORES_TRIE_H
#define SYNCHRO_CORES_TRIE_H

#include "cores/core_list.h"

enum { TRIE_MAX_DEPTH = 47 };

struct trie_node {
    uint32_t first;      /* its first child, or a bucket's first core */
    uint32_t count : 31; /* of those */
    uint32_t is_bucket : 1;
    uint16_t row; /* as in a guard */
};

struct trie {
    uint32_t limbs;          /* of a set that a join slices; the guards name no later state */
    uint32_t depth;          /* the most states that the nodes of one path ask for */
    struct trie_node *nodes; /* the root comes first */
    struct core_list cores;
};

struct candidate {
    uint32_t set, core;
};

#endif
