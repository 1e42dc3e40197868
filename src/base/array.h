/* Arrays that grow on the heap. The owner frees them with free. */
#ifndef SYNCHRO_BASE_ARRAY_H
#define SYNCHRO_BASE_ARRAY_H

#include <stddef.h>

/* The capacity that an array takes when it must grow to hold `count` items. */
size_t array_capacity_for(size_t count);

/* Both return the array, which may have moved, and update `capacity`. NULL means that memory ran
 * out; then nothing has changed, and `items` is still the caller's. `items` may be NULL. */

/* Makes room for at least `count` items. */
void *array_reserve(void *items, size_t *capacity, size_t count, size_t item_size);
/* Makes room for exactly `count` items, which is at least 1. */
void *array_resize(void *items, size_t *capacity, size_t count, size_t item_size);

#endif
