#include "exact/baselines/sz2022/trie.h"

#include "base/util.h"
#include "exact/baselines/sz2022/brute.h"

enum {
    NODES_DIVISOR = 2, /* of the free memory: the most that the nodes may take */
    MOST_TASKS = 256,
    TASKS_PER_THREAD = 8,
};

struct subtree {
    uint32_t node, first, count;
};

struct trie_builder {
    struct static_trie *trie;
    size_t min, capacity;
    atomic_size_t used;
    uint32_t *tallies; /* for each thread, `depths` arrays that count the sets with each state */
    size_t depths;
    size_t task_size; /* while not 0, subtrees up to this size are left to tasks */
    size_t task_count;
    struct subtree tasks[MOST_TASKS];
};

static void tally_states(const struct rows *sets, struct subtree tree, uint32_t *tally,
                         struct pace *pace) {
    size_t limbs = sets->limbs;
    memset(tally, 0, 64 * limbs * sizeof *tally);
    for (size_t i = 0; i < tree.count && !pace_stopped(pace, 32 * limbs); i++) {
        const uint64_t *row = rows_at(sets, tree.first + i);
        for (size_t w = 0; w < limbs; w++)
            for (uint64_t bits = row[w]; bits; bits &= bits - 1)
                tally[last_state(bits, w)]++;
    }
}

/* Variable state ordering: the most frequent state among those that some set lacks. */
KERNEL size_t division_state(const uint32_t *tally, uint32_t count, size_t limbs) {
    uint32_t most = 0;
    for (size_t q = 0; q < 64 * limbs; q++) {
        uint32_t holders = tally[q] == count ? 0 : tally[q];
        most = MAX(most, holders);
    }
    size_t state = 0;
    while (tally[state] != most)
        state++;
    return state;
}

/* Moves the sets without `state` to the front, and notes the least size. */
KERNEL uint16_t divide(const struct rows *sets, struct subtree tree, size_t state,
                       struct pace *pace, size_t limbs) {
    uint64_t *row = rows_at(sets, tree.first), *zeros_end = row;
    uint32_t least = UINT16_MAX;
    for (size_t i = 0; i < tree.count && !pace_stopped(pace, limbs); i++, row += limbs + 1) {
        bool has = row_has(row, state);
        least = MIN(least, row_size(row, limbs));
        row_swap(row, zeros_end, limbs);
        zeros_end += has ? 0 : limbs + 1;
    }
    return (uint16_t)least;
}

static void make_leaf(const struct trie_builder *b, struct subtree tree, struct search *search) {
    struct rows sets = rows_slice(&b->trie->sets, tree.first, tree.count);
    b->trie->nodes[tree.node] = (struct static_node){
        .held = tree.count,
        .zero = tree.first,
        .least_size = (uint16_t)rows_census(&sets, b->trie->states, search).least};
}

/* Whether the subtree needs no more work here: it is a leaf, or a task will build it. */
static bool put_aside(struct trie_builder *b, struct subtree tree) {
    if (tree.count <= b->min)
        make_leaf(b, tree, b->trie->search);
    else if (tree.count <= b->task_size && b->task_count < MOST_TASKS)
        b->tasks[b->task_count++] = tree;
    else
        return false;
    return true;
}

/* Only the smaller child is counted: the other's tally is the difference. The smaller one is also
 * built first, so the stack, which has a tally for each entry, stays logarithmic. */
KERNEL void build(struct trie_builder *b, struct subtree root, uint32_t *tallies, size_t limbs) {
    const struct rows *sets = &b->trie->sets;
    struct pace pace = {b->trie->search, 0};
    struct subtree stack[34] = {root};
    tally_states(sets, root, tallies, &pace);
    for (size_t height = 1; height && !pace_stopped(&pace, 64 * limbs);) {
        struct subtree tree = stack[--height];
        uint32_t *tally = tallies + height * 64 * limbs, *small_tally = tally + 64 * limbs;
        if (!tree.count || (tree.node != root.node && put_aside(b, tree)))
            continue;
        size_t state = division_state(tally, tree.count, limbs);
        struct subtree zero = {0, tree.first, tree.count - tally[state]};
        struct subtree one = {0, tree.first + zero.count, tally[state]};
        bool holds_zero = zero.count <= b->min;
        size_t node = atomic_fetch_add(&b->used, 2 - (size_t)holds_zero);
        if (node + 2 > b->capacity) {
            make_leaf(b, tree, pace.search);
            continue;
        }
        one.node = (uint32_t)node;
        zero.node = one.node + 1;
        b->trie->nodes[tree.node] = (struct static_node){
            holds_zero ? zero.count : 0, holds_zero ? zero.first : zero.node, one.node,
            (uint16_t)state, divide(sets, tree, state, &pace, limbs)};
        bool zero_is_small = zero.count < one.count;
        if (MAX(zero.count, one.count) > b->min) {
            tally_states(sets, zero_is_small ? zero : one, small_tally, &pace);
            for (size_t q = 0; q < 64 * limbs; q++)
                tally[q] -= small_tally[q];
        }
        if (holds_zero)
            zero.count = 0;
        stack[height++] = zero_is_small ? one : zero;
        stack[height++] = zero_is_small ? zero : one;
    }
}

