/* Cores as lists of states, in the form that a join reads. */
#ifndef SYNCHRO_CORES_CORE_LIST_H
#define SYNCHRO_CORES_CORE_LIST_H

#include "sets/list.h"

enum {
    GUARD_MAX_LIMBS = 8, /* guards name only the states in a set's first limbs */
    GUARD_MAX_STATES = 64 * GUARD_MAX_LIMBS,
    GUARD_ROWS = GUARD_MAX_STATES + 1,
    GUARD_STATES = 4,
    /* A guard holds the offset, in limbs, of each state's row in a bit-sliced block. Row 0 is
     * passed by every set, and pads a guard that is not full. */
    GUARD_ROW_LIMBS = 8,
    GUARD_PADDING = 0,
    CORE_MAX_GUARDS = 16,
    CORE_MAX_STATES = CORE_MAX_GUARDS * GUARD_STATES,
};

struct guard {
    uint16_t rows[GUARD_STATES];
};

static inline uint16_t guard_row(uint32_t state) {
    return (uint16_t)((state + 1) * GUARD_ROW_LIMBS);
}

static inline uint32_t guard_state(uint16_t row) {
    return (uint32_t)row / GUARD_ROW_LIMBS - 1;
}

/* Each core has `guards_each` guards in a row, and the number of its word. */
struct core_list {
    struct guard *guards;
    uint32_t *word_ids;
    size_t count, capacity;
    uint32_t guards_each;
};

static inline uint32_t guards_for(uint32_t states) {
    return (states + GUARD_STATES - 1) / GUARD_STATES;
}

static inline size_t core_bytes(uint32_t guards) {
    return guards * sizeof(struct guard) + sizeof(uint32_t);
}

static inline uint16_t *core_rows(const struct core_list *list, size_t core) {
    return (uint16_t *)(list->guards + core * list->guards_each);
}

static inline bool core_has_row(const struct core_list *list, size_t core, uint16_t row) {
    for (uint32_t i = 0; i < list->guards_each * GUARD_STATES; i++)
        if (core_rows(list, core)[i] == row)
            return true;
    return false;
}

static inline bool core_within(const struct core_list *list, size_t core, const uint64_t *set) {
    const uint16_t *rows = core_rows(list, core);
    for (uint32_t i = 0; i < list->guards_each * GUARD_STATES; i++)
        if (rows[i] != GUARD_PADDING && !set_has(set, guard_state(rows[i])))
            return false;
    return true;
}

/* Sets the capacity exactly, which must hold `count`. After false, only free the list. */
bool core_list_resize(struct core_list *list, struct budget *budget, size_t capacity);
/* Writes all the cores of `from` to the places from `at` on. */
void core_list_copy(const struct core_list *list, size_t at, const struct core_list *from);
void core_list_free(struct core_list *list, struct budget *budget);

#endif
