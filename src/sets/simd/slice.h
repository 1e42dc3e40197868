/* Bit-sliced blocks: a transposition of the columns gives one row for each state. */
#ifndef SYNCHRO_SETS_SIMD_SLICE_H
#define SYNCHRO_SETS_SIMD_SLICE_H

#include "sets/simd/columns.h"
#include "sets/simd/transpose.h"

/* Slices sets as to_columns takes them. Unused lanes hold empty sets. */
static void slice(const uint64_t *sets, size_t stride, const uint32_t *picks, size_t count,
                  uint32_t limbs, lanes *rows) {
    to_columns(sets, stride, picks, count, limbs, (uint64_t *)rows);
    for (size_t w = 0; w < limbs; w++)
        for (size_t i = ceil_div(count, 8); i < 64; i++)
            rows[64 * w + i] = lanes_fill(0);
    transpose(rows, rows, limbs);
}

#endif
