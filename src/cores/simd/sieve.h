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
    lanes passed = lanes_fill(0);
    const struct guard *guard = cores->sieve.guards;
    for (size_t core = 0; core < cores->sieve.count; core++) {
        lanes mask = block[0];
        for (uint32_t g = 0; g < cores->sieve.guards_each; g++)
            mask = lanes_and(mask, passing(block, guard++));
        passed = lanes_or(passed, mask);
    }
    return lanes_list(passed, 0, kept);
}

#endif
