/* Operations on cores, compiled once for each instruction set like those of sets/simd.h. */
#ifndef SYNCHRO_CORES_SIMD_H
#define SYNCHRO_CORES_SIMD_H

#include "cores/cores.h"
#include "sets/simd.h"

/* A cover draws a new sample once only this share of the last is left: a larger number draws fewer
 * samples, and makes more cores that suit only the sample. */
enum { COVER_SAMPLE = 64, COVER_LEFT_SHARE = 4 };

/* The images of a sliced list under one word: a row for each state that a core may name. */
struct images {
    uint32_t count;
    size_t blocks;
    uint64_t *open; /* a row of the images that need a core */
    const uint64_t *rows[GUARD_MAX_STATES];
    uint16_t names[GUARD_MAX_STATES]; /* as in a guard, rising */
};

enum { CANDIDATE_RUN = 256 }; /* checked together, so that their cache misses overlap */

/* For each branch of a trie's root, the sets of a batch that hold its state. */
struct root_rows {
    uint32_t branch_count;
    const struct trie_node *branches[NO_STATE + 1], *rest;
    size_t pitch;   /* blocks from one row to the next */
    uint64_t *bits; /* the caller's: `branch_count` rows, 64-byte aligned */
};

/* One thread's part in the join of a batch, which has whole blocks. */
struct join {
    const struct trie *trie;
    const struct set_list *sets;
    const struct root_rows *rows;
    size_t most_sets;   /* that it gathers for a branch at once: two blocks or more */
    size_t cached_sets; /* sets that fit the L2 cache, and need not be asked for early */
    void *arena;        /* simd_join_bytes, 64-byte aligned */
    /* Gets the pairs that agree on the sliced states, up to CANDIDATE_RUN at a time. It is called
     * at least every millisecond or so, if need be with none, and returns false to end the join. */
    bool (*check)(void *context, const struct candidate *candidates, size_t count);
    void *context;
};

struct core_simd {
    /* Writes the root's rows for `count` sets of the batch. Any others of their last block must be
     * empty, and may be routed anywhere. */
    void (*route)(const struct join *join, size_t first_block, size_t count);
    /* Joins a run of blocks with one branch of the root; `branch_count` stands for the rest. False
     * if `check` ended it. */
    bool (*join)(const struct join *join, uint32_t branch, size_t first_block, size_t end_block);

    /* Of two rows of a sliced list. */
    void (*unite)(const uint64_t *a, const uint64_t *b, size_t limbs, uint64_t *out);
    /* Writes cores of up to `core_size` states, such that each open image contains one, and returns
     * how many: at most one for each. It spoils the row of open images. */
    size_t (*cover)(const struct images *images, uint32_t core_size, uint16_t *out);
    /* Takes up to BLOCK_SETS candidates, the sets `picks` and their words. Lists those that pass
     * the sieve, every true one among them, in `kept`, which needs SPARE_PICKS more room. Returns
     * how many. */
    size_t (*sift)(const struct cores *cores, const struct set_list *sets, const uint32_t *picks,
                   const uint32_t *word_ids, size_t count, uint32_t *kept, void *scratch);
    /* The first position under `word_id` whose set lies inside `set`, or NO_POSITION. It is exact.
     */
    uint64_t (*refine)(const struct cores *cores, uint32_t word_id, const uint64_t *set);
};

/* The version for the same instruction set. */
const struct core_simd *core_simd_of(const struct simd *simd);
/* All but `bits`, for a batch of up to `sets`. */
void root_rows_init(struct root_rows *rows, const struct trie *trie, size_t sets);
size_t simd_join_bytes(const struct trie *trie, size_t most_sets);

#endif
