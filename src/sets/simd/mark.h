/* Scores and hashes of whole sets, for the beam. */
#ifndef SYNCHRO_SETS_SIMD_MARK_H
#define SYNCHRO_SETS_SIMD_MARK_H

#include "base/util.h"
#include "sets/simd.h"
#include "sets/simd/lanes.h"

#include <string.h>

static const uint64_t FIRST_FACTOR = 0x9e3779b97f4a7c15U, FACTOR_STEP = 0x3c6ef372fe94f82aU;

#if PART_BYTES == 64
/* A limb of a set is a mask over 64 weights, and eight such sums fit their bytes. The sums of the
 * eight limbs `from` on are added to the marks, with the hash still unmixed in `hashes`. */
static void mark_stripe(const uint64_t *sets, size_t count, uint32_t limbs, uint32_t from,
                        const uint64_t *planes, uint32_t plane_count, struct set_mark *marks,
                        uint64_t *hashes) {
    uint32_t some = MIN(limbs - from, 8);
    __m512i weights[8];
    part factors;
    UNROLL for (uint32_t w = 0; w < 8; w++) {
        weights[w] = _mm512_setzero_si512();
        for (size_t plane = 0; w < some && plane < plane_count; plane++)
            weights[w] |=
                _mm512_maskz_set1_epi8(planes[plane * limbs + from + w], (char)(1 << plane));
        factors[w] = w < some ? FIRST_FACTOR + FACTOR_STEP * (from + w) : 0;
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t *set = sets + i * limbs + from;
        __m512i sum = _mm512_setzero_si512();
        UNROLL for (uint32_t w = 0; w < 8; w++) sum =
            _mm512_mask_add_epi8(sum, w < some ? set[w] : 0, sum, weights[w]);
        part bits = (part)_mm512_maskz_loadu_epi64((__mmask8)((1U << some) - 1), set);
        bits = (bits ^ bits >> 29) * factors;
        bits += (part)_mm512_shuffle_i64x2((__m512i)bits, (__m512i)bits, 0x4e);
        bits += (part)_mm512_shuffle_i64x2((__m512i)bits, (__m512i)bits, 0xb1);
        hashes[i] += bits[0] + bits[1];
        __m128i sums = _mm512_cvtepi64_epi16(_mm512_sad_epu8(sum, _mm512_setzero_si512()));
        uint64_t four = (uint64_t)_mm_cvtsi128_si64(sums) + (uint64_t)_mm_extract_epi64(sums, 1);
        marks[i].score += (uint32_t)(four * 0x0001000100010001 >> 48);
    }
}

static void block_mark(const uint64_t *sets, size_t count, uint32_t limbs, const uint64_t *planes,
                       uint32_t plane_count, struct set_mark *marks) {
    for (size_t first = 0; first < count; first += BLOCK_SETS) {
        uint64_t hashes[BLOCK_SETS] = {0};
        size_t some = MIN(BLOCK_SETS, count - first);
        memset(marks + first, 0, some * sizeof *marks);
        for (uint32_t from = 0; from < limbs; from += 8)
            mark_stripe(sets + first * limbs, some, limbs, from, planes, plane_count, marks + first,
                        hashes);
        for (size_t i = 0; i < some; i++)
            marks[first + i].hash = (uint32_t)mix64(hashes[i]);
    }
}
#else
INLINE void mark_sets(const uint64_t *sets, size_t count, uint32_t limbs, const uint64_t *planes,
                      uint32_t plane_count, struct set_mark *marks) {
    for (size_t i = 0; i < count; i++, sets += limbs) {
        uint64_t hash = 0;
        uint32_t score = 0;
        for (uint32_t w = 0; w < limbs; w++)
            hash += (sets[w] ^ sets[w] >> 29) * (FIRST_FACTOR + FACTOR_STEP * w);
        for (size_t plane = plane_count; plane--;) {
            score *= 2;
            for (uint32_t w = 0; w < limbs; w++)
                score += (uint32_t)__builtin_popcountll(sets[w] & planes[plane * limbs + w]);
        }
        marks[i] = (struct set_mark){score, (uint32_t)mix64(hash)};
    }
}

static void block_mark(const uint64_t *sets, size_t count, uint32_t limbs, const uint64_t *planes,
                       uint32_t plane_count, struct set_mark *marks) {
    BY_WIDTH(limbs, mark_sets(sets, count, LIMBS, planes, plane_count, marks))
}
#endif

#endif
