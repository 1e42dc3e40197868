/* Finds the nodes and the forks of a batch. */
#ifndef SYNCHRO_CENSUS_SIMD_GRAPH_H
#define SYNCHRO_CENSUS_SIMD_GRAPH_H

#include "base/util.h"
#include "census/search.h"
#include "sets/simd/lanes.h"

#include <assert.h>
#include <string.h>

enum { LOW_STATES = 4 };

/* The union of `bits` for each subset of `count` elements, in two tables. */
struct unions {
    uint16_t low[FREE_SETS], high[MOST_SETS >> LOW_STATES];
};

INLINE void fill_unions(uint16_t *unions, const uint8_t *bits, unsigned count) {
    unions[0] = 0;
    UNROLL for (unsigned i = 0; i < count; i++) {
        uint16_t bit = (uint16_t)(1U << bits[i]);
        UNROLL_BY(16) for (unsigned set = 0; set < 1U << i; set++) {
            unions[set | 1U << i] = unions[set] | bit;
        }
    }
}

/* Forks take their slots from the end, so that nodes can grow from the start. */
INLINE unsigned slot_count(unsigned n) {
    return (3U << n) + PADDED_CHOICES + SLOT_ALL;
}

struct graph_builder {
    struct batch_search *search;
    const struct batch *batch;
    struct unions blocks, targets;
    unsigned node_end, fork_start;
};

/* Adds, side by side, all images of the still blocks together with `size` free ones. */
INLINE unsigned add_choices(struct graph_builder *builder, unsigned still, unsigned size,
                            unsigned count) {
    struct batch_search *search = builder->search;
    unsigned first = builder->node_end;
    for (unsigned i = 0; i < count; i++) {
        unsigned subset = builder->batch->tables->subsets[size][i];
        unsigned set = builder->targets.high[still] | builder->targets.low[subset];
        search->sets[first + i] = (uint16_t)set;
        search->slot_of_set[set] = (uint16_t)(first + i);
    }
    builder->node_end += count;
    return first;
}

/* The slot that the last letter leads to, from any set that meets just these blocks. */
INLINE unsigned add_fork(struct graph_builder *builder, unsigned blocks) {
    struct batch_search *search = builder->search;
    unsigned free_blocks = blocks % FREE_SETS;
    unsigned still = blocks / FREE_SETS;
    unsigned size = (unsigned)__builtin_popcount(free_blocks);
    unsigned count = builder->batch->tables->binomials[builder->batch->free_blocks][size];
    uint16_t *first = &search->slot_of_choices[still * (FREE_BLOCKS + 1) + size];
    if (*first == SLOT_UNSET)
        *first = (uint16_t)add_choices(builder, still, size, count);
    if (count == 1)
        return *first;
    enum fork_width width = count > NARROW_CHOICES ? FORK_WIDE : FORK_NARROW;
    struct fork *fork = &search->forks[width][search->fork_counts[width]++];
    *fork = (struct fork){(uint16_t)--builder->fork_start, *first, (uint16_t)free_blocks};
    return fork->slot;
}

/* Without a branch, which could not be predicted. */
INLINE unsigned find_node(struct graph_builder *builder, unsigned set) {
    struct batch_search *search = builder->search;
    unsigned slot = search->slot_of_set[set];
    unsigned is_new = slot == SLOT_UNSET;
    slot |= builder->node_end & -is_new;
    search->sets[builder->node_end] = (uint16_t)set;
    search->slot_of_set[set] = (uint16_t)slot;
    builder->node_end += is_new;
    return slot;
}

INLINE void start_graph(struct graph_builder *builder) {
    struct batch_search *search = builder->search;
    const struct batch *batch = builder->batch;
    unsigned n = batch->n;
    unsigned rank = batch->shape->rank;
    unsigned still = rank - batch->free_blocks;
    fill_unions(builder->blocks.low, batch->shape->block_of, LOW_STATES);
    fill_unions(builder->blocks.high, batch->shape->block_of + LOW_STATES, n - MIN(n, LOW_STATES));
    fill_unions(builder->targets.low, batch->targets, FREE_BLOCKS);
    fill_unions(builder->targets.high, batch->targets + FREE_BLOCKS, still);
    memset(search->slot_of_set, 0, sizeof(uint16_t) << n);
    memset(search->blocks_are_met, 0, sizeof(bool) << rank);
    memset(search->slot_of_choices, 0, sizeof(uint16_t) * (FREE_BLOCKS + 1) << still);
    for (unsigned i = 0; i < n; i++) {
        search->slot_of_set[1U << i] = SLOT_MERGED;
        search->slot_of_blocks[1U << i] = SLOT_MERGED;
        search->blocks_are_met[1U << i] = true;
    }
    search->fork_counts[FORK_NARROW] = 0;
    search->fork_counts[FORK_WIDE] = 0;
    builder->node_end = SLOT_ALL;
    builder->fork_start = slot_count(n);
    find_node(builder, (1U << n) - 1);
}

/* Leaves the blocks that each node meets as its last successor, and queues those that are new. No
 * branch depends on a node. */
INLINE unsigned expand_nodes(struct graph_builder *builder, unsigned first, unsigned shared,
                             uint16_t *new_blocks) {
    struct batch_search *search = builder->search;
    unsigned count = 0;
    for (unsigned node = first; node < builder->node_end; node++) {
        unsigned set = search->sets[node];
        uint16_t *successors = &search->successors[node * (shared + 1)];
        unsigned blocks =
            builder->blocks.low[set % (1U << LOW_STATES)] | builder->blocks.high[set >> LOW_STATES];
        successors[shared] = (uint16_t)blocks;
        new_blocks[count] = (uint16_t)blocks;
        count += !search->blocks_are_met[blocks];
        search->blocks_are_met[blocks] = true;
        for (unsigned letter = 0; letter < shared; letter++)
            successors[letter] = (uint16_t)find_node(builder, search->images[letter][set]);
    }
    return count;
}

/* Returns how many sets of two states or more the last letter can lead to in one lane. */
INLINE unsigned build_graph(struct batch_search *search, const struct batch *batch,
                            unsigned shared) {
    struct graph_builder builder;
    builder.search = search;
    builder.batch = batch;
    start_graph(&builder);
    unsigned image_count = 0;
    for (unsigned expanded = SLOT_ALL; expanded < builder.node_end;) {
        uint16_t new_blocks[MOST_SETS];
        unsigned count = expand_nodes(&builder, expanded, shared, new_blocks);
        expanded = builder.node_end;
        for (unsigned i = 0; i < count; i++)
            search->slot_of_blocks[new_blocks[i]] = (uint16_t)add_fork(&builder, new_blocks[i]);
        image_count += count;
    }
    assert(builder.node_end <= builder.fork_start);
    for (unsigned node = SLOT_ALL; node < builder.node_end; node++) {
        uint16_t *last = &search->successors[node * (shared + 1) + shared];
        *last = search->slot_of_blocks[*last];
    }
    search->node_end = builder.node_end;
    return image_count;
}

#endif
