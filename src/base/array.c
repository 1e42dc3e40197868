#include "base/array.h"

#include "base/util.h"

#include <stdlib.h>

/* More spares short arrays their first moves, and wastes more on each of them. */
enum { LEAST_CAPACITY = 16 };

size_t array_capacity_for(size_t count) {
    size_t spare = MIN(count / 2, SIZE_MAX - count);
    return MAX(count + spare, LEAST_CAPACITY);
}

void *array_reserve(void *items, size_t *capacity, size_t count, size_t item_size) {
    if (items && count <= *capacity)
        return items;
    return array_resize(items, capacity, array_capacity_for(count), item_size);
}

void *array_resize(void *items, size_t *capacity, size_t count, size_t item_size) {
    void *resized = reallocarray(items, count, item_size);
    if (resized)
        *capacity = count;
    return resized;
}
