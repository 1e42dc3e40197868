#include "exact/layered/index.h"

#include "base/util.h"
#include "exact/layered/carrying.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIECE = 1 << 16, /* cores between looks at the limits */
    MOST_NODE_TASKS = 4096,
    TASKS_A_THREAD = 8, /* at least: more evens out the threads, in more rounds */
};

/* A node that is still to be built. */
struct node_task {
    uint32_t node, depth;
    struct core_range cores;
    uint64_t known[GUARD_MAX_LIMBS]; /* the states that it and the nodes above it ask for */
};

struct index_builder {
    struct search *search;
    struct trie *trie;
    uint8_t *slots;
    double bucket, crowd;  /* as the settings of these names */
    double batch, density; /* estimates: its sets, and the share of them that pass a node */
    size_t node_capacity;
    atomic_size_t nodes;
    size_t large; /* the children of a node with so many cores are left for the next round */
    struct node_task *node_tasks, *round;
    atomic_size_t task_count; /* goes on past MOST_NODE_TASKS */
};

/* A node's cores, sorted by their slots in a chain. */
struct split {
    struct chain chain;
    uint32_t counts[CHAIN_SLOTS];
};

/* False if the search was stopped. */
static bool distribute(const struct index_builder *b, struct core_range cores,
                       struct split *split) {
    memset(split->counts, 0, sizeof split->counts);
    for (size_t done = 0; done < cores.count; done += PIECE) {
        struct core_range piece = {cores.list, cores.first + done, MIN(PIECE, cores.count - done)};
        if (search_stopped(b->search))
            return false;
        chain_classify(&split->chain, piece, b->slots, split->counts);
    }
    struct chain_sort sort;
    chain_sort_start(&sort, cores, b->slots, split->counts);
    while (sort.left && !search_stopped(b->search))
        chain_sort_step(&sort, PIECE);
    return !sort.left;
}

/* Leaves each core only the states that can stop a set: not the known ones, and not those that a
 * join leaves unsliced. They move to the front, since a join seldom gets past the first guard. */
static void fill_bucket(const struct node_task *at, uint32_t limbs, struct trie_node *node) {
    struct core_range cores = at->cores;
    *node = (struct trie_node){(uint32_t)cores.first, (uint32_t)cores.count, true, node->row};
    size_t width = (size_t)cores.list->guards_each * GUARD_STATES;
    uint8_t stops[GUARD_ROWS] = {0};
    memset(stops + 1, 1, 64 * (size_t)limbs);
    for (uint32_t w = 0; w < limbs; w++)
        for (uint64_t bits = at->known[w]; bits; bits &= bits - 1)
            stops[1 + 64 * w + (uint32_t)__builtin_ctzll(bits)] = 0;
    for (size_t core = cores.first; core < cores.first + cores.count; core++) {
        uint16_t *rows = core_rows(cores.list, core), *kept = rows;
        for (size_t first = 0; first < width; first += GUARD_STATES) {
            struct guard guard, *own = (struct guard *)(rows + first);
            guard = *own;
            *own = (struct guard){{GUARD_PADDING}};
            for (size_t i = 0; i < GUARD_STATES; i++) {
                uint16_t stop = stops[guard.rows[i] / GUARD_ROW_LIMBS];
                *kept = (uint16_t)(guard.rows[i] * stop);
                kept += stop;
            }
        }
    }
}

/* The fewest cores worth a child. It saves a scan for each block that reaches the node, and costs
 * the slicing of one block at least. */
static double least_child(const struct index_builder *b, const struct node_task *at) {
    double sets = b->batch * pow(b->density, set_size(at->known, GUARD_MAX_LIMBS));
    return b->bucket * (1 + b->crowd / fmax(sets, 1));
}

/* Reserves the children of a node that the chain splits. False if it must be a bucket. */
static bool reserve_children(struct index_builder *b, const struct node_task *at, uint32_t length) {
    size_t child = length ? atomic_fetch_add(&b->nodes, length + 1) : 0;
    assert(length < CHAIN_SLOTS);
    b->trie->nodes[at->node].first = (uint32_t)child;
    return length && child + length < b->node_capacity;
}

static void build_node(struct index_builder *b, const struct node_task *at);

static void build_children(struct index_builder *b, const struct node_task *at,
                           const struct split *split) {
    struct trie_node *node = &b->trie->nodes[at->node];
    const uint32_t *counts = split->counts, length = split->chain.length;
    for (size_t slot = 0, first = at->cores.first; slot <= length; first += counts[slot++]) {
        if (!counts[slot])
            continue;
        assert(first + counts[slot] <= at->cores.first + at->cores.count);
        assert(slot == length || core_has_row(at->cores.list, first, split->chain.rows[slot]));
        struct node_task below = *at;
        below.node = node->first + node->count++;
        below.cores = (struct core_range){at->cores.list, first, counts[slot]};
        below.depth++;
        b->trie->nodes[below.node].row = split->chain.rows[slot];
        if (slot < length)
            set_add(below.known, guard_state(split->chain.rows[slot]));
        size_t node_task = at->cores.count >= b->large ? b->task_count++ : MOST_NODE_TASKS;
        if (node_task < MOST_NODE_TASKS)
            b->node_tasks[node_task] = below;
        else
            build_node(b, &below);
    }
}

