/* Finding the tuples of a shelf that lie inside a set: first the keys, then the bins. */
#ifndef SYNCHRO_EXACT_TUPLES_SIMD_BINS_H
#define SYNCHRO_EXACT_TUPLES_SIMD_BINS_H

#include "exact/tuples/kernels.h"
#include "sets/simd/lanes.h"

enum { PART_LIMBS = PART_BYTES / 8, TRAY_LIMB_WORK = 4, BLOCK_WORK = 100 };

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

/* Bit i says whether place i of the tray holds a tuple that lies in the set. */
INLINE uint64_t places_inside(const uint64_t *tray, const uint64_t *set, size_t limbs) {
    const part *columns = (const part *)tray;
    uint64_t inside = 0;
    UNROLL for (size_t i = 0; i < PARTS; i++) {
        part outside = {0};
        UNROLL for (size_t w = 0; w < limbs; w++) outside |= columns[w * PARTS + i] & ~set[w];
        inside |= zero_limbs(outside) << i * PART_LIMBS;
    }
    return inside;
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
    UNROLL_BY(4) for (size_t i = 0; i < count; i++) barred = lanes_or(barred, rows[lacking[i]]);
    size_t found = lanes_list(lanes_minus(rows[states], barred), block * BLOCK_SETS, bins);
    shelver->work += BLOCK_WORK + count;
    return found;
}

/* Lists the trays in use of some bins, and up to BIN_TRAYS spare entries. */
INLINE size_t list_trays(const struct shelf *shelf, const uint32_t *bins, size_t bin_count,
                         uint32_t *trays) {
    size_t count = 0;
    for (size_t i = 0; i < bin_count; i++) {
        UNROLL for (uint32_t j = 0; j < BIN_TRAYS; j++) trays[count + j] = bins[i] * BIN_TRAYS + j;
        count += (shelf->counts[bins[i]] + TRAY_TUPLES - 1U) / TRAY_TUPLES;
    }
    return count;
}

static void add_from_tray(const struct shelf *shelf, size_t tray, uint64_t places, size_t limbs,
                          uint32_t bound, struct witnesses *witnesses) {
    size_t bin = tray / BIN_TRAYS;
    for (; places && witnesses->count < MOST_WITNESSES; places &= places - 1) {
        size_t place = tray % BIN_TRAYS * TRAY_TUPLES + lowest_bit(places);
        if (place >= shelf->counts[bin])
            return;
        uint64_t *tuple = witnesses->tuples + witnesses->count * limbs;
        bin_get(shelf_bin(shelf, bin, limbs), place, limbs, tuple);
        witnesses->bounds[witnesses->count] = bound;
        witnesses->count++;
    }
}

/* The newest bins come first, and the first block with a witness is the last. */
INLINE void find_of_width(const struct shelf *shelf, struct shelver *shelver, const uint64_t *set,
                          size_t limbs, uint32_t bound, struct witnesses *witnesses) {
    uint32_t bins[BLOCK_SETS + SPARE_PICKS];
    uint32_t trays[BLOCK_SETS * BIN_TRAYS];
    size_t tray_limbs = TRAY_TUPLES * limbs;
    size_t lacking = list_lacking(shelf, set, limbs, shelver->numbers);
    for (size_t block = ceil_div(shelf->bins, BLOCK_SETS); block && !witnesses->count; block--) {
        size_t bin_count = list_bins(shelf, shelver, block - 1, lacking, bins);
        size_t count = list_trays(shelf, bins, bin_count, trays);
        for (size_t i = 0; i < count; i++)
            UNROLL for (size_t w = 0; w < limbs; w++)
                __builtin_prefetch(shelf->tuples + trays[i] * tray_limbs + w * TRAY_TUPLES);
        for (size_t i = 0; i < count; i++) {
            uint64_t places = places_inside(shelf->tuples + trays[i] * tray_limbs, set, limbs);
            if (__builtin_expect(places != 0, 0))
                add_from_tray(shelf, trays[i], places, limbs, bound, witnesses);
        }
        shelver->work += count * limbs * TRAY_LIMB_WORK;
    }
}

static void find(const struct shelf *shelf, struct shelver *shelver, const uint64_t *set,
                 uint32_t bound, struct witnesses *witnesses) {
    BY_WIDTH(shelver->table->limbs, find_of_width(shelf, shelver, set, LIMBS, bound, witnesses))
}

#endif
