/* Picks the states of one core, for a sample of up to 64 images with one limb for each state.
 *
 * The core takes, again and again, the state that the fewest of its images lack, and gives those
 * up. */
#ifndef SYNCHRO_CORES_SIMD_PICK_H
#define SYNCHRO_CORES_SIMD_PICK_H

#include "cores/simd/arena.h"
#include "sets/simd/lanes.h"

INLINE uint32_t count_bits(uint64_t bits) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    return set_size(&bits, 1);
#else
    return (uint32_t)__builtin_popcountll(bits);
#endif
}

enum { ROW_BITS = 10 };

/* A row's key is the members that it would cost, less one, above its number. So the least key names
 * the best row, and the key of a row that costs nothing wraps round to the top. */
struct rating {
    uint64_t free; /* bit row % 64: the row costs no member */
    uint32_t best; /* the least key */
};

/* Each version rates up to 64 rows, from `first` on, by the members of `served` that they lack. */
#if PART_BYTES == 64
INLINE part count_bits_each(part bits) {
    const __m512i nibble = _mm512_set1_epi8(15);
    const __m512i table = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
    __m512i low = _mm512_shuffle_epi8(table, (__m512i)bits & nibble);
    __m512i high = _mm512_shuffle_epi8(table, (__m512i)(bits >> 4) & nibble);
    return (part)_mm512_sad_epu8(_mm512_add_epi8(low, high), _mm512_setzero_si512());
}

INLINE struct rating rate_rows(const uint64_t *lacks, uint32_t first, uint32_t end,
                               uint64_t served) {
    uint64_t free = 0;
    __m512i least = _mm512_set1_epi32(-1);
    part rows = (part){0, 1, 2, 3, 4, 5, 6, 7} + first - (1 << ROW_BITS);
    for (uint32_t row = first; row < end; row += 8) {
        part lost = *(const part *)(lacks + row) & served;
        part keys = (count_bits_each(lost) << ROW_BITS) + rows;
        free |= (uint64_t)_mm512_testn_epi64_mask((__m512i)lost, (__m512i)lost) << row % 64;
        least = _mm512_min_epu32(least, (__m512i)keys);
        rows += 8;
    }
    const __mmask16 low_halves = 0x5555;
    return (struct rating){free, _mm512_mask_reduce_min_epu32(low_halves, least)};
}
#elif PART_BYTES == 32
INLINE part count_bits_each(part bits) {
    const __m256i nibble = _mm256_set1_epi8(15);
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_set_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100));
    __m256i low = _mm256_shuffle_epi8(table, (__m256i)bits & nibble);
    __m256i high = _mm256_shuffle_epi8(table, (__m256i)(bits >> 4) & nibble);
    return (part)_mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

INLINE uint32_t least_low_half(__m256i keys) {
    __m128i two = _mm_min_epu32(_mm256_castsi256_si128(keys), _mm256_extracti128_si256(keys, 1));
    __m128i one = _mm_min_epu32(two, _mm_srli_si128(two, 8));
    return (uint32_t)_mm_cvtsi128_si32(one);
}

INLINE struct rating rate_rows(const uint64_t *lacks, uint32_t first, uint32_t end,
                               uint64_t served) {
    uint64_t free = 0;
    __m256i least = _mm256_set1_epi32(-1);
    part rows = (part){0, 1, 2, 3} + first - (1 << ROW_BITS);
    for (uint32_t row = first; row < end; row += 4) {
        part lost = *(const part *)(lacks + row) & served;
        part keys = (count_bits_each(lost) << ROW_BITS) + rows;
        uint64_t wrapped = (uint64_t)_mm256_movemask_pd((__m256d)keys);
        free |= wrapped << row % 64;
        least = _mm256_min_epu32(least, (__m256i)keys);
        rows += 4;
    }
    return (struct rating){free, least_low_half(least)};
}
#else
INLINE struct rating rate_rows(const uint64_t *lacks, uint32_t first, uint32_t end,
                               uint64_t served) {
    struct rating rating = {0, UINT32_MAX};
    for (uint32_t row = end; row-- > first;) {
        uint32_t lost = count_bits(lacks[row] & served);
        uint32_t key = ((lost - 1) << ROW_BITS) + row;
        rating.free = 2 * rating.free + !lost;
        rating.best = MIN(rating.best, key);
    }
    return rating;
}
#endif

/* Picks up to `core_size` rows, and returns how many. Narrows `members` to those that hold them
 * all, and never to none. Of equally good rows, the first wins. */
static uint32_t pick_states(const uint64_t *lacks, uint32_t rows, uint32_t core_size,
                            uint64_t *members, uint16_t *picks) {
    uint64_t served = *members, taken[GUARD_MAX_LIMBS] = {0};
    for (uint32_t count = 0;;) {
        uint32_t best = UINT32_MAX;
        for (uint32_t first = 0; first < rows; first += 64) {
            struct rating rating = rate_rows(lacks, first, MIN(first + 64, rows), served);
            uint64_t free = rating.free;
            best = MIN(best, rating.best);
            for (uint64_t bits = free & ~taken[first / 64]; bits && count < core_size;
                 bits &= bits - 1)
                picks[count++] = (uint16_t)(first + lowest_bit(bits));
            taken[first / 64] = free;
        }
        if (count < core_size && (best >> ROW_BITS) + 1 < count_bits(served)) {
            best %= 1U << ROW_BITS;
            served &= ~lacks[best];
            set_add(taken, best);
            picks[count++] = (uint16_t)best;
            if (count < core_size)
                continue;
        }
        *members = served;
        return count;
    }
}

#endif
