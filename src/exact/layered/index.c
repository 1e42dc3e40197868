#include "exact/layered/index.h"

#include "base/util.h"
#include "exact/layered/parts.h"
#include "exact/layered/shared_index.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIECE = 1 << 16, /* cores between looks at the limits, and in a task of the root's split */
    MOST_NODE_TASKS = 4096,
    TASKS_A_THREAD = 8, /* at least: more evens out the threads, in more rounds */
};

/* Sorts a node's references by their slots in a chain. The limbs that its cores will be packed into
 * serve as scratch until then. */
struct split {
    const struct index_builder *builder;
    struct chain chain;
    uint32_t counts[CHAIN_SLOTS];
    size_t count;
    uint32_t *references, *copies;
    uint8_t *slots;
    uint32_t (*places)[CHAIN_SLOTS]; /* by piece, if threads share the split */
};

static size_t piece_size(size_t count, size_t piece) {
    return MIN(PIECE, count - piece * PIECE);
}

static void classify_piece(const struct split *split, size_t piece, uint32_t *counts) {
    size_t first = piece * PIECE;
    size_t count = piece_size(split->count, piece);
    memcpy(split->copies + first, split->references + first, count * sizeof *split->copies);
    carrying_classify(&split->builder->carrying, &split->chain, split->copies + first, count,
                      split->slots + first, counts);
}

/* A few at a time, since a load may wait for the address of any store before it. */
static void scatter_piece(const struct split *split, size_t piece, uint32_t *places) {
    enum { TOGETHER = 8 };
    size_t first = piece * PIECE;
    size_t end = first + piece_size(split->count, piece);
    uint32_t *references = split->references;
    size_t i = first;
    for (; i + TOGETHER <= end; i += TOGETHER) {
        uint8_t slots[TOGETHER];
        uint32_t copies[TOGETHER], chosen[TOGETHER];
        memcpy(slots, split->slots + i, sizeof slots);
        memcpy(copies, split->copies + i, sizeof copies);
        for (int j = 0; j < TOGETHER; j++)
            chosen[j] = places[slots[j]]++;
        for (int j = 0; j < TOGETHER; j++)
            references[chosen[j]] = copies[j];
    }
    for (; i < end; i++)
        references[places[split->slots[i]]++] = split->copies[i];
}

static void sort_alone(struct split *split) {
    struct search *search = split->builder->search;
    size_t pieces = ceil_div(split->count, PIECE);
    for (size_t piece = 0; piece < pieces && !search_stopped(search); piece++)
        classify_piece(split, piece, split->counts);
    uint32_t places[CHAIN_SLOTS] = {0};
    for (size_t slot = 1; slot < CHAIN_SLOTS; slot++)
        places[slot] = places[slot - 1] + split->counts[slot - 1];
    for (size_t piece = 0; piece < pieces && !search_stopped(search); piece++)
        scatter_piece(split, piece, places);
}

static void classify_task(void *context, size_t piece, unsigned worker) {
    const struct split *split = context;
    (void)worker;
    if (!search_stopped(split->builder->search))
        classify_piece(split, piece, split->places[piece]);
}

static void scatter_task(void *context, size_t piece, unsigned worker) {
    const struct split *split = context;
    (void)worker;
    if (!search_stopped(split->builder->search))
        scatter_piece(split, piece, split->places[piece]);
}

static void sort_together(struct split *split) {
    struct pool *pool = split->builder->search->pool;
    size_t pieces = ceil_div(split->count, PIECE);
    pool_for(pool, pieces, classify_task, split);
    uint32_t place = 0;
    for (size_t slot = 0; slot < CHAIN_SLOTS; slot++) {
        for (size_t piece = 0; piece < pieces; piece++) {
            uint32_t count = split->places[piece][slot];
            split->places[piece][slot] = place;
            split->counts[slot] += count;
            place += count;
        }
    }
    pool_for(pool, pieces, scatter_task, split);
}

/* With `shared`, which only the pool's caller may ask for, all threads sort. */
static void sort_cores(struct split *split, const struct node_task *at, bool shared) {
    const struct packed_cores *cores = &split->builder->trie->cores;
    struct budget *budget = split->builder->search->budget;
    memset(split->counts, 0, sizeof split->counts);
    split->count = at->count;
    split->references = cores->word_ids + at->first;
    split->copies = (uint32_t *)(cores->limbs + at->first * cores->limbs_each);
    split->slots = (uint8_t *)(split->copies + at->count);
    split->places = NULL;
    if (shared && at->count > PIECE)
        split->places = budget_alloc(budget, ceil_div(at->count, PIECE), sizeof *split->places);
    if (split->places)
        sort_together(split);
    else
        sort_alone(split);
    budget_free(budget, split->places);
}