static void build_node(struct index_builder *b, const struct node_task *at) {
    struct split split;
    split.chain.length = 0;
    double fewest_cores = least_child(b, at);
    if ((double)at->cores.count >= 2 * fewest_cores && at->depth + 1 < TRIE_MAX_DEPTH)
        chain_choose(&split.chain, at->cores, at->cores.count, at->known, b->trie->limbs,
                     fewest_cores);
    if (!reserve_children(b, at, split.chain.length))
        fill_bucket(at, b->trie->limbs, &b->trie->nodes[at->node]);
    else if (distribute(b, at->cores, &split))
        build_children(b, at, &split);
}

static void run_node_task(void *context, size_t index, unsigned worker) {
    struct index_builder *b = context;
    (void)worker;
    if (!search_stopped(b->search))
        build_node(b, &b->round[index]);
}

static int larger_first(const void *a, const void *b) {
    const struct node_task *x = a, *y = b;
    return (x->cores.count < y->cores.count) - (x->cores.count > y->cores.count);
}

static void run_node_tasks(struct index_builder *b) {
    for (size_t done = 0, end; done < (end = MIN(b->task_count, MOST_NODE_TASKS)); done = end) {
        b->round = b->node_tasks + done;
        qsort(b->round, end - done, sizeof *b->round, larger_first);
        pool_for(b->search->pool, end - done, run_node_task, b);
    }
}

static uint32_t asked_below(const struct trie *trie, const struct trie_node *node) {
    uint32_t most = 0;
    for (uint32_t i = 0; !node->is_bucket && i < node->count; i++) {
        uint32_t below = asked_below(trie, &trie->nodes[node->first + i]);
        most = MAX(most, below);
    }
    return most + (node->row != GUARD_PADDING);
}

/* Takes the cores of the covers over, or carries them. */
static bool build_root(struct index_builder *b, const struct frame *frame, uint32_t carried,
                       struct core_list *covers, size_t count) {
    struct core_list *cores = &b->trie->cores;
    struct node_task root = {.cores = {cores, 0, count}};
    struct split split;
    split.chain.length = 0;
    *cores = (struct core_list){.guards_each = covers->guards_each};
    if (!carried) {
        *cores = *covers;
        *covers = (struct core_list){0};
    } else if (!core_list_resize(cores, b->search->budget, count) ||
               !carry_into_chain(&(struct carrying){frame, covers, carried, cores, b->slots},
                                 least_child(b, &root), &split.chain, split.counts)) {
        return false;
    }
    if (reserve_children(b, &root, split.chain.length))
        build_children(b, &root, &split);
    else
        build_node(b, &root);
    return true;
}

bool index_cores(const struct frame *frame, const struct shape *shape, struct core_list *covers,
                 struct trie *trie) {
    struct search *search = frame->search;
    struct budget *budget = search->budget;
    size_t count = covers->count * word_count(frame->table.letters, shape->carried);
    size_t threads = pool_threads(search->pool);
    if (count >= INT32_MAX)
        return false;
    struct index_builder b = {
        .search = search,
        .trie = trie,
        .nodes = 1,
        .bucket = layered_tuned(search, BUCKET_CORES),
        .crowd = layered_tuned(search, CROWD_SETS),
        .batch = fmin(shape_batch_sets((double)count), shape->sets / (double)threads),
        .density = shape->density};
    b.node_capacity = (size_t)(3 * (double)count / b.bucket) + CHAIN_SLOTS + 1;
    trie->nodes = budget_alloc(budget, b.node_capacity, sizeof *trie->nodes);
    b.slots = budget_alloc(budget, count, sizeof *b.slots);
    if (threads > 1 && (double)count >= layered_tuned(search, PARALLEL_SETS))
        b.node_tasks = budget_alloc(budget, MOST_NODE_TASKS, sizeof *b.node_tasks);
    b.large = b.node_tasks ? count / (TASKS_A_THREAD * threads) : SIZE_MAX;
    bool fits =
        trie->nodes && b.slots && build_root(&b, frame, count ? shape->carried : 0, covers, count);
    if (fits) {
        run_node_tasks(&b);
        trie->depth = asked_below(trie, trie->nodes);
    }
    budget_free(budget, b.slots);
    budget_free(budget, b.node_tasks);
    return fits && !search_stopped(search);
}
