#include "cores/core_list.h"

#include <string.h>

bool core_list_resize(struct core_list *list, struct budget *budget, size_t capacity) {
    struct guard *guards =
        budget_resize(budget, list->guards, capacity, list->guards_each * sizeof *guards);
    if (!guards)
        return false;
    list->guards = guards;
    uint32_t *word_ids = budget_resize(budget, list->word_ids, capacity, sizeof *word_ids);
    if (!word_ids)
        return false;
    list->word_ids = word_ids;
    list->capacity = capacity;
    return true;
}

void core_list_copy(const struct core_list *list, size_t at, const struct core_list *from) {
    memcpy(core_rows(list, at), from->guards,
           from->count * list->guards_each * sizeof *list->guards);
    memcpy(list->word_ids + at, from->word_ids, from->count * sizeof *list->word_ids);
}

void core_list_free(struct core_list *list, struct budget *budget) {
    budget_free(budget, list->guards);
    budget_free(budget, list->word_ids);
    *list = (struct core_list){.guards_each = list->guards_each};
}
