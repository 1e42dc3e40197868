/* The reset thresholds of a whole batch of automata, which share all letters but the last.
 *
 * A node is a set of states that some lane may reach from the set of all. Its value at level t is
 * the lanes in which t letters can merge it. A shared letter leads from a node to a node. The last
 * letter leads to a fork, which takes each lane from the node that this lane's map gives. */
#ifndef SYNCHRO_CENSUS_SEARCH_H
#define SYNCHRO_CENSUS_SEARCH_H

#include "census/batch.h"
#include "census/counts.h"
#include "census/prefix.h"
#include "sets/simd.h"

enum {
    MOST_SETS = 1 << MAP_MOST_STATES,
    SLOT_UNSET = 0,
    SLOT_MERGED = 1, /* every single state */
    SLOT_ALL = 2,    /* the first node */
    /* A set may be a node twice: as the image under a shared letter, and under the last. */
    MOST_NODE_SLOTS = 2 * MOST_SETS + PADDED_CHOICES + SLOT_ALL,
    MOST_SLOTS = MOST_NODE_SLOTS + MOST_SETS,
};

/* Its choices are the nodes from `first` on. */
struct fork {
    uint16_t slot, first, free_blocks;
};

enum { NARROW_CHOICES = 6, WIDE_CHOICES = 10 };
enum fork_width { FORK_NARROW, FORK_WIDE, FORK_WIDTHS };

/* One thread's working memory, of which small automata touch little. */
struct batch_search {
    unsigned shared_letters;
    uint16_t images[PREFIX_MOST_LETTERS - 1][MOST_SETS];

    unsigned node_end;
    uint16_t sets[MOST_NODE_SLOTS];
    uint16_t successors[MOST_NODE_SLOTS * PREFIX_MOST_LETTERS]; /* by node, and then by letter */
    struct fork forks[FORK_WIDTHS][MOST_SETS];
    unsigned fork_counts[FORK_WIDTHS];
    uint16_t slot_of_set[MOST_SETS], slot_of_blocks[MOST_SETS];
    bool blocks_are_met[MOST_SETS];
    uint16_t slot_of_choices[(MOST_SETS >> FREE_BLOCKS) * (FREE_BLOCKS + 1)];

    _Alignas(64) lane_set values[2][MOST_SLOTS];
    lane_set reset_at[MOST_THRESHOLD + 1]; /* by threshold */
};

/* Sets one of the shared letters. */
void batch_search_share(struct batch_search *search, unsigned n, unsigned index, uint64_t map);

/* Fills `reset_at` for some thresholds from 0 on, adds their lanes to `counts`, and returns how
 * many. The other lanes do not synchronize, or else the whole batch is faster than `wanted`. */
typedef unsigned (*batch_solver)(struct batch_search *search, const struct batch *batch,
                                 lane_set lanes, unsigned wanted, uint64_t *counts);

batch_solver batch_solver_of(const struct simd *simd);

#endif
