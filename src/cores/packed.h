/* Cores as the buckets of a trie keep them: without the states that the path above them asks for,
 * or that a join does not slice, and seven of the others to a limb, in rising order. */
#ifndef SYNCHRO_CORES_PACKED_H
#define SYNCHRO_CORES_PACKED_H

#include "cores/core_list.h"

enum {
    PACKED_BITS = 9,
    PACKED_STATES = 7,
    NO_STATE = (1 << PACKED_BITS) - 1, /* pads a limb; every set passes it */
};

struct packed_cores {
    uint64_t *limbs; /* `limbs_each` for each core */
    uint32_t *word_ids;
    size_t count;
    uint32_t limbs_each;
};

static inline size_t packed_core_bytes(uint32_t limbs_each) {
    return limbs_each * sizeof(uint64_t) + sizeof(uint32_t);
}

static inline uint32_t packed_state(uint64_t limb, uint32_t i) {
    return limb >> PACKED_BITS * i & NO_STATE;
}

static inline bool packed_within(const struct packed_cores *cores, size_t core,
                                 const uint64_t *set) {
    bool within = true;
    for (uint32_t w = 0; w < cores->limbs_each; w++) {
        for (uint32_t i = 0; i < PACKED_STATES; i++) {
            uint32_t state = packed_state(cores->limbs[core * cores->limbs_each + w], i);
            bool none = state == NO_STATE;
            within &= none | set_has(set, state * !none);
        }
    }
    return within;
}

#endif
