/* A few cores such that each of many images contains one: a greedy set cover, chosen on samples.
 *
 * The sample is the first 64 images that have no core yet. So one pass over the images is enough,
 * and a group of them meets all the cores while it is in the cache. */
#ifndef SYNCHRO_CORES_SIMD_COVER_H
#define SYNCHRO_CORES_SIMD_COVER_H

#include "cores/simd/pick.h"

#include <assert.h>
#include <string.h>

enum {
    GROUP_LIMBS = GROUP_BLOCKS * BLOCK_LIMBS,
    CACHED_LIMBS = 256, /* rows up to this length need not be asked for early */
};

static void rows_unite(const uint64_t *a, const uint64_t *b, size_t limbs, uint64_t *out) {
    for (size_t w = 0; w < limbs; w += BLOCK_LIMBS)
        *(lanes *)(out + w) = lanes_or(*(const lanes *)(a + w), *(const lanes *)(b + w));
}

typedef uint64_t limbs4 __attribute__((vector_size(32), may_alias));

struct cover {
    const struct images *images;
    uint32_t core_size;
    uint16_t *cores; /* `width` names for each */
    size_t count, width;
    const uint64_t *named_rows[GUARD_ROWS];
    uint64_t members; /* the bits of the sample that stand for an image */
    /* By row: the members without that state, and all other bits. */
    _Alignas(64) uint64_t lacks[GUARD_MAX_STATES];
};

INLINE const lanes *named_row(const struct cover *cover, uint16_t name, size_t first_limb) {
    return (const lanes *)(cover->named_rows[name / GUARD_ROW_LIMBS] + first_limb);
}

/* Closes the images of a group that contain one of the cores from `first_core` on. */
static void close_group(const struct cover *cover, size_t first_limb, size_t first_core) {
    lanes *open = (lanes *)(cover->images->open + first_limb);
    const uint16_t *names = cover->cores + first_core * cover->width;
    for (size_t core = first_core; core < cover->count; core++, names += cover->width) {
        lanes all[GROUP_BLOCKS];
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) all[b] = open[b];
        for (uint32_t i = 0; i < cover->core_size; i++) {
            const lanes *row = named_row(cover, names[i], first_limb);
            UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) all[b] = lanes_and(all[b], row[b]);
        }
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) open[b] = lanes_xor(open[b], all[b]);
    }
}

static void fetch_group(const struct images *images, size_t first_limb) {
    for (uint32_t i = 0; i < images->count; i++)
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++)
            __builtin_prefetch(images->rows[i] + first_limb + b * BLOCK_LIMBS, 0, 2);
}

INLINE uint64_t rotate_left(uint64_t bits, uint32_t turn) {
    return bits << turn % 64 | bits >> -turn % 64;
}

/* Up to `most` of them. */
INLINE uint64_t lowest_bits(uint64_t bits, uint32_t most) {
    while (count_bits(bits) > most)
        bits ^= (uint64_t)1 << (63 - __builtin_clzll(bits));
    return bits;
}

/* Some images of one limb, which become the members `places` once the limb is turned. */
struct move {
    uint64_t limb, left, right, places;
};

/* Finds places for the open images of a limb, as far as the sample has room, and returns the end of
 * the moves. Each turns the limb so that one of them meets a free bit, and takes all that do. */
INLINE struct move *plan_moves(struct cover *cover, size_t limb, struct move *move) {
    uint64_t *open = cover->images->open + limb;
    uint64_t free = ~cover->members;
    uint64_t coming = lowest_bits(*open, count_bits(free));
    *open ^= coming;
    while (coming) {
        uint32_t turn = (lowest_bit(free) - lowest_bit(coming)) % 64;
        uint64_t places = rotate_left(coming, turn) & free;
        *move++ = (struct move){limb, turn, -turn % 64, places};
        free ^= places;
        coming ^= rotate_left(places, -turn);
    }
    cover->members = ~free;
    return move;
}

INLINE void add_move(limbs4 *held, const uint64_t *const rows[4], const struct move *move) {
    size_t w = move->limb;
    limbs4 limbs = {rows[0][w], rows[1][w], rows[2][w], rows[3][w]};
    *held |= (limbs << move->left | limbs >> move->right) & move->places;
}

