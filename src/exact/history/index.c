#include "exact/history/index.h"

#include <assert.h>
#include <string.h>

enum { COLUMN_LIMBS = INDEX_LEAF_SETS / 64, NODE_WORK = 8, COLUMN_WORK = 2 };

/* A leaf that no state divides better than 1 in this many is set aside whole. */
enum { WORST_SPLIT = 12 };

#define IS_LEAF UINT32_MAX
#define IS_CHAIN (UINT32_MAX - 1) /* new sets go to the first child; the second is a full leaf */

struct index_node {
    uint32_t state;      /* to branch on, IS_LEAF or IS_CHAIN */
    uint32_t child;      /* the leaf; or the node of the sets without the state, before the other */
    uint32_t least_size; /* of the sets below */
};

struct leaf {
    uint64_t count, vacant[COLUMN_LIMBS];
    uint64_t flipped[COLUMN_LIMBS]; /* sets that are entered by their absent states, being fewer */
    uint32_t number[INDEX_LEAF_SETS];
    uint64_t bits[]; /* the union of its sets, then a column for each state */
};

static size_t leaf_bytes(const struct subset_index *index) {
    return sizeof(struct leaf) +
           (index->store->limbs + (size_t)index->states * COLUMN_LIMBS) * sizeof(uint64_t);
}

static struct leaf *leaf_at(const struct subset_index *index, size_t at) {
    return (struct leaf *)(index->leaves + at * leaf_bytes(index));
}

static void make_leaf(struct subset_index *index, size_t node, size_t at) {
    struct leaf *leaf = leaf_at(index, at);
    memset(leaf, 0, leaf_bytes(index));
    memset(leaf->vacant, 0xff, sizeof leaf->vacant);
    index->nodes[node] = (struct index_node){IS_LEAF, (uint32_t)at, UINT32_MAX};
}

static void put(struct subset_index *index, struct index_node *node, uint32_t number) {
    const uint64_t *set = store_set(index->store, number);
    size_t limbs = index->store->limbs;
    struct leaf *leaf = leaf_at(index, node->child);
    assert(leaf->count < index->leaf_sets);
    uint64_t slot = leaf->count++, bit = (uint64_t)1 << slot % 64;
    uint64_t *columns = leaf->bits + limbs + slot / 64;
    leaf->number[slot] = number;
    leaf->vacant[slot / 64] &= ~bit;
    uint32_t size = set_size(set, limbs), absent = index->states - size;
    uint64_t flip = absent < size ? UINT64_MAX : 0;
    leaf->flipped[slot / 64] |= bit & flip;
    for (size_t w = 0; w < limbs; w++) {
        leaf->bits[w] |= set[w];
        uint64_t states =
            w < index->states / 64 ? UINT64_MAX : ((uint64_t)1 << index->states % 64) - 1;
        for (uint64_t bits = (set[w] ^ flip) & states; bits; bits &= bits - 1)
            columns[(64 * w + __builtin_ctzll(bits)) * COLUMN_LIMBS] |= bit;
    }
    node->least_size = MIN(node->least_size, size);
    effort_spend(index->store->effort, NODE_WORK + 2 * (limbs + MIN(size, absent)));
}

static bool make_room(struct subset_index *index) {
    struct budget *budget = index->store->effort->search->budget;
    struct index_node *nodes =
        room_for(budget, index->nodes, &index->node_capacity, index->node_count + 2, sizeof *nodes);
    if (!nodes)
        return false;
    index->nodes = nodes;
    char *leaves = room_for(budget, index->leaves, &index->leaf_capacity, index->leaf_count + 1,
                            leaf_bytes(index));
    index->leaves = leaves ? leaves : index->leaves;
    return leaves;
}

