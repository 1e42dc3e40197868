#include "sets/core_list.h"

#include <string.h>

bool core_list_resize(struct core_list *list, struct budget *budget, size_t capacity) {
    struct guard *guards =
        budget_resize(budget, list->guards, capacity, list->stages * sizeof *guards);
    if (!guards)
        return false;
    list->guards = guards;
    uint32_t *words = budget_resize(budget, list->words, capacity, sizeof *words);
    if (!words)
        return false;
    list->words = words;
    list->capacity = capacity;
    return true;
}

void core_list_copy(const struct core_list *list, size_t at, const struct core_list *from) {
    memcpy(core_rows(list, at), from->guards, from->count * list->stages * sizeof *list->guards);
    memcpy(list->words + at, from->words, from->count * sizeof *list->words);
}

void core_list_free(struct core_list *list, struct budget *budget) {
    budget_free(budget, list->guards);
    budget_free(budget, list->words);
    *list = (struct core_list){.stages = list->stages};
}
