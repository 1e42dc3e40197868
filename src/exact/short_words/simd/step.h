/* One letter for the images of all prefixes. */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_SIMD_STEP_H
#define SYNCHRO_EXACT_SHORT_WORDS_SIMD_STEP_H

#include "exact/short_words/suffixes.h"
#include "sets/simd/lanes.h"
#include "sets/sliced.h"

enum { ROW_BLOCKS = MOST_PREFIXES / BLOCK_SETS };
/* In units of about a nanosecond. */
enum { STEP_WORK = 60, TESTED_STATE_WORK = 24, MOVED_STATE_WORK = 12 };

/* A bit for each prefix. */
struct row {
    lanes blocks[ROW_BLOCKS];
};

#define ROW_MAP(expression)                                                                        \
    struct row out;                                                                                \
    UNROLL for (size_t i = 0; i < ROW_BLOCKS; i++) out.blocks[i] = (expression);                   \
    return out

INLINE struct row row_empty(void) {
    ROW_MAP(lanes_fill(0));
}

INLINE struct row row_load(const uint64_t *limbs) {
    ROW_MAP(lanes_load(limbs + i * BLOCK_LIMBS));
}

INLINE void row_store(uint64_t *limbs, struct row row) {
    UNROLL for (size_t i = 0; i < ROW_BLOCKS; i++)
        lanes_store(limbs + i * BLOCK_LIMBS, row.blocks[i]);
}

INLINE struct row row_or(struct row a, struct row b) {
    ROW_MAP(lanes_or(a.blocks[i], b.blocks[i]));
}

INLINE struct row row_and(struct row a, struct row b) {
    ROW_MAP(lanes_and(a.blocks[i], b.blocks[i]));
}

INLINE struct row row_minus(struct row a, struct row b) {
    ROW_MAP(lanes_minus(a.blocks[i], b.blocks[i]));
}

INLINE bool row_any(struct row row) {
    lanes all = row.blocks[0];
    UNROLL for (size_t i = 1; i < ROW_BLOCKS; i++) all = lanes_or(all, row.blocks[i]);
    return lanes_any(all);
}

/* An answer takes any two states of an image to one target. So a prefix whose image holds a far
 * pair starts no answer of this length. False as soon as no prefix is open. */
INLINE bool close_far_images(const struct images *images, const uint64_t *far, uint64_t tested,
                             struct row *open, uint64_t *work) {
    for (uint64_t rest = images->held[0] & tested; rest; rest &= rest - 1) {
        uint32_t p = lowest_bit(rest);
        uint64_t partners = far[p] & rest;
        if (!partners)
            continue;
        *work += TESTED_STATE_WORK;
        struct row holders = row_empty();
        for (; partners; partners &= partners - 1)
            holders = row_or(holders, row_load(images_row(images, lowest_bit(partners))));
        holders = row_and(holders, row_load(images_row(images, p)));
        *open = row_minus(*open, holders);
        if (!row_any(*open))
            return false;
    }
    return true;
}

/* States that only closed images hold are left behind. */
INLINE void move_states(const struct suffixes *suffixes, const struct images *from,
                        const uint8_t *map, struct row open, struct images *to, uint64_t *work) {
    const uint64_t *source = from->rows;
    uint64_t *sink = to->rows;
    for (uint32_t w = 0; w < SUFFIX_LIMBS; w++)
        to->held[w] = 0;
    for (uint32_t w = 0; w < suffixes->limbs; w++) {
        for (uint64_t rest = from->held[w]; rest; rest &= rest - 1) {
            uint32_t p = 64 * w + lowest_bit(rest);
            uint32_t q = map[p];
            struct row holders = row_and(open, row_load(source + (size_t)p * PREFIX_LIMBS));
            *work += MOVED_STATE_WORK;
            if (!row_any(holders))
                continue;
            uint64_t *row = sink + (size_t)q * PREFIX_LIMBS;
            if (set_has(to->held, q))
                holders = row_or(holders, row_load(row));
            row_store(row, holders);
            set_add(to->held, q);
        }
    }
}

static bool step_images(struct suffixes *suffixes, const struct images *from, uint32_t letter,
                        uint32_t left, struct images *to) {
    uint64_t work = STEP_WORK;
    struct row open = row_load(from->open);
    const uint64_t *far = far_pairs(suffixes, letter, left);
    bool any_open = close_far_images(from, far, suffixes->tested, &open, &work);
    if (any_open) {
        row_store(to->open, open);
        const uint8_t *map = suffixes->maps + (size_t)letter * suffixes->states;
        move_states(suffixes, from, map, open, to, &work);
    }
    suffixes->work += work;
    return any_open;
}

#endif