/* Eight rows at a time, so that the loop over the moves stores nothing. */
static void make_moves(struct cover *cover, const struct move *moves, const struct move *end) {
    enum { TOGETHER = 8 };
    const struct images *images = cover->images;
    for (uint32_t first = 0; first < images->count; first += TOGETHER) {
        const uint64_t *rows[TOGETHER];
        UNROLL for (uint32_t i = 0; i < TOGETHER; i++) rows[i] =
            images->rows[MIN(first + i, images->count - 1)];
        limbs4 low = {0}, high = {0};
        for (const struct move *move = moves; move < end; move++) {
            add_move(&low, rows, move);
            add_move(&high, rows + 4, move);
        }
        *(limbs4 *)(cover->lacks + first) ^= low;
        *(limbs4 *)(cover->lacks + first + 4) ^= high;
    }
    for (uint32_t row = images->count; row % TOGETHER; row++)
        cover->lacks[row] = UINT64_MAX;
}

/* Makes cores until no more than `most_left` members are without one. */
static void serve_members(struct cover *cover, uint32_t most_left) {
    const struct images *images = cover->images;
    while (count_bits(cover->members) > most_left) {
        uint16_t picks[CORE_MAX_STATES];
        uint64_t served = cover->members;
        uint32_t count = pick_states(cover->lacks, images->count, cover->core_size, &served, picks);
        assert(served && !(served & ~cover->members));
        cover->members &= ~served;
        uint16_t *names = cover->cores + cover->count * cover->width;
        for (uint32_t i = 0; i < cover->width; i++)
            names[i] = i < count ? images->names[picks[i]] : GUARD_PADDING;
        cover->count++;
    }
    for (uint32_t i = 0; i < images->count; i++)
        cover->lacks[i] |= ~cover->members;
}

INLINE uint32_t open_limbs(const uint64_t *open, size_t count) {
    uint32_t limbs = 0;
    for (size_t w = 0; w < count; w++)
        limbs |= (uint32_t)(open[w] != 0) << w;
    return limbs;
}

static void cover_group(struct cover *cover, size_t first_limb) {
    const uint64_t *open = cover->images->open + first_limb;
    size_t limbs = MIN(GROUP_LIMBS, cover->images->blocks * BLOCK_LIMBS - first_limb);
    for (size_t met = 0;;) {
        close_group(cover, first_limb, met);
        met = cover->count;
        struct move moves[COVER_SAMPLE];
        struct move *end = moves;
        for (uint32_t left = open_limbs(open, limbs); left && ~cover->members; left &= left - 1)
            end = plan_moves(cover, first_limb + lowest_bit(left), end);
        if (end > moves)
            make_moves(cover, moves, end);
        if (~cover->members)
            return;
        serve_members(cover, COVER_SAMPLE / COVER_LEFT_SHARE);
    }
}

/* An image is closed only by a core whose every state it holds, or else joins the sample, which it
 * leaves only with such a core. So the samples decide how many cores there are, and never whether
 * they suffice. */
static size_t images_cover(const struct images *images, uint32_t core_size, uint16_t *out) {
    struct cover cover;
    cover.images = images;
    cover.core_size = core_size;
    cover.cores = out;
    cover.count = 0;
    cover.width = (size_t)guards_for(core_size) * GUARD_STATES;
    cover.members = 0;
    memset(cover.lacks, 0xff, ceil_div(images->count, 8) * 8 * sizeof *cover.lacks);
    cover.named_rows[GUARD_PADDING] = images->open; /* which every open image passes */
    for (uint32_t i = 0; i < images->count; i++)
        cover.named_rows[images->names[i] / GUARD_ROW_LIMBS] = images->rows[i];
    size_t limbs = images->blocks * BLOCK_LIMBS;
    for (size_t first = 0; first < limbs; first += GROUP_LIMBS) {
        if (first + GROUP_LIMBS < limbs && limbs > CACHED_LIMBS)
            fetch_group(images, first + GROUP_LIMBS);
        cover_group(&cover, first);
    }
    serve_members(&cover, 0);
    return cover.count;
}

#endif
