/* Images and preimages of a block, and what is dropped inside it. */
#ifndef SYNCHRO_SETS_SIMD_STEP_H
#define SYNCHRO_SETS_SIMD_STEP_H

#include "sets/simd/slice.h"

static void move_rows(const struct table *table, const uint16_t *map, bool forward,
                      const lanes *from, lanes *to) {
    uint32_t states = table->states, q = 0;
    for (; !forward && q < states; q++)
        to[q] = from[map[q]];
    for (; q < 64 * table->limbs; q++)
        to[q] = lanes_fill(0);
    for (q = 0; forward && q < states; q++)
        to[map[q]] = lanes_or(to[map[q]], from[q]);
}

INLINE uint32_t row_hash(const lanes *row) {
    const uint64_t *w = (const uint64_t *)row;
    uint64_t sum = w[0] + 3 * w[1] + 5 * w[2] + 9 * w[3];
    sum = (sum << 7 | sum >> 57) + w[4] + 3 * w[5] + 5 * w[6] + 9 * w[7];
    return (uint32_t)((sum ^ sum >> 32) * 0x9e3779b97f4a7c15U >> 32);
}

/* Neighbours in word order use few states (images) or few kinds of states (preimages), so they are
 * compared on a shorter block, without empty or repeated rows. That changes nothing about which set
 * contains which. After every 64 rows comes one that all sets pass. */
struct short_block {
    lanes *rows, *columns;
    uint32_t limbs;
};

enum { SHORT_PITCH = 65 };

/* `slots` has room for 5 entries a state. Returns the sets that are not empty. */
static lanes shorten(const lanes *rows, uint32_t states, uint32_t *slots, struct short_block *out) {
    uint32_t *twins = slots + 4 * (size_t)states, kept = 0;
    memset(slots, 0xff, 4 * (size_t)states * sizeof *slots);
    for (uint32_t q = 0; q < states; q++)
        twins[q] = (uint32_t)((uint64_t)row_hash(&rows[q]) * 4 * states >> 32);
    for (uint32_t q = 0; q < states; q++) {
        uint32_t *slot = &slots[twins[q]];
        twins[q] = MIN(*slot, q);
        *slot = q;
    }
    lanes used = lanes_fill(0);
    for (uint32_t first = 0; first < states; first += 64) {
        uint64_t fresh = 0;
        for (uint32_t q = MIN(first + 64, states); q-- > first;)
            fresh = 2 * fresh + (lanes_any(rows[q]) &
                                 ((twins[q] == q) | lanes_any(lanes_xor(rows[q], rows[twins[q]]))));
        for (; fresh; fresh &= fresh - 1, kept++)
            used = lanes_or(used, out->rows[kept + kept / 64] = rows[first + lowest_bit(fresh)]);
    }
    for (; kept % 64; kept++)
        out->rows[kept + kept / 64] = lanes_fill(0);
    out->limbs = kept / 64;
    for (size_t w = 0; w < out->limbs; w++) {
        out->rows[SHORT_PITCH * w + 64] = lanes_fill(UINT64_MAX);
        transpose(out->rows + SHORT_PITCH * w, out->columns + 64 * w, 1);
    }
    return used;
}

/* The sets of `among` that contain set i. A few members of each limb are taken without a branch,
 * and mostly leave none. */
INLINE lanes supersets(const struct short_block *block, uint32_t limbs, uint32_t i, lanes among) {
    const uint64_t *set = (const uint64_t *)block->columns + i;
    const int eager = limbs == 1 ? 6 : 4;
    uint64_t left = 0;
    UNROLL_BY(2) for (size_t w = 0; w < limbs; w++) {
        uint64_t bits = set[w * BLOCK_SETS];
        UNROLL for (int j = 0; j < eager; j++, bits &= bits - 1) among =
            lanes_and(among, block->rows[SHORT_PITCH * w + lowest_bit(bits)]);
        left |= bits;
    }
    if (__builtin_expect((left != 0) & lanes_any(among), 0))
        for (size_t w = 0; w < limbs; w++)
            for (uint64_t bits = set[w * BLOCK_SETS]; bits; bits &= bits - 1)
                among = lanes_and(among, block->rows[SHORT_PITCH * w + lowest_bit(bits)]);
    return among;
}

/* Whatever a limb does for a superset of X, it does for X. Of equal sets, one stays. */
INLINE lanes keep_minimal(const struct short_block *block, uint32_t limbs, uint32_t count,
                          lanes alive) {
    for (uint32_t i = 0; i < count; i++) {
        lanes self = lanes_only(i);
        if (lanes_any(lanes_and(alive, self)))
            alive = lanes_minus(alive, supersets(block, limbs, i, lanes_minus(alive, self)));
    }
    return alive;
}

