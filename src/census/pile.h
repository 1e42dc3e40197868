/* Bytes that grow at their end, charged to a budget. */
#ifndef SYNCHRO_CENSUS_PILE_H
#define SYNCHRO_CENSUS_PILE_H

#include "base/budget.h"

#include <string.h>

/* A zeroed one is empty. */
struct pile {
    void *items;
    size_t size, capacity; /* in bytes */
};

/* False if the budget refuses, which changes nothing. */
static inline bool pile_reserve(struct pile *pile, struct budget *budget, size_t size) {
    if (size <= pile->capacity)
        return true;
    size_t capacity = size + size / 2;
    void *items = budget_resize(budget, pile->items, capacity, 1);
    if (!items)
        return false;
    pile->items = items;
    pile->capacity = capacity;
    return true;
}

static inline bool pile_append(struct pile *pile, struct budget *budget, const void *bytes,
                               size_t size) {
    if (!size)
        return true;
    if (!pile_reserve(pile, budget, pile->size + size))
        return false;
    memcpy((char *)pile->items + pile->size, bytes, size);
    pile->size += size;
    return true;
}

static inline void pile_free(struct pile *pile, struct budget *budget) {
    budget_free(budget, pile->items);
    *pile = (struct pile){0};
}

#endif
