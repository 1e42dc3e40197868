/* What an index holds, whatever the order of its cores. Each must have one limb that holds it
 * whole. */
#ifndef SYNCHRO_TESTS_SUPPORT_TRIE_DIGEST_H
#define SYNCHRO_TESTS_SUPPORT_TRIE_DIGEST_H

#include "base/util.h"
#include "cores/trie.h"

struct trie_digest {
    size_t cores, buckets;
    uint64_t sum; /* of a hash of each core's word and states, with those of its path */
};

/* Adds a node and all below it. `path` is 0 for the root. */
static inline void digest_node(const struct trie *trie, const struct trie_node *node, uint64_t path,
                               struct trie_digest *digest) {
    if (node->state != NO_STATE)
        path += mix64(node->state + 1);
    digest->buckets += node->is_bucket;
    for (uint32_t i = node->first; i < node->first + node->count; i++) {
        if (!node->is_bucket) {
            digest_node(trie, &trie->nodes[i], path, digest);
            continue;
        }
        uint64_t hash = path;
        for (uint32_t j = 0; j < PACKED_STATES; j++) {
            uint32_t state = packed_state(trie->cores.limbs[i], j);
            hash += state == NO_STATE ? 0 : mix64(state + 1);
        }
        digest->sum += mix64(mix64(hash) + trie->cores.word_ids[i]);
        digest->cores++;
    }
}

#endif
