#include "exact/baselines/kks2015/radix.h"

#include "base/util.h"

enum { LEAF = UINT16_MAX };

/* Set number i is the leaf 2i, and the fork that its insertion made is 2i + 1. */
struct node {
    union {
        uint32_t children[2]; /* without and with `state` */
        uint64_t tag;         /* of a leaf's row */
    };
    uint32_t state;      /* the first on which the keys below differ, or LEAF */
    uint32_t least_size; /* of the keys below */
    uint64_t mask[];     /* their intersection: in a leaf, the key itself */
};

KERNEL struct node *node_at(const struct radix_trie *trie, size_t index, size_t limbs) {
    return (struct node *)((char *)trie->nodes +
                           index * (sizeof(struct node) + limbs * sizeof(uint64_t)));
}

KERNEL uint64_t flip_of(const struct radix_trie *trie) {
    return trie->direction == FORWARD ? 0 : UINT64_MAX;
}

struct radix_trie radix_empty(const struct action *action, enum direction direction) {
    return (struct radix_trie){
        .direction = direction, .states = action->states, .limbs = action->limbs};
}

size_t radix_bytes_per_set(size_t limbs) {
    return 2 * (sizeof(struct node) + limbs * sizeof(uint64_t));
}

bool radix_reserve(struct radix_trie *trie, struct budget *budget, size_t capacity) {
    if (!trie->stack)
        trie->stack = budget_alloc(budget, trie->states + (size_t)2, sizeof *trie->stack);
    if (!trie->key)
        trie->key = budget_alloc(budget, trie->limbs, sizeof *trie->key);
    if (!trie->stack || !trie->key || capacity > ROWS_MOST)
        return false;
    if (capacity <= trie->capacity)
        return true;
    capacity = MIN(MAX(capacity, trie->capacity + trie->capacity / 8), ROWS_MOST);
    uint64_t *nodes =
        budget_resize(budget, trie->nodes, capacity, radix_bytes_per_set(trie->limbs));
    if (!nodes)
        return false;
    trie->nodes = nodes;
    trie->capacity = capacity;
    return true;
}

void radix_clear(struct radix_trie *trie) {
    trie->count = 0;
    trie->total_size = 0;
}

void radix_free(struct radix_trie *trie, struct budget *budget) {
    budget_free(budget, trie->nodes);
    budget_free(budget, trie->stack);
    budget_free(budget, trie->key);
    *trie = (struct radix_trie){
        .direction = trie->direction, .states = trie->states, .limbs = trie->limbs};
}

/* Puts the row's key in `trie->key` and returns its size. */
KERNEL uint32_t load_key(struct radix_trie *trie, const uint64_t *row, size_t limbs) {
    for (size_t w = 0; w < limbs; w++)
        trie->key[w] = row[w] ^ flip_of(trie);
    return trie->direction == FORWARD ? row_size(row, limbs) : trie->states - row_size(row, limbs);
}

/* A node's mask spells the common prefix of its keys, so one descent finds the new fork's place. */
KERNEL void insert(struct radix_trie *trie, const uint64_t *row, struct pace *pace, size_t limbs) {
    uint32_t size = load_key(trie, row, limbs), index = (uint32_t)(2 * trie->count++);
    struct node *leaf = node_at(trie, index, limbs), *fork = node_at(trie, index + 1, limbs);
    *leaf = (struct node){.tag = row[limbs], .state = LEAF, .least_size = size};
    memcpy(leaf->mask, trie->key, limbs * sizeof *trie->key);
    trie->total_size += row_size(row, limbs);
    if (!index) {
        trie->root = 0;
        return;
    }
    for (uint32_t *place = &trie->root;;) {
        struct node *node = node_at(trie, *place, limbs);
        size_t state = row_difference(node->mask, leaf->mask, limbs);
        struct node *parent = state < node->state ? fork : node;
        parent->least_size = MIN(node->least_size, size);
        for (size_t w = 0; w < limbs; w++)
            parent->mask[w] = node->mask[w] & leaf->mask[w];
        pace->work += 8 + limbs;
        if (parent == node) {
            place = &node->children[row_has(leaf->mask, node->state)];
            continue;
        }
        bool has = row_has(leaf->mask, state);
        fork->state = (uint32_t)state;
        fork->children[has] = index;
        fork->children[!has] = *place;
        *place = index + 1;
        return;
    }
}

/* A leaf whose key lies inside the row's, or NULL. */
KERNEL const struct node *find_cover(struct radix_trie *trie, const uint64_t *row,
                                     struct pace *pace, size_t limbs) {
    uint32_t size = load_key(trie, row, limbs), *stack = trie->stack;
    const uint64_t *key = trie->key;
    stack[0] = trie->root;
    for (size_t height = trie->count > 0; height && !pace_stopped(pace, 8 + limbs);) {
        const struct node *node = node_at(trie, stack[--height], limbs);
        while (node->least_size <= size && row_within(node->mask, 0, key, limbs)) {
            if (node->state == LEAF)
                return node;
            __builtin_prefetch(node_at(trie, node->children[1], limbs));
            stack[height] = node->children[1];
            height += row_has(key, node->state);
            node = node_at(trie, node->children[0], limbs);
            pace->work += 8 + limbs;
        }
    }
    return NULL;
}

enum pass { PASS_INSERT, PASS_SIFT, PASS_FIND };

/* Returns the position at which PASS_FIND found a cover, and otherwise the number of sets. */
KERNEL size_t pass_over(struct radix_trie *trie, const struct rows *sets, enum pass pass,
                        uint64_t *link, struct pace *pace, size_t limbs) {
    for (size_t i = 0; i < sets->count && !pace_stopped(pace, limbs); i++) {
        uint64_t *row = rows_at(sets, i);
        const struct node *cover = pass == PASS_INSERT ? NULL : find_cover(trie, row, pace, limbs);
        if (cover && pass == PASS_FIND) {
            *link = row_link(&cover->tag, 0);
            return i;
        }
        if (cover)
            row[limbs] = TAG_DELETED;
        else if (pass != PASS_FIND && !pace_stopped(pace, 0))
            insert(trie, row, pace, limbs);
    }
    return sets->count;
}

CLONED size_t run_pass(struct radix_trie *trie, const struct rows *sets, enum pass pass,
                       uint64_t *link, struct search *search) {
    struct pace pace = {search, 0};
    if (search_stopped(search))
        return sets->count;
    return BY_WIDTH(trie->limbs, pass_over, trie, sets, pass, link, &pace);
}

void radix_insert(struct radix_trie *trie, const struct rows *sets, struct search *search) {
    run_pass(trie, sets, PASS_INSERT, NULL, search);
}

void radix_sift(struct radix_trie *trie, struct rows *sets, struct search *search) {
    run_pass(trie, sets, PASS_SIFT, NULL, search);
    rows_compact(sets, search);
}

bool radix_find(struct radix_trie *trie, const struct rows *sets, size_t *index, uint64_t *link,
                struct search *search) {
    *index = run_pass(trie, sets, PASS_FIND, link, search);
    return *index < sets->count;
}

void radix_list(const struct radix_trie *trie, struct rows *sets, struct search *search) {
    struct pace pace = {search, 0};
    size_t limbs = trie->limbs;
    for (sets->count = 0; sets->count < trie->count && !pace_stopped(&pace, 8 + limbs);) {
        const struct node *leaf = node_at(trie, 2 * sets->count, limbs);
        uint64_t *row = rows_at(sets, sets->count++);
        for (size_t w = 0; w < limbs; w++)
            row[w] = leaf->mask[w] ^ flip_of(trie);
        row[limbs] = leaf->tag;
    }
}