/* Branches on the state that divides a full leaf most evenly. */
static bool split(struct subset_index *index, size_t node) {
    if (!make_room(index))
        return false;
    const struct leaf *leaf = leaf_at(index, index->nodes[node].child);
    const uint64_t *columns = leaf->bits + index->store->limbs;
    uint32_t count = index->leaf_sets, state = 0, best = 0, numbers[INDEX_LEAF_SETS];
    for (uint32_t q = 0; q < index->states; q++) {
        uint64_t column[COLUMN_LIMBS];
        for (size_t i = 0; i < COLUMN_LIMBS; i++)
            column[i] = columns[(size_t)q * COLUMN_LIMBS + i] ^ leaf->flipped[i];
        uint32_t with = set_size(column, COLUMN_LIMBS);
        if (MIN(with, count - with) > best) {
            best = MIN(with, count - with);
            state = q;
        }
    }
    memcpy(numbers, leaf->number, sizeof numbers);
    size_t child = index->node_count;
    index->node_count += 2;
    effort_spend(index->store->effort, (uint64_t)NODE_WORK * index->states);
    if (best * WORST_SPLIT < count) {
        index->nodes[child + 1] = index->nodes[node];
        make_leaf(index, child, index->leaf_count++);
        index->nodes[node].state = IS_CHAIN;
        index->nodes[node].child = (uint32_t)child;
        return true;
    }
    make_leaf(index, child, index->nodes[node].child);
    make_leaf(index, child + 1, index->leaf_count++);
    index->nodes[node].state = state;
    index->nodes[node].child = (uint32_t)child;
    for (uint32_t i = 0; i < count; i++)
        put(index, &index->nodes[child + set_has(store_set(index->store, numbers[i]), state)],
            numbers[i]);
    return true;
}

bool index_add(struct subset_index *index, uint32_t number) {
    if (!index->node_count) {
        /* No path branches twice on one state. */
        index->stack = budget_alloc(index->store->effort->search->budget, (size_t)index->states + 3,
                                    sizeof *index->stack);
        if (!index->stack || !make_room(index))
            return false;
        make_leaf(index, index->node_count++, index->leaf_count++);
    }
    const uint64_t *set = store_set(index->store, number);
    uint32_t size = set_size(set, index->store->limbs);
    for (size_t at = 0;;) {
        struct index_node *node = &index->nodes[at];
        node->least_size = MIN(node->least_size, size);
        if (node->state != IS_LEAF) {
            at = node->child + (node->state != IS_CHAIN && set_has(set, node->state));
        } else if (leaf_at(index, node->child)->count < index->leaf_sets) {
            put(index, node, number);
            return true;
        } else if (!split(index, at)) {
            return false;
        }
    }
}

/* Each state outside the query rules out the sets that hold it. */
static uint32_t find_in_leaf(const struct leaf *leaf, size_t limbs, const uint64_t *query,
                             uint64_t *work) {
    uint64_t out[COLUMN_LIMBS];
    memcpy(out, leaf->vacant, sizeof out);
    for (size_t w = 0; w < limbs; w++) {
        const uint64_t *columns = leaf->bits + limbs + w * 64 * COLUMN_LIMBS;
        for (uint64_t bits = leaf->bits[w] & ~query[w]; bits; bits &= bits - 1) {
            const uint64_t *column = columns + (size_t)__builtin_ctzll(bits) * COLUMN_LIMBS;
            uint64_t all = UINT64_MAX;
            for (int i = 0; i < COLUMN_LIMBS; i++)
                all &= out[i] |= column[i] ^ leaf->flipped[i];
            *work += COLUMN_WORK;
            if (all == UINT64_MAX)
                return NO_SET;
        }
    }
    for (int i = 0; i < COLUMN_LIMBS; i++)
        if (~out[i])
            return leaf->number[64 * i + __builtin_ctzll(~out[i])];
    return NO_SET;
}

uint32_t index_find(const struct subset_index *index, const uint64_t *query, uint32_t most_size) {
    if (!index->node_count)
        return NO_SET;
    uint32_t *stack = index->stack, found = NO_SET;
    uint64_t work = 0;
    for (size_t at = 0, height = 0;; work += NODE_WORK) {
        const struct index_node *node = &index->nodes[at];
        if (node->least_size <= most_size && node->state != IS_LEAF) {
            at = node->child;
            if (node->state == IS_CHAIN || set_has(query, node->state))
                stack[height++] = (uint32_t)at++;
            continue;
        }
        if (node->least_size <= most_size)
            found = find_in_leaf(leaf_at(index, node->child), index->store->limbs, query, &work);
        if (found != NO_SET || !height)
            break;
        at = stack[--height];
    }
    /* A false subset would drop a set that nothing stands for. */
    assert(found == NO_SET ||
           set_within(store_set(index->store, found), query, index->store->limbs));
    effort_spend(index->store->effort, work);
    return found;
}

void index_free(struct subset_index *index) {
    struct budget *budget = index->store->effort->search->budget;
    budget_free(budget, index->nodes);
    budget_free(budget, index->leaves);
    budget_free(budget, index->stack);
}
