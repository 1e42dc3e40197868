#include "device/offload/flat_trie.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

enum { PIECE_CORES = 4096 }; /* more slices the same sets less often, and makes launches longer */

/* It walks the trie twice: to count, and then to fill in. */
struct lister {
    struct flat_trie *flat;
    const struct trie *trie;
    size_t page_cores;
    bool filling;
    u32 branch;
    u16 path[TRIE_MAX_DEPTH + 1];
};

static void list_bucket(struct lister *lister, const struct trie_node *bucket, uint32_t length) {
    struct flat_trie *flat = lister->flat;
    assert(length <= TRIE_MAX_DEPTH + 1);
    assert((size_t)bucket->first + bucket->count <= lister->trie->cores.count);
    if (lister->filling)
        memcpy(flat->paths + flat->path_states, lister->path, length * sizeof *lister->path);
    size_t end = (size_t)bucket->first + bucket->count;
    for (size_t core = bucket->first, some = 0; core < end; core += some) {
        size_t page = core / lister->page_cores;
        size_t within = core % lister->page_cores;
        size_t left = MIN(end - core, lister->page_cores - within);
        some = ceil_div(left, ceil_div(left, PIECE_CORES));
        size_t at = flat->page_ends[page]++;
        if (lister->filling)
            flat->buckets[at] = (struct flat_bucket){lister->branch, (u32)within, (u32)some,
                                                     (u32)flat->path_states, length};
    }
    flat->path_states += length;
}

static void list_below(struct lister *lister, const struct trie_node *node, uint32_t length) {
    if (node->is_bucket) {
        list_bucket(lister, node, length);
        return;
    }
    for (uint32_t i = 0; i < node->count; i++) {
        const struct trie_node *child = &lister->trie->nodes[node->first + i];
        lister->path[length] = child->state;
        list_below(lister, child, length + (child->state != NO_STATE));
    }
}

static void list_branches(struct lister *lister) {
    struct flat_trie *flat = lister->flat;
    const struct trie_node *branches[NO_STATE + 1];
    const struct trie_node *rest = NULL;
    flat->branches = trie_branches(lister->trie, lister->trie->nodes, branches, &rest);
    if (rest)
        branches[flat->branches++] = rest;
    flat->path_states = 0;
    for (lister->branch = 0; lister->branch < flat->branches; lister->branch++) {
        flat->branch_states[lister->branch] = branches[lister->branch]->state;
        list_below(lister, branches[lister->branch], 0);
    }
}

bool flat_trie_make(struct flat_trie *flat, const struct trie *trie, size_t page_cores,
                    struct budget *budget) {
    *flat = (struct flat_trie){.pages = ceil_div(trie->cores.count, page_cores)};
    flat->page_ends = budget_alloc(budget, flat->pages + 1, sizeof *flat->page_ends);
    if (!flat->page_ends)
        return false;
    struct lister lister = {.flat = flat, .trie = trie, .page_cores = page_cores};
    list_branches(&lister);
    for (size_t page = 0; page < flat->pages; page++) {
        size_t count = flat->page_ends[page];
        flat->page_ends[page] = flat->bucket_count;
        flat->bucket_count += count;
    }
    flat->buckets = budget_alloc(budget, flat->bucket_count + 1, sizeof *flat->buckets);
    flat->paths = budget_alloc(budget, flat->path_states + 1, sizeof *flat->paths);
    if (!flat->buckets || !flat->paths)
        return false;
    lister.filling = true;
    list_branches(&lister);
    assert(!flat->pages || flat->page_ends[flat->pages - 1] == flat->bucket_count);
    return true;
}

void flat_trie_free(struct flat_trie *flat, struct budget *budget) {
    budget_free(budget, flat->buckets);
    budget_free(budget, flat->paths);
    budget_free(budget, flat->page_ends);
    *flat = (struct flat_trie){0};
}
