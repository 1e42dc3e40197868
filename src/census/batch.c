#include "census/batch.h"

#include "base/util.h"

#include <string.h>

void lane_tables_init(struct lane_tables *tables) {
    memset(tables, 0, sizeof *tables);
    uint8_t index_of[FREE_SETS];
    for (unsigned set = 0; set < FREE_SETS; set++) {
        unsigned size = (unsigned)__builtin_popcount(set);
        index_of[set] = tables->binomials[FREE_BLOCKS][size];
        tables->subsets[size][index_of[set]] = (uint8_t)set;
        for (unsigned blocks = 0; blocks <= FREE_BLOCKS; blocks++)
            tables->binomials[blocks][size] += set < 1U << blocks;
    }
    for (unsigned lane = 0; lane < BATCH_LANES; lane++) {
        uint8_t *matching = tables->matchings[lane];
        for (unsigned block = 0; block < FREE_BLOCKS; block++)
            matching[block] = (uint8_t)block;
        matching_apply(lane, FREE_BLOCKS, matching);
        for (unsigned set = 0; set < FREE_SETS; set++) {
            unsigned image = 0;
            for (unsigned block = 0; block < FREE_BLOCKS; block++)
                image |= (set >> block & 1) << matching[block];
            tables->choices[set][index_of[image]] |= lane_set_of(lane);
        }
        for (unsigned blocks = 0; blocks <= FREE_BLOCKS; blocks++)
            if (lane < factorial(blocks))
                tables->all[blocks] |= lane_set_of(lane);
    }
}

void batch_init(struct batch *batch, unsigned n, const struct lane_tables *tables,
                const struct map_shape *shape, uint32_t first) {
    *batch = (struct batch){n, tables, shape, MIN(shape->rank, FREE_BLOCKS), first, {0}};
    memcpy(batch->targets, shape->targets, sizeof batch->targets);
    matching_apply(first, shape->rank, batch->targets);
}

uint64_t batch_map(const struct batch *batch, unsigned lane) {
    uint64_t map = 0;
    for (unsigned q = 0; q < batch->n; q++) {
        unsigned block = batch->shape->block_of[q];
        if (block < FREE_BLOCKS)
            block = batch->tables->matchings[lane][block];
        map |= map_entry(q, batch->targets[block]);
    }
    return map;
}

/* Where one state goes: to targets[i] in lanes[i]. */
struct moves {
    unsigned count;
    const uint8_t *targets;
    const lane_set *lanes;
};

static struct moves moves_of(const struct batch *batch, unsigned state) {
    unsigned block = batch->shape->block_of[state];
    if (block >= FREE_BLOCKS)
        return (struct moves){1, &batch->targets[block], &batch->tables->all[FREE_BLOCKS]};
    return (struct moves){batch->free_blocks, batch->targets, batch->tables->choices[1U << block]};
}

lane_set batch_not_lessened(const struct batch *batch, lane_set lanes, uint64_t renaming) {
    uint64_t inverse = map_inverse(batch->n, renaming);
    lane_set tied = lanes;
    for (unsigned state = batch->n; state-- && lane_set_any(tied);) {
        struct moves own = moves_of(batch, state);
        lane_set equal_to[MAP_MOST_STATES] = {0};
        for (unsigned i = 0; i < own.count; i++)
            equal_to[own.targets[i]] = own.lanes[i];
        lane_set above[MAP_MOST_STATES];
        above[batch->n - 1] = (lane_set){0};
        for (unsigned target = batch->n - 1; target; target--)
            above[target - 1] = above[target] | equal_to[target];

        struct moves renamed = moves_of(batch, map_at(inverse, state));
        lane_set equal = {0};
        for (unsigned i = 0; i < renamed.count; i++) {
            unsigned target = map_at(renaming, renamed.targets[i]);
            lanes &= ~(tied & renamed.lanes[i] & above[target]);
            equal |= renamed.lanes[i] & equal_to[target];
        }
        tied &= equal;
    }
    return lanes;
}

/* For each state, the lanes in which state 0 reaches it, and those in which it reaches state 0. */
struct reach {
    lane_set from_first[MAP_MOST_STATES], to_first[MAP_MOST_STATES];
    lane_set gained;
};

static void follow(struct reach *reach, unsigned source, unsigned target, lane_set lanes) {
    lane_set forward = lanes & reach->from_first[source] & ~reach->from_first[target];
    lane_set backward = lanes & reach->to_first[target] & ~reach->to_first[source];
    reach->from_first[target] |= forward;
    reach->to_first[source] |= backward;
    reach->gained |= forward | backward;
}

lane_set batch_strongly_connected(const struct batch *batch, lane_set lanes,
                                  const struct letter *others, unsigned other_count) {
    struct reach reach = {.from_first = {lanes}, .to_first = {lanes}, .gained = lanes};
    while (lane_set_any(reach.gained)) {
        reach.gained = (lane_set){0};
        for (unsigned state = 0; state < batch->n; state++) {
            struct moves moves = moves_of(batch, state);
            for (unsigned i = 0; i < moves.count; i++)
                follow(&reach, state, moves.targets[i], moves.lanes[i]);
            for (unsigned i = 0; i < other_count; i++)
                follow(&reach, state, map_at(others[i].map, state), lanes);
        }
    }
    for (unsigned state = 0; state < batch->n; state++)
        lanes &= reach.from_first[state] & reach.to_first[state];
    return lanes;
}
