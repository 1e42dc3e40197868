/* Named tuning constants. Each module defines its own table beside the code that it tunes. */
#ifndef SYNCHRO_BASE_TUNING_H
#define SYNCHRO_BASE_TUNING_H

#include <stdbool.h>
#include <stddef.h>

/* A module's table ends with an entry whose name is NULL. */
struct tunable {
    const char *name; /* "module.some-constant" */
    double value, least, most;
    const char *trade; /* what a larger value buys and costs */
};

enum { TUNING_CAPACITY = 128 };

/* The values that differ from their defaults. A zeroed one is empty; it may be copied. */
struct tuning {
    size_t count;
    struct {
        const struct tunable *tunable;
        double value;
    } entries[TUNING_CAPACITY];
};

/* NULL if `table` has no such name. An underscore stands for a hyphen, as in stored plans. */
const struct tunable *tunable_find(const struct tunable *table, const char *name);
/* False if the value is out of range or `tuning` is full. */
bool tuning_set(struct tuning *tuning, const struct tunable *tunable, double value);
/* A linear lookup: read a value once, outside hot loops. `tuning` may be NULL. */
double tuned(const struct tuning *tuning, const struct tunable *tunable);

#endif
