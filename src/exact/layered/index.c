#include "exact/layered/index.h"

#include "base/util.h"
#include "exact/layered/chain.h"
#include "exact/layered/forward.h"
#include "exact/layered/tuning.h"

#include <string.h>

enum {
    PIECE = 1 << 16, /* cores between looks at the limits */
    MOST_ERRANDS = 4096,
};

/* A node that is still to be built. */
struct errand {
    uint32_t node, depth;
    struct core_range cores;
    uint64_t known[GUARD_MAX_WORDS]; /* the states that it and the nodes above it ask for */
};

struct builder {
    struct search *search;
    struct trie *trie;
    uint8_t *slots;
    double bucket;
    size_t node_capacity;
    atomic_size_t nodes;
    size_t errand_size; /* nodes below it are left for the threads; 0 once those run */
    struct errand *errands;
    size_t errand_count;
};

struct split {
    const struct builder *builder;
    struct core_range cores;
    struct chain chain;
    _Atomic uint32_t counts[CHAIN_SLOTS];
};

static void classify_piece(void *context, size_t piece, unsigned worker) {
    struct split *split = context;
    struct core_range cores = {split->cores.list, split->cores.first + piece * PIECE,
                               MIN(PIECE, split->cores.count - piece * PIECE)};
    uint8_t *slots = split->builder->slots;
    uint32_t counts[CHAIN_SLOTS] = {0};
    (void)worker;
    if (search_stopped(split->builder->search))
        return;
    chain_classify(&split->chain, cores, slots);
    for (size_t i = cores.first; i < cores.first + cores.count; i++)
        counts[slots[i]]++;
    for (uint32_t slot = 0; slot <= split->chain.length; slot++)
        split->counts[slot] += counts[slot];
}

/* Sorts the cores by slot. False if the search was stopped. */
static bool distribute(const struct builder *b, struct split *split, uint32_t *counts) {
    size_t pieces = ceil_div(split->cores.count, PIECE);
    if (b->errand_size)
        pool_for(b->search->pool, pieces, classify_piece, split);
    else
        for (size_t piece = 0; piece < pieces; piece++)
            classify_piece(split, piece, 0);
    for (uint32_t slot = 0; slot < CHAIN_SLOTS; slot++)
        counts[slot] = split->counts[slot];
    struct chain_sort sort;
    chain_sort_start(&sort, split->cores, b->slots, counts);
    while (sort.left && !search_stopped(b->search))
        chain_sort_step(&sort, PIECE);
    return !sort.left;
}

/* A join tries the first guard of every core, and the others seldom. So the first gets states that
 * can stop a set: not the known ones, and not those that the join leaves unsliced. */
static void fill_bucket(const struct errand *at, uint32_t words, struct trie_node *node) {
    struct core_range cores = at->cores;
    *node = (struct trie_node){(uint32_t)cores.first, (uint32_t)cores.count, true, node->row};
    uint32_t stages = cores.list->stages;
    uint8_t stops[GUARD_ROWS] = {0};
    memset(stops + 1, 1, 64 * (size_t)words);
    for (uint32_t w = 0; w < words; w++)
        for (uint64_t bits = at->known[w]; bits; bits &= bits - 1)
            stops[1 + 64 * w + (uint32_t)__builtin_ctzll(bits)] = 0;
    for (size_t core = cores.first; core < cores.first + cores.count; core++) {
        uint16_t *rows = core_rows(cores.list, core);
        uint64_t sharp = 0;
        for (size_t stage = stages; stage--;)
            for (size_t i = GUARD_STATES; i--;)
                sharp = 2 * sharp + stops[rows[stage * GUARD_STATES + i] / GUARD_ROW_WORDS];
        for (uint32_t i = 0; i < GUARD_STATES && sharp; i++, sharp &= sharp - 1) {
            uint16_t row = rows[__builtin_ctzll(sharp)];
            rows[__builtin_ctzll(sharp)] = rows[i];
            rows[i] = row;
        }
    }
}

static void build_node(struct builder *b, const struct errand *at) {
    if (at->cores.count < b->errand_size && b->errand_count < MOST_ERRANDS) {
        b->errands[b->errand_count++] = *at;
        return;
    }
    struct trie_node *node = &b->trie->nodes[at->node];
    struct split split = {.builder = b, .cores = at->cores};
    if ((double)at->cores.count >= 2 * b->bucket && at->depth + 1 < TRIE_MAX_DEPTH)
        chain_choose(&split.chain, at->cores, at->known, b->trie->words, b->bucket);
    uint32_t length = split.chain.length, counts[CHAIN_SLOTS];
    size_t child = length ? atomic_fetch_add(&b->nodes, length + 1) : 0;
    if (!length || child + length >= b->node_capacity) {
        fill_bucket(at, b->trie->words, node);
        return;
    }
    if (!distribute(b, &split, counts))
        return;
    node->first = (uint32_t)child;
    for (size_t slot = 0, first = at->cores.first; slot <= length; first += counts[slot++]) {
        if (!counts[slot])
            continue;
        struct errand below = *at;
        below.node = node->first + node->count++;
        below.cores = (struct core_range){at->cores.list, first, counts[slot]};
        below.depth++;
        b->trie->nodes[below.node].row = split.chain.rows[slot];
        if (slot < length)
            set_add(below.known, guard_state(split.chain.rows[slot]));
        build_node(b, &below);
    }
}

static void run_errand(void *context, size_t index, unsigned worker) {
    struct builder *b = context;
    (void)worker;
    if (!search_stopped(b->search))
        build_node(b, &b->errands[index]);
}

static uint32_t asked_below(const struct trie *trie, const struct trie_node *node) {
    uint32_t most = 0;
    for (uint32_t i = 0; !node->is_bucket && i < node->count; i++) {
        uint32_t below = asked_below(trie, &trie->nodes[node->first + i]);
        most = MAX(most, below);
    }
    return most + (node->row != GUARD_PADDING);
}

static bool build_trie(struct search *search, struct trie *trie) {
    struct budget *budget = search->budget;
    size_t count = trie->cores.count, threads = pool_threads(search->pool);
    struct builder b = {
        .search = search, .trie = trie, .nodes = 1, .bucket = layered_tuned(search, BUCKET_CORES)};
    b.node_capacity = (size_t)(3 * (double)count / b.bucket) + CHAIN_SLOTS;
    trie->nodes = budget_alloc(budget, b.node_capacity, sizeof *trie->nodes);
    b.slots = budget_alloc(budget, count, sizeof *b.slots);
    if (threads > 1 && (double)count >= layered_tuned(search, PARALLEL_SETS))
        b.errands = budget_alloc(budget, MOST_ERRANDS, sizeof *b.errands);
    bool fits = trie->nodes && b.slots;
    if (fits && count) {
        b.errand_size = b.errands ? count / threads + 1 : 0;
        build_node(&b, &(struct errand){.cores = {&trie->cores, 0, count}});
        b.errand_size = 0;
        pool_for(search->pool, b.errand_count, run_errand, &b);
        trie->depth = asked_below(trie, trie->nodes);
    }
    budget_free(budget, b.slots);
    budget_free(budget, b.errands);
    return fits && !search_stopped(search);
}

bool index_cores(const struct frame *frame, const struct shape *shape, struct cores *cores) {
    *cores = (struct cores){.table = &frame->table,
                            .base = &frame->base,
                            .depth = shape->steps,
                            .trie.words = frame->guard_words};
    return cores_compose(cores, frame->search->budget) &&
           forward_cores(frame, shape, &cores->trie.cores) &&
           build_trie(frame->search, &cores->trie);
}
