/* Operations on blocks of sets, compiled once for each instruction set. All versions give the same
 * results, bit for bit. */
#ifndef SYNCHRO_SETS_SIMD_H
#define SYNCHRO_SETS_SIMD_H

#include "base/tuning.h"
#include "sets/sliced.h"
#include "sets/table.h"

enum {
    WEIGHT_BITS = 5,
    SPARE_PICKS = 16, /* that listing a row may write past its sets */
    ROW_BYTES = BLOCK_SETS / 8,
};

/* All but the first drop empty sets, and compare only sets of the same block. New preimages are the
 * maximal ones that are no ghosts. */
enum step_kind { ALL_PREIMAGES, MAXIMAL_PREIMAGES, NEW_PREIMAGES, MINIMAL_IMAGES };

/* What the beam needs to know of a set. */
struct set_mark {
    uint32_t score, hash;
};

enum simd_level { SIMD_PLAIN, SIMD_AVX2, SIMD_AVX512 };

/* `scratch` is simd_scratch_bytes of memory, 64-byte aligned, that one thread uses at a time.
 * A step takes up to BLOCK_SETS sets, keeps their order, and returns how many it wrote. */
struct simd {
    const char *name;
    enum simd_level level;
    /* A NULL map leaves every state where it is. `out` may be `sets`. */
    size_t (*step)(const struct table *table, const uint16_t *map, enum step_kind kind,
                   const uint64_t *sets, size_t count, uint64_t *out, void *scratch);
    /* The score sums the weights of the members; plane b holds bit b of each state's weight. */
    void (*mark)(const uint64_t *sets, size_t count, uint32_t limbs, const uint64_t *planes,
                 uint32_t plane_count, struct set_mark *marks);
};

extern const struct tunable simd_tunables[];

/* The best version that this CPU runs and `simd.level` allows. */
const struct simd *simd_select(const struct tuning *tuning);
size_t simd_scratch_bytes(uint32_t limbs);

#endif