void index_make_bucket(const struct index_builder *b, const struct node_task *at) {
    struct trie_node *node = &b->trie->nodes[at->node];
    *node = (struct trie_node){(uint32_t)at->first, (uint32_t)at->count, true, node->state};
}

static void fill_bucket(const struct index_builder *b, const struct node_task *at) {
    index_make_bucket(b, at);
    for (size_t piece = 0; piece * PIECE < at->count; piece++) {
        if (piece && search_stopped(b->search))
            return;
        carrying_pack(&b->carrying, at->known, &b->trie->cores, at->first + piece * PIECE,
                      piece_size(at->count, piece));
    }
}

/* A child saves a scan for each block that reaches the node, and costs the slicing of one block at
 * least. */
double index_least_child(const struct index_builder *b, const struct node_task *at) {
    double sets = b->batch * pow(b->density, set_size(at->known, GUARD_MAX_LIMBS));
    double least = b->bucket * (1 + b->crowd / fmax(sets, 1));
    if ((double)at->count < 2 * least || at->depth + 1 >= TRIE_MAX_DEPTH)
        return 0;
    return least;
}

/* Not inlined, so that the sample is off the stack while the children are built. */
__attribute__((noinline)) static void
choose_chain(const struct index_builder *b, const struct node_task *at, struct chain *chain) {
    double fewest_cores = index_least_child(b, at);
    chain->length = 0;
    if (!fewest_cores)
        return;
    struct chain_sample sample;
    carrying_sample(&b->carrying, b->trie->cores.word_ids + at->first, at->count, &sample);
    chain_choose(chain, &sample, at->known, b->trie->limbs, fewest_cores);
}

bool index_reserve_children(struct index_builder *b, const struct node_task *at, uint32_t length) {
    assert(length < CHAIN_SLOTS);
    size_t child = length ? atomic_fetch_add(&b->nodes, length + 1) : 0;
    b->trie->nodes[at->node].first = (uint32_t)child;
    return length && child + length < b->node_capacity;
}

struct node_task index_add_child(const struct index_builder *b, const struct node_task *at,
                                 uint16_t state, size_t first, size_t count) {
    struct trie_node *node = &b->trie->nodes[at->node];
    struct node_task below = *at;
    below.node = node->first + node->count++;
    below.first = first;
    below.count = count;
    below.depth++;
    b->trie->nodes[below.node].state = state;
    if (state != NO_STATE)
        set_add(below.known, state);
    return below;
}

static void build_children(struct index_builder *b, const struct node_task *at,
                           const struct split *split) {
    size_t first = at->first;
    for (size_t slot = 0; slot <= split->chain.length; slot++) {
        if (!split->counts[slot])
            continue;
        uint16_t state = split->chain.states[slot];
        struct node_task below = index_add_child(b, at, state, first, split->counts[slot]);
        first += below.count;
        size_t task = at->count >= b->large ? b->task_count++ : MOST_NODE_TASKS;
        if (task < MOST_NODE_TASKS)
            b->node_tasks[task] = below;
        else
            index_build_node(b, &below, false);
    }
    assert(first == at->first + at->count);
}

void index_build_node(struct index_builder *b, const struct node_task *at, bool shared) {
    if (b->search->limit != LIMIT_NONE)
        return;
    struct split split;
    split.builder = b;
    choose_chain(b, at, &split.chain);
    if (!index_reserve_children(b, at, split.chain.length)) {
        fill_bucket(b, at);
        return;
    }
    sort_cores(&split, at, shared);
    if (!search_stopped(b->search))
        build_children(b, at, &split);
}

static void run_node_task(void *context, size_t index, unsigned worker) {
    struct index_builder *b = context;
    (void)worker;
    if (!search_stopped(b->search))
        index_build_node(b, &b->round[index], false);
}

static int larger_first(const void *a, const void *b) {
    const struct node_task *x = a, *y = b;
    return (x->count < y->count) - (x->count > y->count);
}

/* A node that has more than one thread's share of all the cores is sorted by all threads. */
static void run_node_tasks(struct index_builder *b) {
    size_t share = b->trie->cores.count / pool_threads(b->search->pool);
    size_t done = 0;
    while (done < MIN(b->task_count, MOST_NODE_TASKS)) {
        size_t end = MIN(b->task_count, MOST_NODE_TASKS);
        qsort(b->node_tasks + done, end - done, sizeof *b->node_tasks, larger_first);
        size_t left = shared_index_build_some(b->shared, b->node_tasks + done, end - done, share);
        size_t last = done + left;
        while (done < last && b->node_tasks[done].count > share)
            index_build_node(b, &b->node_tasks[done++], true);
        b->round = b->node_tasks + done;
        pool_for(b->search->pool, last - done, run_node_task, b);
        done = end;
    }
}