CLONED void build_subtree(struct trie_builder *b, struct subtree root, unsigned worker) {
    size_t limbs = b->trie->sets.limbs;
    BY_WIDTH(limbs, build, b, root, b->tallies + worker * b->depths * 64 * limbs);
}

static void build_task(void *context, size_t task, unsigned worker) {
    struct trie_builder *b = context;
    if (!search_stopped(b->trie->search))
        build_subtree(b, b->tasks[task], worker);
}

static void build_all(struct trie_builder *b) {
    struct pool *pool = b->trie->search->pool;
    struct subtree root = {0, 0, (uint32_t)b->trie->sets.count};
    if (put_aside(b, root))
        return;
    if (pool_threads(pool) > 1)
        b->task_size = root.count / MIN(TASKS_PER_THREAD * pool_threads(pool), MOST_TASKS / 4);
    build_subtree(b, root, 0);
    b->task_size = 0;
    pool_for(pool, b->task_count, build_task, b);
}

bool build_static_trie(struct static_trie *trie, const struct rows *sets, uint32_t states,
                       size_t min, struct search *search) {
    struct budget *budget = search->budget;
    size_t threads = pool_threads(search->pool);
    *trie = (struct static_trie){.search = search, .sets = *sets, .states = states};
    struct trie_builder b = {.trie = trie, .min = min, .used = 1, .depths = 2};
    while (sets->count >> (b.depths - 1))
        b.depths++;
    trie->stacks = budget_alloc(budget, threads * (states + 1), sizeof *trie->stacks);
    b.tallies = budget_alloc(budget, threads * b.depths * 64 * sets->limbs, sizeof *b.tallies);
    b.capacity =
        1 + MIN(2 * sets->count, budget_left(budget) / NODES_DIVISOR / sizeof *trie->nodes);
    trie->nodes = budget_alloc(budget, b.capacity, sizeof *trie->nodes);
    bool fits = trie->stacks && b.tallies && trie->nodes;
    if (fits)
        build_all(&b);
    budget_free(budget, b.tallies);
    if (fits && b.used < b.capacity) {
        struct static_node *nodes = budget_resize(budget, trie->nodes, b.used, sizeof *nodes);
        trie->nodes = nodes ? nodes : trie->nodes;
    }
    return fits;
}

void static_trie_free(struct static_trie *trie) {
    budget_free(trie->search->budget, trie->nodes);
    budget_free(trie->search->budget, trie->stacks);
}

/* A query set that holds one of the node's own sets, or NULL. */
KERNEL const uint64_t *check_held(const struct static_trie *trie, struct static_node node,
                                  const uint64_t *first, const uint64_t *end, struct pace *pace,
                                  uint64_t *link, size_t limbs) {
    size_t stride = limbs + 1;
    for (size_t done = 0; done < node.held; done += BRUTE_SETS) {
        struct brute brute;
        brute_load(&brute, trie->sets.data + (node.zero + done) * stride, node.held - done, 0,
                   limbs);
        if (pace_stopped(pace, (size_t)(end - first)))
            break;
        for (const uint64_t *y = first; y != end; y += stride) {
            const uint64_t *x = brute_subset_of(&brute, y, 0, false, limbs);
            if (x) {
                *link = row_link(x, limbs);
                return y;
            }
        }
    }
    return NULL;
}

KERNEL bool query(const struct static_trie *trie, const struct rows *group,
                  struct static_visit *stack, struct meeting *meeting, size_t limbs) {
    struct pace pace = {trie->search, 0};
    uint64_t *first = group->data, *end = rows_at(group, group->count);
    uint32_t size = row_size(first, limbs);
    size_t height = 0;
    for (uint32_t at = 0;;) {
        /* The zero side takes all the queries, so go down it at once. */
        for (struct static_node node = trie->nodes[at]; node.least_size <= size;
             node = trie->nodes[node.zero]) {
            stack[height] = (struct static_visit){node.one, node.state, first};
            height += node.one != 0;
            if (!node.held)
                continue;
            const uint64_t *y =
                check_held(trie, node, first, end, &pace, &meeting->forward_link, limbs);
            if (!y)
                break;
            meeting->backward_index = (size_t)(y - group->data) / (limbs + 1);
            return true;
        }
        do {
            if (!height)
                return false;
            struct static_visit visit = stack[--height];
            if (pace_stopped(&pace, 32 + (size_t)(end - visit.sets)))
                return false;
            first = gather_few(visit.sets, end, visit.state / 64, state_bit(visit.state), limbs);
            at = visit.node;
        } while (first == end);
    }
}

CLONED bool query_group(const struct static_trie *trie, const struct rows *group,
                        struct static_visit *stack, struct meeting *meeting) {
    return BY_WIDTH(group->limbs, query, trie, group, stack, meeting);
}

bool static_trie_contains_subset(const struct static_trie *trie, const struct rows *group,
                                 unsigned worker, struct meeting *meeting) {
    return query_group(trie, group, trie->stacks + (size_t)worker * (trie->states + 1), meeting);
}
