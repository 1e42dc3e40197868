/* The search of a batch, for the one file of each instruction set to compile with its own flags. */
#ifndef SYNCHRO_CENSUS_SIMD_SOLVE_H
#define SYNCHRO_CENSUS_SIMD_SOLVE_H

#include "census/simd/graph.h"

enum { SETS_IN_PART = PART_BYTES / sizeof(lane_set) };

/* It may read past a fork's choices, where no lane of the batch is chosen. */
INLINE void step_forks(const struct batch_search *search, const struct lane_tables *tables,
                       enum fork_width width, unsigned choice_count, lane_set *values) {
    const struct fork *end = search->forks[width] + search->fork_counts[width];
    for (const struct fork *fork = search->forks[width]; fork < end; fork++) {
        const lane_set *nodes = &values[fork->first];
        const lane_set *choices = tables->choices[fork->free_blocks];
        part chosen = {0};
        UNROLL_BY(10) for (unsigned i = 0; i < choice_count; i += SETS_IN_PART) {
            chosen |= *(const loose_part *)&nodes[i] & *(const part *)&choices[i];
        }
        union {
            part whole;
            lane_set pieces[SETS_IN_PART];
        } split = {chosen};
        lane_set value = {0};
        UNROLL for (unsigned i = 0; i < SETS_IN_PART; i++) {
            value |= split.pieces[i];
        }
        values[fork->slot] = value;
    }
}

/* Returns the lanes in which some node has changed. */
INLINE lane_set step_nodes(const struct batch_search *search, unsigned letters,
                           const lane_set *before, lane_set *after) {
    lane_set changed = {0};
    size_t end = search->node_end;
    for (size_t node = SLOT_ALL; node < end; node++) {
        const uint16_t *successors = &search->successors[node * letters];
        lane_set value = {0};
        UNROLL for (unsigned letter = 0; letter < letters; letter++) {
            value |= before[successors[letter]];
        }
        changed |= value ^ before[node];
        after[node] = value;
    }
    return changed;
}

/* The first level, where only single states are merged. */
INLINE void start_nodes(const struct batch_search *search, unsigned letters, lane_set *values) {
    size_t end = search->node_end;
    for (size_t node = SLOT_ALL; node < end; node++) {
        uint64_t merges = 0;
        UNROLL for (unsigned letter = 0; letter < letters; letter++) {
            merges |= search->successors[node * letters + letter] == SLOT_MERGED;
        }
        values[node] = (lane_set){-merges, -merges};
    }
}

/* A shortest reset word passes no set twice, and after the first each is the image of a letter. */
INLINE unsigned longest_threshold(const struct batch_search *search, unsigned shared,
                                  unsigned last_images) {
    bool seen[MOST_NODE_SLOTS];
    memset(seen, 0, search->node_end);
    seen[SLOT_MERGED] = true;
    unsigned sets = 1 + last_images;
    for (unsigned node = SLOT_ALL; node < search->node_end; node++) {
        for (unsigned letter = 0; letter < shared; letter++) {
            unsigned slot = search->successors[node * (shared + 1) + letter];
            sets += !seen[slot];
            seen[slot] = true;
        }
    }
    return sets;
}

INLINE unsigned solve_with(struct batch_search *search, const struct batch *batch,
                           lane_set undecided, unsigned wanted, uint64_t *counts, unsigned shared) {
    unsigned last_images = build_graph(search, batch, shared);
    if (wanted && longest_threshold(search, shared, last_images) < wanted)
        return 0;
    lane_set *now = search->values[0];
    lane_set *next = search->values[1];
    now[SLOT_MERGED] = next[SLOT_MERGED] = ~(lane_set){0};
    start_nodes(search, shared + 1, now);
    search->reset_at[0] = (lane_set){0};
    for (unsigned level = 1;; level++) {
        lane_set reset = undecided & now[SLOT_ALL];
        search->reset_at[level] = reset;
        counts[level] += lane_set_count(reset);
        undecided ^= reset;
        if (!lane_set_any(undecided) || level == MOST_THRESHOLD)
            return level + 1;
        step_forks(search, batch->tables, FORK_WIDE, WIDE_CHOICES, now);
        step_forks(search, batch->tables, FORK_NARROW, NARROW_CHOICES, now);
        /* A lane in which nothing changes never will, so it does not synchronize. */
        undecided &= step_nodes(search, shared + 1, now, next);
        lane_set *spare = now;
        now = next;
        next = spare;
    }
}

static unsigned solve_batch(struct batch_search *search, const struct batch *batch,
                            lane_set undecided, unsigned wanted, uint64_t *counts) {
    assert(batch->n > 1);
    if (search->shared_letters == 1)
        return solve_with(search, batch, undecided, wanted, counts, 1);
    if (search->shared_letters == 2)
        return solve_with(search, batch, undecided, wanted, counts, 2);
    return solve_with(search, batch, undecided, wanted, counts, search->shared_letters);
}

#endif
