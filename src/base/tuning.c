#include "base/tuning.h"

static bool is_separator(char c) {
    return c == '-' || c == '_';
}

static bool same_name(const char *a, const char *b) {
    for (; *a && *b; a++, b++)
        if (*a != *b && !(is_separator(*a) && is_separator(*b)))
            return false;
    return *a == *b;
}

const struct tunable *tunable_find(const struct tunable *table, const char *name) {
    for (; table->name; table++)
        if (same_name(table->name, name))
            return table;
    return NULL;
}

static size_t position(const struct tuning *tuning, const struct tunable *tunable) {
    size_t i = 0;
    while (i < tuning->count && tuning->entries[i].tunable != tunable)
        i++;
    return i;
}

bool tuning_set(struct tuning *tuning, const struct tunable *tunable, double value) {
    size_t i = position(tuning, tunable);
    if (!(value >= tunable->least && value <= tunable->most) || i == TUNING_CAPACITY)
        return false;
    tuning->count += i == tuning->count;
    tuning->entries[i].tunable = tunable;
    tuning->entries[i].value = value;
    return true;
}

double tuned(const struct tuning *tuning, const struct tunable *tunable) {
    if (!tuning)
        return tunable->value;
    size_t i = position(tuning, tunable);
    return i < tuning->count ? tuning->entries[i].value : tunable->value;
}
