/* The static radix trie, with variable state ordering, the leaf threshold, joint queries and size
 * elimination. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_TRIE_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_TRIE_H

#include "exact/baselines/bisearch.h"

struct static_node {
    uint32_t held; /* sets stored here, from position `zero` on: a leaf, or a small zero subtree */
    uint32_t zero; /* if `held` is 0, the node of the sets without `state` */
    uint32_t one;  /* the node of the sets with `state`; 0 in a leaf */
    uint16_t state, least_size;
};

/* A node that a joint query has yet to visit, with the first of the sets that go there. */
struct static_visit {
    uint32_t node, state;
    uint64_t *sets;
};

struct static_trie {
    struct search *search;
    struct rows sets; /* borrowed */
    uint32_t states;
    struct static_node *nodes;   /* the root is the first */
    struct static_visit *stacks; /* `states` + 1 for each thread */
};

/* Reorders `sets`, which are distinct, not none, and must outlive the trie. With little memory the
 * leaves grow past `min`. False if there is too little; call static_trie_free in either case. */
bool build_static_trie(struct static_trie *trie, const struct rows *sets, uint32_t states,
                       size_t min, struct search *search);
void static_trie_free(struct static_trie *trie);

/* ContainsSubset as a joint query. `group` has sets of one size, which it reorders; the meeting's
 * index is a position in it. */
bool static_trie_contains_subset(const struct static_trie *trie, const struct rows *group,
                                 unsigned worker, struct meeting *meeting);

#endif
