/* A quick test of a block of candidates, which few false ones pass.
 *
 * Each set is taken back through its own word, all in the same slices. If the word leads a base set
 * into the set, the preimage contains that base set, and so one of the base's cores. */
#ifndef SYNCHRO_CORES_SIMD_SIEVE_H
#define SYNCHRO_CORES_SIMD_SIEVE_H

#include "cores/sieve.h"
#include "sets/simd/slice.h"

INLINE lanes passing(const lanes *block, const struct guard *guard) {
    const uint64_t *limbs = (const uint64_t *)block;
    lanes mask = *(const lanes *)(limbs + guard->rows[0]);
    UNROLL for (int i = 1; i < GUARD_STATES; i++) mask =
        lanes_and(mask, *(const lanes *)(limbs + guard->rows[i]));
    return mask;
}

/* Row `bits` * i + b: the lanes whose word has bit b set in its letter i from the end. Rounded up
 * to whole bits, the letters of a word still take fewer than 64. */
static void slice_word_ids(const struct cores *cores, const uint32_t *word_ids, size_t count,
                           uint32_t bits, lanes *planes) {
    uint64_t *column = (uint64_t *)planes;
    uint32_t letters = cores->table->letters;
    for (size_t i = 0; i < count; i++) {
        column[i] = word_ids[i];
        if (letters == 1U << bits)
            continue;
        column[i] = 0;
        for (uint32_t word_id = word_ids[i], shift = 0; word_id; word_id /= letters, shift += bits)
            column[i] |= (uint64_t)(word_id % letters) << shift;
    }
    transpose(planes, planes, 1);
}

INLINE lanes lanes_with_letter(const lanes *planes, uint32_t bits, uint32_t letter) {
    lanes mask = lanes_fill(UINT64_MAX);
    for (uint32_t b = 0; b < bits; b++)
        mask = letter >> b & 1 ? lanes_and(mask, planes[b]) : lanes_minus(mask, planes[b]);
    return mask;
}

/* Each lane steps back by the letter that the planes name. */
static void step_lanes(const struct table *table, const lanes *planes, uint32_t bits,
                       const lanes *restrict from, lanes *restrict to) {
    const uint16_t *first = table_map(table, 0), *map = table_map(table, table->letters > 1);
    uint32_t states = table->states;
    lanes mask = lanes_with_letter(planes, bits, 1);
    for (uint32_t q = 0; q < states; q++)
        to[q] = lanes_pick(mask, from[map[q]], from[first[q]]);
    for (uint32_t letter = 2; letter < table->letters; letter++) {
        map = table_map(table, letter);
        mask = lanes_with_letter(planes, bits, letter);
        for (uint32_t q = 0; q < states; q++)
            to[q] = lanes_pick(mask, from[map[q]], to[q]);
    }
}

INLINE lanes passing_all(const lanes *block, const struct guard *guards, uint32_t count,
                         lanes mask) {
    UNROLL for (uint32_t g = 0; g < count; g++) mask = lanes_and(mask, passing(block, guards + g));
    return mask;
}

/* The lanes that hold one of the cores. Few get past a core's first guards, and a lane that has
 * passed is left out from then on: it is a dense one, and would get past many more. */
static lanes holding_any(const lanes *block, const struct core_list *cores) {
    enum { FIRST_GUARDS = 3 };
    uint32_t each = cores->guards_each;
    lanes open = block[0];
    for (size_t first = 0; first < cores->count; first += 64) {
        const struct guard *guards = cores->guards + first * each;
        size_t count = MIN(64, cores->count - first);
        uint64_t held = each > FIRST_GUARDS ? 0 : UINT64_MAX >> (64 - count);
        for (size_t i = count; each > FIRST_GUARDS && i--;)
            held = 2 * held + lanes_any(passing_all(block, guards + i * each, FIRST_GUARDS, open));
        for (; held; held &= held - 1)
            open =
                lanes_minus(open, passing_all(block, guards + lowest_bit(held) * each, each, open));
    }
    return lanes_xor(block[0], open);
}

static size_t cores_sift(const struct cores *cores, const struct set_list *sets,
                         const uint32_t *picks, const uint32_t *word_ids, size_t count,
                         uint32_t *kept, void *scratch) {
    const struct table *table = cores->table;
    uint32_t bits = sieve_letter_bits(table->letters);
    lanes *planes = scratch, *block = planes + 64, *spare = block + 1 + 64 * (size_t)table->limbs;
    slice_word_ids(cores, word_ids, count, bits, planes);
    slice(sets->rows, sets->limbs, picks, count, table->limbs, block + 1);
    for (size_t i = 0; i < cores->depth; i++) {
        step_lanes(table, planes + i * bits, bits, block + 1, spare + 1);
        lanes *stepped = spare;
        spare = block;
        block = stepped;
    }
    block[0] = lanes_first((uint32_t)count);
    return lanes_list(holding_any(block, &cores->sieve), 0, kept);
}

#endif
