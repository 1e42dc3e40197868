/* The brute-force check at the leaves of both tries: a few sets against many queries. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_BRUTE_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_BRUTE_H

#include "exact/baselines/rows.h"

enum { BRUTE_SETS = 16 };

/* A set's limbs folded into one. Folding keeps inclusion, so most pairs fail on their folds, which
 * vector instructions compare several at a time. */
struct brute {
    const uint64_t *sets;
    size_t count;
    uint64_t folds[BRUTE_SETS];
};

/* A complement is flipped back first, since it would fill the limb. */
KERNEL uint64_t fold(const uint64_t *row, uint64_t flip, size_t limbs) {
    uint64_t folded = 0;
    for (size_t w = 0; w < limbs; w++)
        folded |= row[w] ^ flip;
    return folded;
}

/* Takes the first BRUTE_SETS sets, at most. */
KERNEL void brute_load(struct brute *brute, const uint64_t *sets, size_t count, uint64_t flip,
                       size_t limbs) {
    brute->sets = sets;
    brute->count = count < BRUTE_SETS ? count : BRUTE_SETS;
    for (size_t i = 0; i < BRUTE_SETS; i++)
        brute->folds[i] = UINT64_MAX;
    for (size_t i = 0; i < brute->count; i++)
        brute->folds[i] = fold(sets + i * (limbs + 1), 0, limbs) ^ flip;
}

/* A set that, flipped, lies inside `whole`, which is flipped already; or NULL. */
KERNEL const uint64_t *brute_subset_of(const struct brute *brute, const uint64_t *whole,
                                       uint64_t flip, bool proper, size_t limbs) {
    uint64_t outside = ~(fold(whole, flip, limbs) ^ flip);
    quad lanes = {0};
    for (size_t i = 0; i < BRUTE_SETS; i += 4)
        lanes |= (quad)((*(const quad *)(brute->folds + i) & outside) == 0) & (quad){1, 2, 4, 8}
                                                                                  << i;
    uint64_t passing = lanes[0] | lanes[1] | lanes[2] | lanes[3];
    for (passing &= ((uint64_t)1 << brute->count) - 1; passing; passing &= passing - 1) {
        const uint64_t *part = brute->sets + (size_t)__builtin_ctzll(passing) * (limbs + 1);
        uint64_t differs = !proper;
        for (size_t w = 0; w < limbs; w++)
            differs |= part[w] ^ flip ^ whole[w];
        if (differs && row_within(part, flip, whole, limbs))
            return part;
    }
    return NULL;
}

#endif
