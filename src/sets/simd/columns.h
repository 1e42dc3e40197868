/* Between sets and columns, in which limb w of set i has the index w * BLOCK_SETS + i. */
#ifndef SYNCHRO_SETS_SIMD_COLUMNS_H
#define SYNCHRO_SETS_SIMD_COLUMNS_H

#include "base/util.h"
#include "sets/simd.h"
#include "sets/simd/lanes.h"

#include <string.h>

/* Up to four limbs of eight sets, from limb `from` on. It reads four limbs of each regardless. */
INLINE void gather_limbs(const uint64_t *const sets[8], size_t from, size_t limbs, uint64_t *out) {
#if PART_BYTES == 64
    __m512i two[4];
    UNROLL for (int i = 0; i < 4; i++) {
        const uint64_t *const *pair = sets + (i & 1) + 4 * (i >> 1);
        two[i] = _mm512_inserti64x4(
            _mm512_castsi256_si512(_mm256_loadu_si256((const void *)(pair[0] + from))),
            _mm256_loadu_si256((const void *)(pair[2] + from)), 1);
    }
    __m512i even[2] = {_mm512_unpacklo_epi64(two[0], two[1]),
                       _mm512_unpacklo_epi64(two[2], two[3])};
    __m512i odd[2] = {_mm512_unpackhi_epi64(two[0], two[1]), _mm512_unpackhi_epi64(two[2], two[3])};
    __m512i all[4] = {
        _mm512_shuffle_i64x2(even[0], even[1], 0x88), _mm512_shuffle_i64x2(odd[0], odd[1], 0x88),
        _mm512_shuffle_i64x2(even[0], even[1], 0xdd), _mm512_shuffle_i64x2(odd[0], odd[1], 0xdd)};
    UNROLL for (size_t w = 0; w < limbs; w++) _mm512_store_si512(out + w * BLOCK_SETS, all[w]);
#elif PART_BYTES == 32
    UNROLL for (size_t w = 0; w < limbs; w += 2) {
        UNROLL for (size_t i = 0; i < 8; i += 4) {
            __m256i a = _mm256_loadu2_m128i((const void *)(sets[i + 2] + from + w),
                                            (const void *)(sets[i] + from + w));
            __m256i b = _mm256_loadu2_m128i((const void *)(sets[i + 3] + from + w),
                                            (const void *)(sets[i + 1] + from + w));
            _mm256_store_si256((void *)(out + w * BLOCK_SETS + i), _mm256_unpacklo_epi64(a, b));
            if (w + 1 < limbs)
                _mm256_store_si256((void *)(out + (w + 1) * BLOCK_SETS + i),
                                   _mm256_unpackhi_epi64(a, b));
        }
    }
#else
    for (size_t w = 0; w < limbs; w++) {
        UNROLL for (size_t i = 0; i < 8; i++) out[w * BLOCK_SETS + i] = sets[i][from + w];
    }
#endif
}

/* Takes the first `limbs` limbs of sets that lie `stride` limbs apart: the picked ones, or the
 * first `count` if `picks` is NULL. The rest of the last eight is zeroed. */
INLINE void fill_columns(const uint64_t *sets, size_t stride, const uint32_t *picks, size_t count,
                         uint32_t limbs, uint64_t *columns) {
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const uint64_t *eight[8];
        UNROLL for (size_t j = 0; j < 8; j++) eight[j] =
            sets + (picks ? picks[i + j] : i + j) * stride;
        size_t w = 0;
        for (; w + 4 <= limbs; w += 4)
            gather_limbs(eight, w, 4, columns + w * BLOCK_SETS + i);
        if (w < limbs)
            gather_limbs(eight, w, limbs % 4, columns + w * BLOCK_SETS + i);
    }
    for (; i < count || i % 8; i++)
        for (size_t w = 0; w < limbs; w++)
            columns[w * BLOCK_SETS + i] = i < count ? sets[(picks ? picks[i] : i) * stride + w] : 0;
}

static void to_columns(const uint64_t *sets, size_t stride, const uint32_t *picks, size_t count,
                       uint32_t limbs, uint64_t *columns) {
    if (picks) {
        BY_WIDTH(limbs, fill_columns(sets, stride, picks, count, LIMBS, columns))
    } else {
        BY_WIDTH(limbs, fill_columns(sets, stride, NULL, count, LIMBS, columns))
    }
}

#if PART_BYTES >= 32
/* Four limbs of four sets in a row, from limb `from` on. */
INLINE void scatter_limbs(const uint64_t *columns, size_t from, size_t limbs, uint64_t *sets) {
    UNROLL for (size_t half = 0; half < 4; half += 2) {
        __m256i pair[2];
        UNROLL for (size_t w = 0; w < 2; w++) pair[w] =
            _mm256_loadu2_m128i((const void *)(columns + (from + w + 2) * BLOCK_SETS + half),
                                (const void *)(columns + (from + w) * BLOCK_SETS + half));
        _mm256_storeu_si256((void *)(sets + half * limbs + from),
                            _mm256_unpacklo_epi64(pair[0], pair[1]));
        _mm256_storeu_si256((void *)(sets + (half + 1) * limbs + from),
                            _mm256_unpackhi_epi64(pair[0], pair[1]));
    }
}
#endif

INLINE void drain_columns(const uint64_t *restrict columns, const uint16_t *picks, size_t count,
                          uint32_t limbs, uint64_t *restrict sets) {
    size_t i = 0;
#if PART_BYTES >= 32
    for (; !picks && limbs >= 4 && i + 4 <= count; i += 4)
        for (size_t w = 0; w < limbs; w += 4)
            scatter_limbs(columns + i, MIN(w, limbs - 4), limbs, sets + i * limbs);
#endif
    for (; i < count; i++) {
        const uint64_t *set = columns + (picks ? picks[i] : i);
        UNROLL for (size_t w = 0; w < limbs; w++) sets[i * limbs + w] = set[w * BLOCK_SETS];
    }
}

#endif
