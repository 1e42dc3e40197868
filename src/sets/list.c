#include "sets/list.h"

#include <assert.h>
#include <string.h>

bool list_resize(struct set_list *list, struct budget *budget, size_t capacity) {
    assert(capacity >= list->count);
    uint64_t *rows =
        budget_resize(budget, list->rows, capacity * list->limbs + OVERREAD_LIMBS, sizeof *rows);
    if (!rows)
        return false;
    list->rows = rows;
    list->capacity = capacity;
    return true;
}

uint64_t *list_push(struct set_list *list, struct budget *budget) {
    if (list->count == list->capacity && !list_resize(list, budget, 2 * list->capacity + 8))
        return NULL;
    return memset(list_at(list, list->count++), 0, list->limbs * sizeof *list->rows);
}

void list_free(struct set_list *list, struct budget *budget) {
    budget_free(budget, list->rows);
    *list = (struct set_list){.limbs = list->limbs};
}

bool list_has_superset(const struct set_list *list, const uint64_t *set) {
    for (size_t i = 0; i < list->count; i++)
        if (set_within(set, list_at(list, i), list->limbs))
            return true;
    return false;
}

bool list_has_subset(const struct set_list *list, const uint64_t *set) {
    for (size_t i = 0; i < list->count; i++)
        if (set_within(list_at(list, i), set, list->limbs))
            return true;
    return false;
}
