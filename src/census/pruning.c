#include "census/pruning.h"

bool prefix_is_too_fast(const struct prefix *prefix, const struct batch_search *search,
                        uint64_t wanted) {
    unsigned n = prefix->catalog->n;
    uint16_t queue[MOST_SETS];
    uint16_t lengths[MOST_SETS]; /* 1 + that of a shortest word, or 0 */
    memset(lengths, 0, sizeof *lengths << n);
    queue[0] = (uint16_t)((1U << n) - 1);
    lengths[queue[0]] = 1;
    size_t end = 1;
    for (size_t i = 0; i < end && lengths[queue[i]] <= wanted; i++) {
        if (__builtin_popcount(queue[i]) == 1)
            return true;
        for (unsigned letter = 0; letter < prefix->length; letter++) {
            uint16_t image = search->images[letter][queue[i]];
            if (!lengths[image]) {
                lengths[image] = lengths[queue[i]] + 1;
                queue[end++] = image;
            }
        }
    }
    return false;
}

static unsigned unmerged_subsets(uint32_t set) {
    unsigned size = (unsigned)__builtin_popcount(set);
    return (1U << size) - size - 1;
}

/* At most this many sets of two states or more lie in some one of `sets`. */
static unsigned unmerged_subsets_of_any(const uint32_t *sets, unsigned count) {
    unsigned subsets = unmerged_subsets(sets[0]);
    for (unsigned i = 1; i < count; i++)
        subsets += unmerged_subsets(sets[i]) - unmerged_subsets(sets[i] & sets[i - 1]);
    return subsets;
}

static uint32_t blocks_met(const struct map_shape *shape, uint32_t set) {
    uint32_t blocks = 0;
    for (; set; set &= set - 1)
        blocks |= 1U << shape->block_of[__builtin_ctz(set)];
    return blocks;
}

/* A shortest reset word passes no set twice, and all but its first two sets lie in the image of a
 * word of two letters. For the last letter, the blocks that are met stand for their targets. */
unsigned shape_longest_threshold(const struct prefix *prefix, const struct batch_search *search,
                                 const struct map_shape *shape) {
    unsigned last = prefix->length;
    uint32_t images[PREFIX_MOST_LETTERS];
    for (unsigned letter = 0; letter < last; letter++)
        images[letter] = prefix->letters[letter].image;
    images[last] = shape->image;

    unsigned sets = 2;
    uint32_t second_images[PREFIX_MOST_LETTERS];
    for (unsigned second = 0; second < last; second++) {
        for (unsigned first = 0; first <= last; first++)
            second_images[first] = search->images[second][images[first]];
        sets += unmerged_subsets_of_any(second_images, last + 1);
    }
    for (unsigned first = 0; first <= last; first++)
        second_images[first] = blocks_met(shape, images[first]);
    return sets + unmerged_subsets_of_any(second_images, last + 1);
}