static uint32_t asked_below(const struct trie *trie, const struct trie_node *node) {
    uint32_t most = 0;
    for (uint32_t i = 0; !node->is_bucket && i < node->count; i++) {
        uint32_t below = asked_below(trie, &trie->nodes[node->first + i]);
        most = MAX(most, below);
    }
    return most + (node->state != NO_STATE);
}

static void refer_task(void *context, size_t piece, unsigned worker) {
    const struct index_builder *b = context;
    const struct packed_cores *cores = &b->trie->cores;
    (void)worker;
    if (!search_stopped(b->search))
        carrying_refer(&b->carrying, piece * PIECE, piece_size(cores->count, piece),
                       cores->word_ids + piece * PIECE);
}

static void build_in_rounds(struct index_builder *b) {
    size_t count = b->trie->cores.count;
    size_t threads = pool_threads(b->search->pool);
    if (b->shared || (threads > 1 && (double)count >= layered_tuned(b->search, PARALLEL_SETS)))
        b->node_tasks = budget_alloc(b->search->budget, MOST_NODE_TASKS, sizeof *b->node_tasks);
    b->large = b->node_tasks ? count / (TASKS_A_THREAD * threads) : SIZE_MAX;
    if (b->partition)
        parts_refer(b->search, &b->carrying, b->partition, b->trie->cores.word_ids);
    else
        pool_for(b->search->pool, ceil_div(count, PIECE), refer_task, b);
    index_build_node(b, &(struct node_task){.count = count}, b->node_tasks);
    run_node_tasks(b);
    budget_free(b->search->budget, b->node_tasks);
    b->node_tasks = NULL;
}

static void clear_nodes(struct index_builder *b) {
    memset(b->trie->nodes, 0, MIN(b->nodes, b->node_capacity) * sizeof *b->trie->nodes);
    b->trie->nodes[0].state = NO_STATE;
    b->nodes = 1;
    b->task_count = 0;
}

/* A device that fails takes references with it, so the threads then start again. */
static void build_trie(struct index_builder *b, const struct frame *frame,
                       const struct shape *shape) {
    clear_nodes(b);
    b->shared = shared_index_new(b, frame, shape);
    if (!shared_index_build_all(b->shared))
        build_in_rounds(b);
    shared_index_free(b->shared);
    b->shared = NULL;
    if (b->spoiled) {
        clear_nodes(b);
        build_in_rounds(b);
    }
    b->trie->depth = asked_below(b->trie, b->trie->nodes);
}

bool index_cores(const struct frame *frame, const struct shape *shape,
                 const struct core_list *covers, struct cores *cores) {
    struct trie *trie = &cores->trie;
    const struct partition *partition = cores->partition;
    struct search *search = frame->search;
    struct budget *budget = search->budget;
    uint64_t endings = word_count(frame->table.letters, shape->carried);
    size_t count = partition ? partition->sizes[partition->current] : covers->count * endings;
    if (count >= INT32_MAX || covers->count << ceil_log2(endings) > UINT32_MAX)
        return false;
    struct index_builder b = {.search = search,
                              .trie = trie,
                              .partition = partition,
                              .bucket = layered_tuned(search, BUCKET_CORES),
                              .crowd = layered_tuned(search, CROWD_SETS),
                              .batch = fmin(shape_batch_sets((double)count), shape->sets),
                              .density = shape->density};
    b.node_capacity = (size_t)(3 * (double)count / b.bucket) + CHAIN_SLOTS + 1;
    struct packed_cores *packed = &trie->cores;
    *packed = (struct packed_cores){.count = count, .limbs_each = shape_packed_limbs(shape)};
    trie->nodes = budget_alloc(budget, b.node_capacity, sizeof *trie->nodes);
    packed->limbs = budget_alloc(budget, count * packed->limbs_each, sizeof *packed->limbs);
    packed->word_ids = budget_alloc(budget, count, sizeof *packed->word_ids);
    bool fits = trie->nodes && packed->limbs && packed->word_ids &&
                carrying_open(&b.carrying, frame, shape, covers);
    if (fits)
        build_trie(&b, frame, shape);
    carrying_close(&b.carrying, budget);
    return fits && !search_stopped(search);
}
