/* Which pairs of states merge within each number of letters, as a symmetric matrix of bits. The
 * pairs that a letter takes into it come from renaming its rows, transposing, and renaming again.
 */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_SIMD_FAR_H
#define SYNCHRO_EXACT_SHORT_WORDS_SIMD_FAR_H

#include "base/util.h"
#include "exact/short_words/suffixes.h"
#include "sets/simd/transpose.h"
#include "sets/sliced.h"

#include <string.h>

/* Limb w of row p is limbs[w][p]. */
struct near_pairs {
    uint64_t limbs[SUFFIX_LIMBS][SUFFIX_STATES];
};

/* The 64 rows from `64 * band` on, of one limb, for one letter. */
struct tile {
    uint32_t letter, band, limb;
};

/* One transposition takes BLOCK_LIMBS tiles, side by side. */
struct tile_batch {
    union {
        lanes rows[64];
        uint64_t limbs[64][BLOCK_LIMBS];
    };
    struct tile tiles[BLOCK_LIMBS];
    uint32_t count;
};

/* Letters whose tiles are transposed together. */
enum { GROUP_LETTERS = 2 };

static void flush_tiles(struct tile_batch *batch, uint32_t states, struct near_pairs *halves) {
    transpose(batch->rows, batch->rows, 1);
    for (uint32_t i = 0; i < batch->count; i++) {
        struct tile tile = batch->tiles[i];
        uint64_t *column = halves[tile.letter].limbs[tile.band] + (size_t)64 * tile.limb;
        for (uint32_t row = 0, rows = MIN(64, states - 64 * tile.limb); row < rows; row++)
            column[row] = batch->limbs[row][i];
    }
    batch->count = 0;
}

/* Bit p of row q of a letter's half says that the letter takes p to a state that is near q. */
static void step_halves(const struct suffixes *suffixes, const struct near_pairs *near,
                        uint32_t first_letter, uint32_t letters, struct tile_batch *batch,
                        struct near_pairs *halves) {
    uint32_t states = suffixes->states;
    for (uint32_t letter = 0; letter < letters; letter++) {
        for (uint32_t band = 0; band < suffixes->limbs; band++) {
            const uint8_t *map = suffixes->maps + (first_letter + letter) * states + 64 * band;
            uint32_t rows = MIN(64, states - 64 * band);
            for (uint32_t limb = 0; limb < suffixes->limbs; limb++) {
                uint32_t place = batch->count++;
                batch->tiles[place] = (struct tile){letter, band, limb};
                for (uint32_t row = 0; row < rows; row++)
                    batch->limbs[row][place] = near->limbs[limb][map[row]];
                for (uint32_t row = rows; row < 64; row++)
                    batch->limbs[row][place] = 0;
                if (batch->count == BLOCK_LIMBS)
                    flush_tiles(batch, states, halves);
            }
        }
    }
    if (batch->count)
        flush_tiles(batch, states, halves);
}

/* Adds a level to `far`, and writes to `next` the pairs of `near` and those one letter away. */
static void add_far_level(struct suffixes *suffixes, const struct near_pairs *near,
                          struct tile_batch *batch, struct near_pairs *next) {
    uint32_t states = suffixes->states;
    uint32_t left = suffixes->far_levels++;
    for (uint32_t w = 0; w < suffixes->limbs; w++)
        memcpy(next->limbs[w], near->limbs[w], states * sizeof(uint64_t));
    struct near_pairs halves[GROUP_LETTERS];
    for (uint32_t letter = 0; letter < suffixes->letters; letter++) {
        if (letter % GROUP_LETTERS == 0) {
            uint32_t letters = MIN(GROUP_LETTERS, suffixes->letters - letter);
            step_halves(suffixes, near, letter, letters, batch, halves);
        }
        const struct near_pairs *half = &halves[letter % GROUP_LETTERS];
        const uint8_t *map = suffixes->maps + (size_t)letter * states;
        uint64_t *far = far_pairs(suffixes, letter, left);
        for (uint32_t p = 0; p < MIN(states, TESTED_STATES); p++)
            far[p] = ~half->limbs[0][map[p]];
        for (uint32_t w = 0; w < suffixes->limbs; w++)
            for (uint32_t p = 0; p < states; p++)
                next->limbs[w][p] |= half->limbs[w][map[p]];
    }
    suffixes->work += (uint64_t)suffixes->letters * suffixes->limbs * (states + 64);
}

static bool same_pairs(const struct suffixes *suffixes, const struct near_pairs *one,
                       const struct near_pairs *other) {
    for (uint32_t w = 0; w < suffixes->limbs; w++)
        if (memcmp(one->limbs[w], other->limbs[w], suffixes->states * sizeof(uint64_t)) != 0)
            return false;
    return true;
}

static bool start_is_near(const struct suffixes *suffixes, const struct near_pairs *near) {
    const bool *is_start = suffixes->prefixes->question->start;
    uint64_t start[SUFFIX_LIMBS] = {0};
    for (uint32_t q = 0; q < suffixes->states; q++)
        if (!is_start || is_start[q])
            set_add(start, suffixes->numbers[q]);
    uint64_t far = 0;
    for (uint32_t p = 0; p < suffixes->states; p++)
        for (uint32_t w = 0; w < suffixes->limbs && set_has(start, p); w++)
            far |= start[w] & ~near->limbs[w][p];
    return !far;
}

static bool find_far_pairs(struct suffixes *suffixes) {
    struct tile_batch batch = {0};
    struct near_pairs matrices[2];
    struct near_pairs *near = &matrices[0];
    for (uint32_t w = 0; w < suffixes->limbs; w++)
        memset(near->limbs[w], 0, suffixes->states * sizeof(uint64_t));
    for (uint32_t q = 0; q < suffixes->states; q++)
        near->limbs[q / 64][q] = suffixes->targets[q / 64] & (uint64_t)1 << q % 64;

    bool changed = true;
    for (suffixes->far_levels = 0; changed && suffixes->far_levels < SUFFIX_LETTERS;) {
        struct near_pairs *next = &matrices[1 - suffixes->far_levels % 2];
        add_far_level(suffixes, near, &batch, next);
        changed = !same_pairs(suffixes, near, next);
        near = next;
    }
    return start_is_near(suffixes, near);
}

#endif
