/* A list of sets kept as one row of bits for each state. */
#ifndef SYNCHRO_SETS_SLICED_H
#define SYNCHRO_SETS_SLICED_H

#include "sets/list.h"

/* A row has room for whole groups of blocks, each 64-byte aligned. */
enum {
    BLOCK_SETS = 512,
    BLOCK_LIMBS = BLOCK_SETS / 64,
    GROUP_BLOCKS = 4,
    GROUP_SETS = GROUP_BLOCKS * BLOCK_SETS
};

/* Bit i of a row says whether set i holds the state. The bits past `count` are clear. */
struct sliced_list {
    uint64_t *rows;
    size_t count, blocks;
    size_t pitch; /* limbs from one row to the next */
    uint32_t states;
};

static inline const uint64_t *sliced_row(const struct sliced_list *list, uint32_t state) {
    return list->rows + state * list->pitch;
}

/* The union of a group's sets. In word order, it leaves out many states. These follow the rows. */
static inline uint64_t *sliced_union(const struct sliced_list *list, size_t group) {
    return list->rows + list->states * list->pitch + group * set_limbs(list->states);
}

static inline size_t sliced_bytes(const struct sliced_list *list) {
    size_t groups = (list->count + GROUP_SETS - 1) / GROUP_SETS;
    return (list->states * list->pitch + groups * set_limbs(list->states)) * sizeof *list->rows;
}

/* The bits of a row's limb `w` that stand for a set. */
static inline uint64_t sliced_in_use(const struct sliced_list *list, size_t w) {
    if (w >= list->count / 64)
        return w == list->count / 64 ? ((uint64_t)1 << list->count % 64) - 1 : 0;
    return UINT64_MAX;
}

/* State q of `sets` becomes `numbers[q]`, or stays q if that is NULL. False if the budget refuses.
 */
bool sliced_init(struct sliced_list *list, const struct set_list *sets, const uint16_t *numbers,
                 uint32_t states, struct budget *budget);
void sliced_free(struct sliced_list *list, struct budget *budget);
void sliced_get(const struct sliced_list *list, size_t index, uint64_t *set);

#endif
