/* A batch is up to 120 maps of one shape, which differ in the targets of its first five blocks.
 * Each has a lane: one bit in every set of lanes. */
#ifndef SYNCHRO_CENSUS_BATCH_H
#define SYNCHRO_CENSUS_BATCH_H

#include "census/maps.h"

enum {
    FREE_BLOCKS = 5,
    FREE_SETS = 1 << FREE_BLOCKS,
    BATCH_LANES = 120,
    PADDED_CHOICES = 12 /* C(5, 2), rounded up to whole vectors */
};

typedef uint64_t lane_set __attribute__((vector_size(16), may_alias));

static inline bool lane_set_any(lane_set lanes) {
    return (lanes[0] | lanes[1]) != 0;
}

static inline unsigned lane_set_count(lane_set lanes) {
    return (unsigned)(__builtin_popcountll(lanes[0]) + __builtin_popcountll(lanes[1]));
}

static inline lane_set lane_set_of(unsigned lane) {
    uint64_t bit = UINT64_C(1) << lane % 64;
    return lane < 64 ? (lane_set){bit, 0} : (lane_set){0, bit};
}

/* Removes the first lane of a set that has one, and returns it. */
static inline unsigned lane_set_take(lane_set *lanes) {
    unsigned half = !(*lanes)[0];
    unsigned lane = 64 * half + (unsigned)__builtin_ctzll((*lanes)[half]);
    *lanes ^= lane_set_of(lane);
    return lane;
}

/* With fewer free blocks, the lanes and the subsets are the first ones of these. */
struct lane_tables {
    /* [B][i]: the lanes that take the free blocks B to subsets[|B|][i] of the free targets. */
    _Alignas(64) lane_set choices[FREE_SETS][PADDED_CHOICES];
    lane_set all[FREE_BLOCKS + 1]; /* by the number of free blocks */
    uint8_t subsets[FREE_BLOCKS + 1][PADDED_CHOICES];
    uint8_t binomials[FREE_BLOCKS + 1][FREE_BLOCKS + 1];
    uint8_t matchings[BATCH_LANES][FREE_BLOCKS];
};

void lane_tables_init(struct lane_tables *tables);

struct batch {
    unsigned n;
    const struct lane_tables *tables;
    const struct map_shape *shape;
    unsigned free_blocks;
    uint32_t first;                   /* the matching of lane 0 */
    uint8_t targets[MAP_MOST_STATES]; /* of the blocks, in lane 0 */
};

void batch_init(struct batch *batch, unsigned n, const struct lane_tables *tables,
                const struct map_shape *shape, uint32_t first);
uint64_t batch_map(const struct batch *batch, unsigned lane);
/* Those of `lanes` whose map does not get less by the renaming. */
lane_set batch_not_lessened(const struct batch *batch, lane_set lanes, uint64_t renaming);
/* Those of `lanes` whose map makes a strongly connected automaton with the other letters. */
lane_set batch_strongly_connected(const struct batch *batch, lane_set lanes,
                                  const struct letter *others, unsigned other_count);

#endif
