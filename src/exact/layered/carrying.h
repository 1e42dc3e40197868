/* Carries the cores of the covers through every ending. Each result is written straight to its
 * slot of the trie's first chain, which spares the longest sort and lets all threads share it. */
#ifndef SYNCHRO_EXACT_LAYERED_CARRYING_H
#define SYNCHRO_EXACT_LAYERED_CARRYING_H

#include "exact/layered/chain.h"
#include "exact/layered/frame.h"

struct carrying {
    const struct frame *frame;
    const struct core_list *covers;
    uint32_t letters;
    struct core_list *out; /* with room for a copy of the covers' cores for each ending */
    uint8_t *slots;        /* scratch, a byte for each of those */
};

/* Chooses the chain as chain_choose does, fills `out` in the order of its slots, and counts the
 * cores of each. False if the budget refuses or the search was stopped. */
bool carry_into_chain(const struct carrying *job, double fewest_cores, struct chain *chain,
                      uint32_t *counts);

#endif