/* The numbers of the sets in `a`, rising, and up to SPARE_PICKS more entries. */
static uint32_t list_in_order(lanes a, uint16_t *sets) {
    uint32_t count = 0;
#if PART_BYTES == 64
    /* The upper half looks one bit further, so a step takes 16 sets. */
    __m512i numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m256i halves[2] = {_mm512_cvtepi64_epi32((__m512i)a.p[0]),
                         _mm512_cvtepi64_epi32((__m512i)(a.p[0] >> 32))};
    for (int half = 0; half < 2; half++) {
        __m512i bits = _mm512_inserti64x4(_mm512_castsi256_si512(halves[half]),
                                          _mm256_srli_epi32(halves[half], 1), 1);
        for (int step = 0; step < 16; step++, bits = _mm512_srli_epi32(bits, 2)) {
            __mmask16 some = _mm512_test_epi32_mask(bits, _mm512_set1_epi32(1));
            _mm256_storeu_si256((void *)(sets + count),
                                _mm512_cvtepi32_epi16(_mm512_maskz_compress_epi32(some, numbers)));
            count += (uint32_t)__builtin_popcount(some);
            numbers = _mm512_add_epi32(numbers, _mm512_set1_epi32(16));
        }
    }
#else
    uint64_t limbs[8];
    lanes_store(limbs, a);
    for (uint32_t first = 0; first < BLOCK_SETS; first += 8) {
        UNROLL for (uint32_t w = 0; w < 8; w++) {
            sets[count] = (uint16_t)(first + w);
            count += limbs[w] & 1;
            limbs[w] >>= 1;
        }
    }
#endif
    return count;
}

/* Whatever lies inside a subset of Y lies inside Y. Of `sets`, those that have a superset are
 * marked first, each on its own; then each goes only if one that is still there covers it. */
INLINE lanes keep_maximal(const struct short_block *block, uint32_t limbs, const uint16_t *sets,
                          uint32_t count, lanes alive) {
    for (uint32_t first = 0; first < count; first += 64) {
        const uint16_t *tried = sets + first;
        lanes above[64];
        uint64_t covered = 0;
        for (uint32_t i = MIN(64, count - first); i--;) {
            above[i] = supersets(block, limbs, tried[i], lanes_minus(alive, lanes_only(tried[i])));
            covered = 2 * covered + lanes_any(above[i]);
        }
        for (; covered; covered &= covered - 1) {
            uint64_t goes = lanes_any(lanes_and(above[lowest_bit(covered)], alive));
            alive = lanes_minus(
                alive, lanes_and(lanes_only(tried[lowest_bit(covered)]), lanes_fill(-goes)));
        }
    }
    return alive;
}

static size_t block_step(const struct table *table, const uint16_t *map, enum step_kind kind,
                         const uint64_t *sets, size_t count, uint64_t *out, void *scratch) {
    uint32_t limbs = table->limbs;
    lanes *rows = scratch, *spare = rows + 64 * (size_t)limbs;
    slice(sets, limbs, NULL, count, limbs, map ? spare : rows);
    if (map)
        move_rows(table, map, kind == MINIMAL_IMAGES, spare, rows);
    if (kind == ALL_PREIMAGES) {
        transpose(rows, rows, limbs);
        BY_WIDTH(limbs, drain_columns((uint64_t *)rows, NULL, count, LIMBS, out))
        return count;
    }

    uint16_t picks[BLOCK_SETS + SPARE_PICKS];
    struct short_block block = {.rows = spare, .columns = spare + SHORT_PITCH * (size_t)limbs};
    lanes alive =
        shorten(rows, table->states, (uint32_t *)(block.columns + 64 * (size_t)limbs), &block);
    if (kind == MINIMAL_IMAGES) {
        if (table->doomed < table->states)
            alive = lanes_minus(alive, rows[table->doomed]);
        alive = keep_minimal(&block, block.limbs, (uint32_t)count, alive);
    } else {
        /* Ghosts that are left out anyway only cover others. */
        lanes ghosts = kind == NEW_PREIMAGES && table->ghost < table->states ? rows[table->ghost]
                                                                             : lanes_fill(0);
        uint32_t tried = list_in_order(lanes_minus(alive, ghosts), picks);
        alive = block.limbs == 1   ? keep_maximal(&block, 1, picks, tried, alive)
                : block.limbs == 2 ? keep_maximal(&block, 2, picks, tried, alive)
                                   : keep_maximal(&block, block.limbs, picks, tried, alive);
        alive = lanes_minus(alive, ghosts);
    }

    uint32_t kept = list_in_order(alive, picks);
    transpose(rows, rows, limbs);
    BY_WIDTH(limbs, drain_columns((uint64_t *)rows, picks, kept, LIMBS, out))
    return kept;
}

#endif
