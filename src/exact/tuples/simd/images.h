/* The images of one set. */
#ifndef SYNCHRO_EXACT_TUPLES_SIMD_IMAGES_H
#define SYNCHRO_EXACT_TUPLES_SIMD_IMAGES_H

#include "exact/tuples/kernels.h"
#include "sets/simd/lanes.h"

/* Up to this many limbs, an image is gathered in registers. */
enum { REGISTER_LIMBS = 4 };

/* Limb w of the set that holds only this state. */
INLINE uint64_t bit_in_limb(size_t state, size_t w) {
    return (uint64_t)(state / 64 == w) << state % 64;
}

INLINE void narrow_image(const uint16_t *map, const uint16_t *members, size_t count, size_t limbs,
                         uint64_t *image) {
    uint64_t gathered[REGISTER_LIMBS] = {0};
    for (size_t i = 0; i < count; i++) {
        size_t q = map[members[i]];
        UNROLL for (size_t w = 0; w < limbs; w++) gathered[w] |= bit_in_limb(q, w);
    }
    UNROLL for (size_t w = 0; w < limbs; w++) image[w] = gathered[w];
}

INLINE uint64_t images_of_width(const struct table *table, const uint64_t *set, size_t limbs,
                                uint64_t *images) {
    if (limbs > REGISTER_LIMBS) {
        for (uint32_t letter = 0; letter < table->letters; letter++)
            table_image(table, set, letter, images + letter * limbs);
        return (uint64_t)2 * table->letters * set_size(set, table->limbs);
    }
    uint16_t members[64 * REGISTER_LIMBS];
    size_t count = 0;
    for (size_t w = 0; w < limbs; w++)
        for (uint64_t bits = set[w]; bits; bits &= bits - 1)
            members[count++] = (uint16_t)(64 * w + lowest_bit(bits));
    for (uint32_t letter = 0; letter < table->letters; letter++)
        narrow_image(table_map(table, letter), members, count, limbs, images + letter * limbs);
    return 2 * count * table->letters;
}

static uint64_t all_images(const struct table *table, const uint64_t *set, uint64_t *images) {
    uint64_t work = 0;
    BY_WIDTH(table->limbs, work = images_of_width(table, set, LIMBS, images))
    return work;
}

#endif
