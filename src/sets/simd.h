/* Operations on blocks of sets, compiled once for each instruction set. All versions give the same
 * results, bit for bit. */
#ifndef SYNCHRO_SETS_SIMD_H
#define SYNCHRO_SETS_SIMD_H

#include "base/tuning.h"
#include "sets/cores.h"

enum {
    WEIGHT_BITS = 5,
    SPARE_PICKS = 16, /* that listing a row may write past its sets */
    /* A cover draws a new sample once only this share of the last is left: a larger number draws
     * fewer samples, and makes more cores that suit only the sample. */
    COVER_LEFT_SHARE = 4,
};

/* All but the first drop empty sets, and compare only sets of the same block. New preimages are the
 * maximal ones that are no ghosts. */
enum step_kind { ALL_PREIMAGES, MAXIMAL_PREIMAGES, NEW_PREIMAGES, MINIMAL_IMAGES };

/* The images of a sliced list under one word: a row for each state that a core may name. */
struct images {
    uint32_t count;
    size_t blocks;
    uint64_t *open; /* a row of the images that need a core */
    const uint64_t *rows[GUARD_MAX_STATES];
    uint16_t names[GUARD_MAX_STATES]; /* as in a guard, rising */
};

/* What the beam needs to know of a set. */
struct set_mark {
    uint32_t score, hash;
};

struct join {
    const struct trie *trie;
    const struct set_list *sets;
    size_t cached_sets; /* sets that fit the L2 cache, and need not be asked for early */
    void *arena;        /* simd_join_bytes, 64-byte aligned */
    /* Gets every candidate, and is called at least every millisecond or so, if need be with none.
     * It returns false to end the join. */
    bool (*check)(void *context, const struct candidate *candidates, size_t count);
    void *context;
};

/* `scratch` is simd_scratch_bytes of memory, 64-byte aligned, that one thread uses at a time.
 * A step takes up to BLOCK_SETS sets, keeps their order, and returns how many it wrote. */
struct simd {
    const char *name;
    /* A NULL map leaves every state where it is. `out` may be `sets`. */
    size_t (*step)(const struct table *table, const uint16_t *map, enum step_kind kind,
                   const uint64_t *sets, size_t count, uint64_t *out, void *scratch);
    /* The score sums the weights of the members; plane b holds bit b of each state's weight. */
    void (*mark)(const uint64_t *sets, size_t count, uint32_t words, const uint64_t *planes,
                 uint32_t plane_count, struct set_mark *marks);
    /* False if `check` ended it. */
    bool (*join)(const struct join *join);

    /* Of two rows of a sliced list. */
    void (*unite)(const uint64_t *a, const uint64_t *b, size_t words, uint64_t *out);
    /* Writes cores of up to `least` states, such that each open image contains one, and returns how
     * many: at most one for each. It spoils the row of open images. */
    size_t (*cover)(const struct images *images, uint32_t least, uint16_t *out);
    /* Takes up to BLOCK_SETS candidates, the sets `picks` and their words. Lists those that pass
     * the sieve, every true one among them, in `kept`, which needs SPARE_PICKS more room. Returns
     * how many. */
    size_t (*sift)(const struct cores *cores, const struct set_list *sets, const uint32_t *picks,
                   const uint32_t *words, size_t count, uint32_t *kept, void *scratch);
    /* The first position under `word` whose set lies inside `set`, or NO_POSITION. It is exact. */
    uint64_t (*refine)(const struct cores *cores, uint32_t word, const uint64_t *set);
};

extern const struct tunable simd_tunables[];

/* The best version that this CPU runs and `simd.level` allows. */
const struct simd *simd_select(const struct tuning *tuning);
size_t simd_scratch_bytes(uint32_t words);
size_t simd_join_bytes(const struct trie *trie, size_t sets);

#endif
