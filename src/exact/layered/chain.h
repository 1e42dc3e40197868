/* Splits some cores along a chain of states: the commonest, the commonest among the cores without
 * it, and so on. Each core goes to the first state of the chain that it holds, or to the rest. */
#ifndef SYNCHRO_EXACT_LAYERED_CHAIN_H
#define SYNCHRO_EXACT_LAYERED_CHAIN_H

#include "cores/core_list.h"

enum {
    CHAIN_SLOTS = 64,
    CHAIN_SAMPLE = 2048, /* the most cores that are counted to choose a chain */
};

/* The cores first .. first + count - 1. */
struct core_range {
    const struct core_list *list;
    size_t first, count;
};

struct chain {
    uint32_t length;
    uint16_t rows[CHAIN_SLOTS];
    /* By row / GUARD_ROW_LIMBS: the bit of its place in the chain, or 0. */
    uint64_t places[GUARD_ROWS];
};

/* From a sample of `cores`, which stand for `total`. Each state is held by about `fewest_cores` of
 * those or more, lies in a set's first `limbs` limbs, and is none of `known`. The chain may be
 * empty. */
void chain_choose(struct chain *chain, struct core_range cores, size_t total, const uint64_t *known,
                  uint32_t limbs, double fewest_cores);
/* Writes each core's slot, and adds it to `counts`. `slots` is indexed as the list is. */
void chain_classify(const struct chain *chain, struct core_range cores, uint8_t *slots,
                    uint32_t *counts);

/* Sorts cores by their slots in place, in as many calls as the caller likes. */
struct chain_sort {
    const struct core_list *list;
    uint8_t *slots;
    uint32_t next[CHAIN_SLOTS], ends[CHAIN_SLOTS]; /* the cores of a slot still to be placed */
    uint32_t slot;
    size_t left;
};

void chain_sort_start(struct chain_sort *sort, struct core_range cores, uint8_t *slots,
                      const uint32_t *counts);
/* Places up to `most` more cores. */
void chain_sort_step(struct chain_sort *sort, size_t most);

#endif
