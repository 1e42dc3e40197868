/* Transposes eight matrices of 64 x 64 bits at once: one in each limb of 64 rows. */
#ifndef SYNCHRO_SETS_SIMD_TRANSPOSE_H
#define SYNCHRO_SETS_SIMD_TRANSPOSE_H

#include "sets/simd/lanes.h"

INLINE void exchange(part *low, part *high, int shift, uint64_t mask) {
    part a = *low, b = *high;
#if PART_BYTES == 64
    if (shift >= 8) { /* whole bytes move with one masked shuffle each way */
        __m512i swap =
            _mm512_xor_si512(_mm512_set4_epi32(0x0f0e0d0c, 0x0b0a0908, 0x07060504, 0x03020100),
                             _mm512_set1_epi8((char)(shift / 8)));
        __mmask64 lower = shift == 8    ? 0x5555555555555555
                          : shift == 16 ? 0x3333333333333333
                                        : 0x0f0f0f0f0f0f0f0f;
        *low = (part)_mm512_mask_shuffle_epi8((__m512i)a, ~lower, (__m512i)b, swap);
        *high = (part)_mm512_mask_shuffle_epi8((__m512i)b, lower, (__m512i)a, swap);
        return;
    }
#elif PART_BYTES == 32
    if (shift >= 8) { /* whole bytes are blended */
        __m256i x = (__m256i)a, y = (__m256i)b;
        __m256i up = (__m256i)(b << shift), down = (__m256i)(a >> shift);
        *low = (part)(shift == 8    ? _mm256_blendv_epi8(up, x, _mm256_set1_epi16(0xff))
                      : shift == 16 ? _mm256_blend_epi16(x, up, 0xaa)
                                    : _mm256_blend_epi32(x, up, 0xaa));
        *high = (part)(shift == 8    ? _mm256_blendv_epi8(y, down, _mm256_set1_epi16(0xff))
                       : shift == 16 ? _mm256_blend_epi16(down, y, 0xaa)
                                     : _mm256_blend_epi32(down, y, 0xaa));
        return;
    }
#endif
    *low = (a & mask) | (b << shift & ~mask);
    *high = (a >> shift & mask) | (b & ~mask);
}

/* Three of the six rounds of a 64 x 64 transposition, on eight rows held in registers. */
INLINE void three_rounds(const part *from, part *to, int step, const uint64_t masks[3]) {
    part r[8];
    UNROLL for (int i = 0; i < 8; i++) r[i] = from[(ptrdiff_t)i * step * PARTS];
    UNROLL for (int round = 0; round < 3; round++) {
        UNROLL for (int i = 0; i < 8; i++) {
            if (!(i >> round & 1))
                exchange(&r[i], &r[i | 1 << round], step << round, masks[round]);
        }
    }
    UNROLL for (int i = 0; i < 8; i++) to[(ptrdiff_t)i * step * PARTS] = r[i];
}

/* Its own inverse; `to` may be `from`. */
static void transpose(const lanes *from, lanes *to, uint32_t limbs) {
    static const uint64_t fine[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f};
    static const uint64_t coarse[] = {0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};
    for (uint32_t w = 0; w < limbs; w++, from += 64, to += 64) {
        for (int i = 0; i < 64; i += 8)
            for (int p = 0; p < PARTS; p++)
                three_rounds(&from[i].p[p], &to[i].p[p], 1, fine);
        for (int i = 0; i < 8; i++)
            for (int p = 0; p < PARTS; p++)
                three_rounds(&to[i].p[p], &to[i].p[p], 8, coarse);
    }
}

#endif
