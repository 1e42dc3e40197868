#include "census/maps.h"

#include <assert.h>
#include <string.h>

uint64_t map_identity(unsigned n) {
    return UINT64_C(0xfedcba9876543210) & (map_entry(n, 1) - 1);
}

uint64_t map_then(unsigned n, uint64_t first, uint64_t second) {
    uint64_t both = 0;
    for (unsigned q = 0; q < n; q++)
        both |= map_entry(q, map_at(second, map_at(first, q)));
    return both;
}

uint64_t map_inverse(unsigned n, uint64_t renaming) {
    uint64_t inverse = 0;
    for (unsigned q = 0; q < n; q++)
        inverse |= map_entry(map_at(renaming, q), q);
    return inverse;
}

uint64_t map_kernel(unsigned n, uint64_t map) {
    uint64_t least_source = 0;
    for (unsigned q = n; q--;) {
        least_source &= ~map_entry(map_at(map, q), 15);
        least_source |= map_entry(map_at(map, q), q);
    }
    return map_then(n, map, least_source);
}

struct letter letter_of(unsigned n, uint32_t type, uint64_t map) {
    return (struct letter){type, map_image_of(n, map, UINT32_MAX), map_kernel(n, map), map};
}

static int compare(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

int letter_compare(const struct letter *a, const struct letter *b) {
    if (a->type != b->type)
        return compare(a->type, b->type);
    if (a->image != b->image)
        return compare(a->image, b->image);
    if (a->kernel != b->kernel)
        return compare(a->kernel, b->kernel);
    return compare(a->map, b->map);
}

/* Blocks with more states of the image come first, and then larger ones. The last blocks are thus
 * those that a search enters least, which are the ones that a batch holds still. */
void shape_init(struct map_shape *shape, unsigned n, uint64_t kernel, uint32_t image) {
    enum { SIZE = 1 << 4, INNER = 1 << 8 };
    uint16_t weights[16] = {0};
    for (unsigned q = 0; q < n; q++)
        weights[map_at(kernel, q)] += SIZE + INNER * (image >> q & 1);
    uint16_t keys[16];
    for (unsigned q = 0; q < 16; q++)
        keys[q] = weights[q] | q;

    *shape = (struct map_shape){.image = image, .kernel = kernel};
    uint8_t block_at[16];
    uint16_t sorted[16];
    for (unsigned q = 0; q < n; q++) {
        uint16_t heavier = 0;
        for (unsigned other = 0; other < 16; other++)
            heavier += (int16_t)keys[other] > (int16_t)keys[q];
        block_at[q] = (uint8_t)heavier;
        sorted[heavier] = weights[q];
        shape->rank += weights[q] != 0;
    }

    /* For each block, the next free place outside and inside the image, and among the targets. */
    uint64_t free_places[2] = {0};
    uint64_t free_targets = 0;
    unsigned place = 0;
    unsigned target = 0;
    for (unsigned block = 0; block < shape->rank; block++) {
        unsigned inner = sorted[block] / INNER;
        free_places[1] |= map_entry(block, place);
        free_places[0] |= map_entry(block, place + inner);
        free_targets |= map_entry(block, target);
        shape->type |= 1U << place | ((1U << inner) - 1) << (MAP_MOST_STATES + place);
        place += sorted[block] % INNER / SIZE;
        target += inner;
    }
    assert(place == n && target == shape->rank);
    shape->type |= shape->rank << TYPE_RANK_SHIFT;

    for (unsigned q = 0; q < n; q++) {
        unsigned block = block_at[map_at(kernel, q)];
        unsigned inside = image >> q & 1;
        shape->block_of[q] = (uint8_t)block;
        shape->places |= map_entry(q, map_at(free_places[inside], block));
        free_places[inside] += map_entry(block, 1);
    }
    for (uint32_t left = image; left; left &= left - 1) {
        unsigned q = (unsigned)__builtin_ctz(left);
        shape->targets[map_at(free_targets, shape->block_of[q])] = (uint8_t)q;
        free_targets += map_entry(shape->block_of[q], 1);
    }
}

uint32_t factorial(unsigned n) {
    static const uint32_t values[MAP_MOST_STATES + 1] = {
        1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800};
    return values[n];
}

/* The digit of weight j! says how far below j lies the target that block j swaps for its own. */
void matching_apply(uint32_t matching, unsigned rank, uint8_t *targets) {
    for (unsigned block = rank - 1; matching; block--) {
        unsigned other = block - matching / factorial(block);
        matching %= factorial(block);
        uint8_t own = targets[block];
        targets[block] = targets[other];
        targets[other] = own;
    }
}

uint64_t shape_map(const struct map_shape *shape, unsigned n, uint32_t matching) {
    uint8_t targets[MAP_MOST_STATES];
    memcpy(targets, shape->targets, sizeof targets);
    matching_apply(matching, shape->rank, targets);
    uint64_t map = 0;
    for (unsigned q = 0; q < n; q++)
        map |= map_entry(q, targets[shape->block_of[q]]);
    return map;
}

uint32_t shape_matching(const struct map_shape *shape, unsigned n, uint64_t map) {
    uint8_t wanted[MAP_MOST_STATES] = {0};
    for (unsigned q = 0; q < n; q++)
        wanted[shape->block_of[q]] = (uint8_t)map_at(map, q);
    uint8_t targets[MAP_MOST_STATES];
    memcpy(targets, shape->targets, sizeof targets);
    uint32_t matching = 0;
    for (unsigned block = shape->rank; block--;) {
        unsigned other = block;
        while (other && targets[other] != wanted[block])
            other--;
        assert(targets[other] == wanted[block]);
        targets[other] = targets[block];
        matching += (block - other) * factorial(block);
    }
    return matching;
}
