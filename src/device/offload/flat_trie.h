/* A trie flattened for a device: the branches of its root, and the buckets below each, with the
 * states that the nodes on the way ask for. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_FLAT_TRIE_H
#define SYNCHRO_DEVICE_OFFLOAD_FLAT_TRIE_H

#include "base/budget.h"
#include "cores/trie.h"
#include "device/kernels.h"

/* A bucket, or a piece of one that is large or spans two pages. */
struct flat_bucket {
    u32 branch;
    u32 first_core, cores;   /* counted from the start of its page */
    u32 first_state, states; /* in `paths`; the branch's own state is not among them */
};

struct flat_trie {
    u16 branch_states[NO_STATE + 1]; /* NO_STATE for the bucket of the cores that no branch took */
    u32 branches;
    struct flat_bucket *buckets; /* by page, and then by branch */
    size_t *page_ends;           /* in `buckets` */
    u16 *paths;
    size_t bucket_count, path_states, pages;
};

/* For pages of `page_cores`. False if the budget refuses; free it either way. */
bool flat_trie_make(struct flat_trie *flat, const struct trie *trie, size_t page_cores,
                    struct budget *budget);
void flat_trie_free(struct flat_trie *flat, struct budget *budget);

#endif
