#include "sets/sliced.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

/* Of a matrix of 64 x 64 bits, by exchanging ever smaller squares. */
static void transpose_limbs(uint64_t *limbs) {
    uint64_t mask = UINT32_MAX;
    for (size_t side = 32; side; side /= 2, mask ^= mask << side) {
        for (size_t first = 0; first < 64; first += 2 * side) {
            for (size_t i = first; i < first + side; i++) {
                uint64_t change = (limbs[i] >> side ^ limbs[i + side]) & mask;
                limbs[i] ^= change << side;
                limbs[i + side] ^= change;
            }
        }
    }
}

/* The sets from `first` on, up to 64, make one limb of each row. */
static void slice_limb(const struct sliced_list *list, const struct set_list *sets,
                       const uint16_t *numbers, size_t first) {
    uint64_t column[64];
    uint64_t *group_union = sliced_union(list, first / GROUP_SETS);
    size_t count = MIN(64, sets->count - first);
    for (uint32_t w = 0; w < sets->limbs; w++) {
        memset(column, 0, sizeof column);
        for (size_t i = 0; i < count; i++)
            column[i] = list_at(sets, first + i)[w];
        transpose_limbs(column);
        for (uint32_t bit = 0; bit < 64; bit++) {
            if (!column[bit])
                continue;
            uint32_t q = numbers ? numbers[64 * w + bit] : 64 * w + bit;
            assert(q < list->states);
            list->rows[q * list->pitch + first / 64] |= column[bit];
            set_add(group_union, q);
        }
    }
}

bool sliced_init(struct sliced_list *list, const struct set_list *sets, const uint16_t *numbers,
                 uint32_t states, struct budget *budget) {
    size_t blocks = ceil_div(sets->count, BLOCK_SETS);
    /* An odd pitch spreads the rows of one block over the cache. */
    size_t pitch = (ceil_div(blocks, GROUP_BLOCKS) * GROUP_BLOCKS + 1) * BLOCK_LIMBS;
    *list = (struct sliced_list){NULL, sets->count, blocks, pitch, states};
    list->rows = budget_alloc(budget, sliced_bytes(list), 1);
    for (size_t first = 0; list->rows && first < sets->count; first += 64)
        slice_limb(list, sets, numbers, first);
    return list->rows;
}

void sliced_free(struct sliced_list *list, struct budget *budget) {
    budget_free(budget, list->rows);
    *list = (struct sliced_list){0};
}

void sliced_get(const struct sliced_list *list, size_t index, uint64_t *set) {
    memset(set, 0, set_limbs(list->states) * sizeof *set);
    for (uint32_t q = 0; q < list->states; q++)
        if (set_has(sliced_row(list, q), (uint32_t)index))
            set_add(set, q);
}
