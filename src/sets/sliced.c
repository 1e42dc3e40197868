#include "sets/sliced.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

bool sliced_init(struct sliced_list *list, const struct set_list *sets, const uint16_t *numbers,
                 uint32_t states, struct budget *budget) {
    size_t blocks = ceil_div(sets->count, BLOCK_SETS);
    /* An odd pitch spreads the rows of one block over the cache. */
    size_t pitch = (ceil_div(blocks, GROUP_BLOCKS) * GROUP_BLOCKS + 1) * BLOCK_LIMBS;
    *list = (struct sliced_list){NULL, sets->count, blocks, pitch, states};
    list->rows = budget_alloc(budget, sliced_bytes(list), 1);
    for (size_t i = 0; list->rows && i < sets->count; i++) {
        for (uint32_t w = 0; w < sets->limbs; w++) {
            for (uint64_t bits = list_at(sets, i)[w]; bits; bits &= bits - 1) {
                uint32_t q = 64 * w + (uint32_t)__builtin_ctzll(bits);
                q = numbers ? numbers[q] : q;
                assert(q < states);
                set_add(list->rows + q * list->pitch, (uint32_t)i);
                set_add(sliced_union(list, i / GROUP_SETS), q);
            }
        }
    }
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
