/* Finding the tuples of a shelf that lie inside a set: first the keys, then the bins. */
#ifndef SYNCHRO_EXACT_TUPLES_SIMD_BINS_H
#define SYNCHRO_EXACT_TUPLES_SIMD_BINS_H

#include "exact/tuples/kernels.h"
#include "sets/simd/lanes.h"

enum { PART_LIMBS = PART_BYTES / 8, BIN_LIMB_WORK = 4, BLOCK_WORK = 20 };

/* Bit i says whether limb i is zero. */
INLINE uint64_t zero_limbs(part a) {
#if PART_BYTES == 64
    return _mm512_testn_epi64_mask((__m512i)a, (__m512i)a);
#elif PART_BYTES == 32
    return (uint64_t)_mm256_movemask_pd((__m256d)(a == 0));
#else
    return (uint64_t)(a[0] == 0) | (uint64_t)(a[1] == 0) << 1;
#endif
}

/* Bit i says whether tuple i of the bin lies in the set. */
INLINE uint64_t tuples_inside(const struct shelf *shelf, size_t bin, const uint64_t *set,
                              size_t limbs) {
    const part *columns = (const part *)shelf_bin(shelf, bin, limbs);
    uint64_t inside = 0;
    UNROLL for (size_t i = 0; i < BIN_TUPLES / PART_LIMBS; i++) {
        part outside = {0};
        UNROLL for (size_t w = 0; w < limbs; w++) outside |=
            columns[w * (BIN_TUPLES / PART_LIMBS) + i] & ~set[w];
        inside |= zero_limbs(outside) << i * PART_LIMBS;
    }
    return inside & (((uint64_t)1 << shelf->counts[bin]) - 1);
}

/* Lists the states that some key holds and the set lacks. Returns how many there are. */
INLINE size_t list_lacking(const struct shelf *shelf, const uint64_t *set, size_t limbs,
                           uint32_t *lacking) {
    size_t count = 0;
    for (size_t w = 0; w < limbs; w++)
        for (uint64_t bits = shelf->keys[w] & ~set[w]; bits; bits &= bits - 1)
            lacking[count++] = (uint32_t)(64 * w) + lowest_bit(bits);
    return count;
}

/* Lists the bins of a block whose keys hold none of the `count` states in the shelver's numbers. */
INLINE size_t list_bins(const struct shelf *shelf, struct shelver *shelver, size_t block,
                        size_t count, uint32_t *bins) {
    size_t states = shelver->table->states;
    const lanes *rows = (const lanes *)shelf_block(shelf, block, states);
    const uint32_t *lacking = shelver->numbers;
    lanes barred = lanes_fill(0);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++) barred =
        lanes_or(barred, rows[lacking[i]]);
    size_t found = lanes_list(lanes_minus(rows[states], barred), block * BLOCK_SETS, bins);
    shelver->work += BLOCK_WORK + count + found * shelver->table->limbs * BIN_LIMB_WORK;
    return found;
}

/* The newest bins come first, and the first block with a witness is the last. */
INLINE void find_of_width(const struct shelf *shelf, struct shelver *shelver, const uint64_t *set,
                          size_t limbs, uint32_t bound, struct witnesses *witnesses) {
    uint32_t bins[BLOCK_SETS + SPARE_PICKS];
    size_t lacking = list_lacking(shelf, set, limbs, shelver->numbers);
    for (size_t block = ceil_div(shelf->bins, BLOCK_SETS); block && !witnesses->count; block--) {
        size_t count = list_bins(shelf, shelver, block - 1, lacking, bins);
        for (size_t i = 0; i < count; i++) {
            uint64_t inside = tuples_inside(shelf, bins[i], set, limbs);
            for (; inside && witnesses->count < MOST_WITNESSES; inside &= inside - 1) {
                uint64_t *tuple = witnesses->tuples + witnesses->count * limbs;
                bin_get(shelf_bin(shelf, bins[i], limbs), lowest_bit(inside), limbs, tuple);
                witnesses->bounds[witnesses->count] = bound;
                witnesses->count++;
            }
        }
    }
}

static void find(const struct shelf *shelf, struct shelver *shelver, const uint64_t *set,
                 uint32_t bound, struct witnesses *witnesses) {
    BY_WIDTH(shelver->table->limbs, find_of_width(shelf, shelver, set, LIMBS, bound, witnesses))
}

static size_t choose_bin(const struct shelf *shelf, struct shelver *shelver,
                         const uint64_t *tuple) {
    uint32_t limbs = shelver->table->limbs;
    uint32_t bins[BLOCK_SETS + SPARE_PICKS];
    size_t lacking = list_lacking(shelf, tuple, limbs, shelver->numbers);
    size_t best = 0;
    uint32_t longest = 0;
    for (size_t block = 0; block < ceil_div(shelf->bins, BLOCK_SETS); block++) {
        size_t count = list_bins(shelf, shelver, block, lacking, bins);
        for (size_t i = 0; i < count; i++) {
            if (tuples_inside(shelf, bins[i], tuple, limbs))
                return NO_BIN;
            uint32_t length = set_size(shelf_key(shelf, bins[i], limbs), limbs);
            if (length > longest) {
                best = bins[i];
                longest = length;
            }
        }
    }
    return best;
}

#endif
