/* Splits some cores along a chain of states: the commonest, the commonest among the cores without
 * it, and so on. Each core goes to the first state of the chain that it holds, or to the rest. */
#ifndef SYNCHRO_EXACT_LAYERED_CHAIN_H
#define SYNCHRO_EXACT_LAYERED_CHAIN_H

#include "cores/packed.h"

enum {
    CHAIN_SLOTS = 64,
    CHAIN_SAMPLE_CORES = 2048, /* the most that are counted to choose a chain */
    CHAIN_SAMPLE_STATES = 12 * CHAIN_SAMPLE_CORES,
    CHAIN_SAMPLE_HOLDERS = 6, /* fewer than this say too little; the rest is sampled anew */
};

struct chain {
    uint32_t length;
    uint16_t states[CHAIN_SLOTS];  /* ends with NO_STATE, for the rest */
    uint64_t places[NO_STATE + 1]; /* by state: the bit of its slot, or 0 */
};

/* Some cores that stand for `total`, with `core_size` states each. */
struct chain_sample {
    size_t count, total;
    uint32_t core_size;
    uint16_t states[CHAIN_SAMPLE_STATES];
};

/* How many of `total` cores a sample should have. */
size_t chain_sample_count(size_t total, uint32_t core_size);
/* Each state is held by about `fewest_cores` or more, lies in a set's first `limbs` limbs, and is
 * none of `known`. The chain may be empty. */
void chain_choose(struct chain *chain, const struct chain_sample *sample, const uint64_t *known,
                  uint32_t limbs, double fewest_cores);

#endif
