/* Sets of states as rows of bits, and lists of them. */
#ifndef SYNCHRO_SETS_LIST_H
#define SYNCHRO_SETS_LIST_H

#include "base/budget.h"

#include <stdint.h>

enum { MAX_SET_LIMBS = 1024 }; /* enough for every automaton */

/* Vector loads may read this far past the last set, so every array of sets needs the room. */
enum { OVERREAD_LIMBS = 8 };

/* Rows of `limbs` limbs, back to back. */
struct set_list {
    uint64_t *rows;
    size_t count, capacity;
    uint32_t limbs;
};

static inline uint32_t set_limbs(uint32_t states) {
    return (states + 63) / 64;
}

static inline bool set_has(const uint64_t *set, uint32_t state) {
    return set[state / 64] >> state % 64 & 1;
}

static inline void set_add(uint64_t *set, uint32_t state) {
    set[state / 64] |= (uint64_t)1 << state % 64;
}

static inline void set_remove(uint64_t *set, uint32_t state) {
    set[state / 64] &= ~((uint64_t)1 << state % 64);
}

static inline bool sets_meet(const uint64_t *one, const uint64_t *other, uint32_t limbs) {
    for (uint32_t w = 0; w < limbs; w++)
        if (one[w] & other[w])
            return true;
    return false;
}

static inline bool set_within(const uint64_t *inner, const uint64_t *outer, uint32_t limbs) {
    for (uint32_t w = 0; w < limbs; w++)
        if (inner[w] & ~outer[w])
            return false;
    return true;
}

/* Without the popcount instruction, which portable code cannot assume, and without a call. */
static inline uint32_t set_size(const uint64_t *set, uint32_t limbs) {
    uint32_t size = 0;
    for (uint32_t w = 0; w < limbs; w++) {
        uint64_t x = set[w] - (set[w] >> 1 & 0x5555555555555555);
        x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
        size += (uint32_t)(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
    }
    return size;
}

static inline uint64_t *list_at(const struct set_list *list, size_t index) {
    return list->rows + index * list->limbs;
}

/* Sets the capacity exactly, which must hold `count`. False leaves the list as it was. */
bool list_resize(struct set_list *list, struct budget *budget, size_t capacity);
/* Appends an empty set, growing the list if need be; NULL if the budget refuses. */
uint64_t *list_push(struct set_list *list, struct budget *budget);
void list_free(struct set_list *list, struct budget *budget);

bool list_has_superset(const struct set_list *list, const uint64_t *set);
bool list_has_subset(const struct set_list *list, const uint64_t *set);

#endif
