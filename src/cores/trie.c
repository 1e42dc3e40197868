#include "cores/trie.h"

void trie_free(struct trie *trie, struct budget *budget) {
    budget_free(budget, trie->nodes);
    budget_free(budget, trie->cores.limbs);
    budget_free(budget, trie->cores.word_ids);
    *trie = (struct trie){.limbs = trie->limbs};
}

uint32_t trie_branches(const struct trie *trie, const struct trie_node *node,
                       const struct trie_node **branches, const struct trie_node **rest) {
    uint32_t count = 0;
    while (node && !node->is_bucket) {
        const struct trie_node *children = trie->nodes + node->first;
        uint32_t child_count = node->count;
        node = NULL;
        for (uint32_t i = 0; i < child_count; i++) {
            if (children[i].state == NO_STATE)
                node = &children[i];
            else
                branches[count++] = &children[i];
        }
    }
    *rest = node;
    return count;
}
