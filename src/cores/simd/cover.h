/* A few cores such that each of many images contains one: a greedy set cover, chosen on samples.
 *
 * A sample is up to 64 images that have no core yet, folded into one limb for each state. A core
 * takes, again and again, the state that the fewest of its images lack, and gives those up. */
#ifndef SYNCHRO_CORES_SIMD_COVER_H
#define SYNCHRO_CORES_SIMD_COVER_H

#include "cores/simd/arena.h"
#include "sets/simd/lanes.h"

#include <assert.h>
#include <string.h>

static void rows_unite(const uint64_t *a, const uint64_t *b, size_t limbs, uint64_t *out) {
    for (size_t w = 0; w < limbs; w += BLOCK_LIMBS)
        *(lanes *)(out + w) = lanes_or(*(const lanes *)(a + w), *(const lanes *)(b + w));
}

/* Each bit of the sample is the first open image that has this place in its limb. */
struct open_sample {
    uint64_t members;
    bool whole; /* no other image is open */
    uint32_t blocks;
    size_t offsets[64];
    lanes masks[64];
    _Alignas(64) uint64_t lacks[GUARD_MAX_STATES]; /* by row: the members without that state */
};

static void draw_sample(const struct images *images, struct open_sample *sample) {
    uint64_t members = 0, left_out = 0;
    uint32_t blocks = 0;
    for (size_t at = 0; at < images->blocks * BLOCK_LIMBS && (~members || !left_out);
         at += BLOCK_LIMBS) {
        const uint64_t *open = images->open + at, before = members;
        if (!lanes_any(*(const lanes *)open))
            continue;
        uint64_t mask[BLOCK_LIMBS];
        UNROLL for (size_t w = 0; w < BLOCK_LIMBS; w++) {
            mask[w] = open[w] & ~members;
            left_out |= open[w] & members;
            members |= open[w];
        }
        if (members == before)
            continue;
        sample->offsets[blocks] = at;
        memcpy(&sample->masks[blocks++], mask, sizeof mask);
    }
    sample->members = members;
    sample->whole = !left_out;
    sample->blocks = blocks;
}

INLINE uint64_t fold_limbs(lanes a) {
    part all = a.p[0];
    UNROLL for (int p = 1; p < PARTS; p++) all |= a.p[p];
#if PART_BYTES == 64
    return (uint64_t)_mm512_reduce_or_epi64((__m512i)all);
#else
    uint64_t limb = 0;
    UNROLL for (int i = 0; i < PART_BYTES / 8; i++) limb |= all[i];
    return limb;
#endif
}

static void fold_rows(const struct images *images, struct open_sample *sample) {
    enum { TOGETHER = 4 };
    uint32_t first = 0;
    for (; first < images->count; first += TOGETHER) {
        const uint64_t *rows[TOGETHER];
        lanes held[TOGETHER];
        UNROLL for (uint32_t i = 0; i < TOGETHER; i++) {
            rows[i] = images->rows[MIN(first + i, images->count - 1)];
            held[i] = lanes_fill(0);
        }
        for (uint32_t b = 0; b < sample->blocks; b++) {
            UNROLL for (uint32_t i = 0; i < TOGETHER; i++) held[i] =
                lanes_or(held[i], lanes_and(sample->masks[b],
                                            *(const lanes *)(rows[i] + sample->offsets[b])));
        }
        UNROLL for (uint32_t i = 0; i < TOGETHER; i++) sample->lacks[first + i] =
            ~fold_limbs(held[i]);
    }
    for (first = images->count; first % 8; first++)
        sample->lacks[first] = UINT64_MAX;
}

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
static uint32_t pick_states(const struct open_sample *sample, uint32_t rows, uint32_t core_size,
                            uint64_t *members, uint16_t *picks) {
    uint64_t served = *members, taken[GUARD_MAX_LIMBS] = {0};
    for (uint32_t count = 0;;) {
        uint32_t best = UINT32_MAX;
        for (uint32_t first = 0; first < rows; first += 64) {
            struct rating rating = rate_rows(sample->lacks, first, MIN(first + 64, rows), served);
            uint64_t free = rating.free;
            best = MIN(best, rating.best);
            for (uint64_t bits = free & ~taken[first / 64]; bits && count < core_size;
                 bits &= bits - 1)
                picks[count++] = (uint16_t)(first + lowest_bit(bits));
            taken[first / 64] = free;
        }
        if (count < core_size && (best >> ROW_BITS) + 1 < count_bits(served)) {
            best %= 1U << ROW_BITS;
            served &= ~sample->lacks[best];
            set_add(taken, best);
            picks[count++] = (uint16_t)best;
            if (count < core_size)
                continue;
        }
        *members = served;
        return count;
    }
}

static void close_images(const struct images *images, size_t first_open, const uint16_t *picks,
                         uint32_t count) {
    for (size_t first = first_open - first_open % GROUP_BLOCKS; first < images->blocks;
         first += GROUP_BLOCKS) {
        lanes *open = (lanes *)images->open + first, all[GROUP_BLOCKS];
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) all[b] = open[b];
        for (uint32_t i = 0; i < count; i++) {
            const lanes *row = (const lanes *)images->rows[picks[i]] + first;
            UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) all[b] = lanes_and(all[b], row[b]);
        }
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) open[b] = lanes_xor(open[b], all[b]);
    }
}

/* An image is closed only by a core whose every state it holds, and the loop ends only when none is
 * open. So the samples decide how many cores there are, and never whether they suffice. */
static size_t images_cover(const struct images *images, uint32_t core_size, uint16_t *out) {
    size_t made = 0, width = (size_t)guards_for(core_size) * GUARD_STATES;
    struct open_sample sample;
    for (sample.whole = false; !sample.whole;) {
        draw_sample(images, &sample);
        fold_rows(images, &sample);
        uint64_t left = sample.members;
        uint32_t enough = sample.whole ? 0 : count_bits(left) / COVER_LEFT_SHARE;
        for (; count_bits(left) > enough; made++, out += width) {
            uint16_t picks[CORE_MAX_STATES];
            uint64_t served = left;
            uint32_t count = pick_states(&sample, images->count, core_size, &served, picks);
            assert(served && !(served & ~left));
            left &= ~served;
            if (!sample.whole)
                close_images(images, sample.offsets[0] / BLOCK_LIMBS, picks, count);
            for (uint32_t i = 0; i < width; i++)
                out[i] = i < count ? images->names[picks[i]] : GUARD_PADDING;
        }
    }
    return made;
}

#endif
