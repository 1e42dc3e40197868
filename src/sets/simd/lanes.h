/* A row of 512 bits, one for each set of a block, in as many registers as it takes.
 *
 * Hot loops here gather flags in a register rather than store to a place that depends on them.
 * Where speculative store bypass is off, as on many virtual machines, later loads wait for that.
 *
 * Set i of the block is bit i / 8 of limb i % 8. */
#ifndef SYNCHRO_SETS_SIMD_LANES_H
#define SYNCHRO_SETS_SIMD_LANES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define PART_BYTES 64
#elif defined(__AVX2__)
#include <immintrin.h>
#define PART_BYTES 32
#else
#define PART_BYTES 16
#endif

#define INLINE static inline __attribute__((always_inline))
/* Unrolling and one copy for each width take the sanitizers minutes to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define UNROLL_BY(times)
#define WIDTH_CASES(call)
#else
#define PRAGMA(text) _Pragma(#text)
#define UNROLL_BY(times) PRAGMA(GCC unroll times)
#define FOUR_WIDTHS(a, b, c, d, call)                                                              \
    WIDTH_CASE(a, call) WIDTH_CASE(b, call) WIDTH_CASE(c, call) WIDTH_CASE(d, call)
#define WIDTH_CASES(call) FOUR_WIDTHS(1, 2, 3, 4, call) FOUR_WIDTHS(5, 6, 7, 8, call)
#endif

#define UNROLL UNROLL_BY(8)

enum { PARTS = 64 / PART_BYTES };

typedef uint64_t part __attribute__((vector_size(PART_BYTES), may_alias));
typedef uint64_t loose_part __attribute__((vector_size(PART_BYTES), may_alias, aligned(8)));
typedef struct __attribute__((may_alias)) {
    part p[PARTS];
} lanes;

#define LANES_MAP(expression)                                                                      \
    lanes out;                                                                                     \
    UNROLL for (int i = 0; i < PARTS; i++) out.p[i] = (expression);                                \
    return out

INLINE lanes lanes_fill(uint64_t limb) {
    LANES_MAP((part){0} | limb);
}

INLINE lanes lanes_load(const void *address) {
    LANES_MAP(((const loose_part *)address)[i]);
}

INLINE void lanes_store(void *address, lanes a) {
    UNROLL for (int i = 0; i < PARTS; i++)((loose_part *)address)[i] = a.p[i];
}

INLINE lanes lanes_and(lanes a, lanes b) {
    LANES_MAP(a.p[i] & b.p[i]);
}

INLINE lanes lanes_or(lanes a, lanes b) {
    LANES_MAP(a.p[i] | b.p[i]);
}

INLINE lanes lanes_xor(lanes a, lanes b) {
    LANES_MAP(a.p[i] ^ b.p[i]);
}

INLINE lanes lanes_minus(lanes a, lanes b) {
    LANES_MAP(a.p[i] & ~b.p[i]);
}

/* The lanes of `mask` from `a`, and the others from `b`. */
INLINE lanes lanes_pick(lanes mask, lanes a, lanes b) {
    LANES_MAP((mask.p[i] & a.p[i]) | (~mask.p[i] & b.p[i]));
}

INLINE bool lanes_any(lanes a) {
#if PART_BYTES == 64
    return _mm512_test_epi32_mask((__m512i)a.p[0], (__m512i)a.p[0]) != 0;
#elif PART_BYTES == 32
    __m256i both = (__m256i)(a.p[0] | a.p[1]);
    return !_mm256_testz_si256(both, both);
#else
    part all = a.p[0] | a.p[1] | a.p[2] | a.p[3];
    return (all[0] | all[1]) != 0;
#endif
}

INLINE lanes lanes_only(uint32_t set) {
    static const uint64_t limb_mask[15] = {[7] = UINT64_MAX};
    return lanes_and(lanes_load(limb_mask + 7 - set % 8), lanes_fill((uint64_t)1 << set / 8));
}

INLINE lanes lanes_first(uint32_t count) {
    uint64_t limbs[8];
    for (uint32_t w = 0; w < 8; w++) {
        uint32_t bits = (count + 7 - w) / 8;
        limbs[w] = bits == 64 ? UINT64_MAX : ((uint64_t)1 << bits) - 1;
    }
    return lanes_load(limbs);
}

/* 64 if there is none. */
INLINE uint32_t lowest_bit(uint64_t bits) {
#ifdef __BMI__
    return (uint32_t)_tzcnt_u64(bits);
#else
    return bits ? (uint32_t)__builtin_ctzll(bits) : 64;
#endif
}

/* Writes `base` plus the number of each set in `a`, in no fixed order, and up to 16 spare entries.
 * Returns how many sets there are. */
INLINE size_t lanes_list(lanes a, uint32_t base, uint32_t *out) {
    size_t count = 0;
#if PART_BYTES == 64
    __m512i bits = (__m512i)a.p[0];
    __m512i top = _mm512_add_epi32(
        _mm512_set1_epi32((int)base + 8 * 31),
        _mm512_setr_epi32(0, 256, 1, 257, 2, 258, 3, 259, 4, 260, 5, 261, 6, 262, 7, 263));
    for (__mmask16 some; (some = _mm512_test_epi32_mask(bits, bits));) {
        __m512i rest = _mm512_and_si512(bits, _mm512_add_epi32(bits, _mm512_set1_epi32(-1)));
        __m512i zeros = _mm512_lzcnt_epi32(_mm512_xor_si512(bits, rest));
        _mm512_storeu_si512(
            out + count,
            _mm512_maskz_compress_epi32(some, _mm512_sub_epi32(top, _mm512_slli_epi32(zeros, 3))));
        count += (size_t)__builtin_popcount(some);
        bits = rest;
    }
#else
    if (!lanes_any(a))
        return 0;
    uint64_t limbs[8];
    lanes_store(limbs, a);
    UNROLL for (uint32_t w = 0; w < 8; w++) {
        uint32_t *next = out + count;
        count += (size_t)__builtin_popcountll(limbs[w]);
        do {
            UNROLL for (int j = 0; j < 4; j++, limbs[w] &= limbs[w] - 1) *next++ =
                base + w + 8 * lowest_bit(limbs[w]);
        } while (limbs[w]);
    }
#endif
    return count;
}

/* Runs `call` with WORDS as a constant for the common widths, so that its loops unroll. */
#define WIDTH_CASE(width, call)                                                                    \
    case width: {                                                                                  \
        enum { LIMBS = (width) };                                                                  \
        call;                                                                                      \
        break;                                                                                     \
    }
#define BY_WIDTH(limbs, call)                                                                      \
    switch (limbs) {                                                                               \
        WIDTH_CASES(call)                                                                          \
    default: {                                                                                     \
        const uint32_t LIMBS = (limbs);                                                            \
        call;                                                                                      \
    }                                                                                              \
    }

#endif
