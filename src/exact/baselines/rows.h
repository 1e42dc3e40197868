/* Sets and lists of sets for the two published engines. They check the default engine, so they
 * share none of its code.
 *
 * A row is `limbs` limbs of states, then one tag. State 0 is the top bit of the first limb, so that
 * comparing limbs compares characteristic vectors. The tag holds the set's size and its link, a
 * number that leads back to the word that made the set. */
#ifndef SYNCHRO_EXACT_BASELINES_ROWS_H
#define SYNCHRO_EXACT_BASELINES_ROWS_H

#include "search/search.h"

#include <string.h>

/* A hot loop is written once as a KERNEL that takes the width last. A CLONED function calls it
 * through BY_WIDTH, which gives a copy for each small width and each instruction set. The
 * sanitizers start too late for the loader to pick a clone. */
#define KERNEL static inline __attribute__((always_inline))
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 &&                                 \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define CLONED static __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define CLONED static
#endif
enum { WIDEST_SPECIALIZED = 8 };
#define BY_WIDTH(limbs, kernel, ...)                                                               \
    ((limbs) == 1   ? kernel(__VA_ARGS__, 1)                                                       \
     : (limbs) == 2 ? kernel(__VA_ARGS__, 2)                                                       \
     : (limbs) == 3 ? kernel(__VA_ARGS__, 3)                                                       \
     : (limbs) == 4 ? kernel(__VA_ARGS__, 4)                                                       \
     : (limbs) == 5 ? kernel(__VA_ARGS__, 5)                                                       \
     : (limbs) == 6 ? kernel(__VA_ARGS__, 6)                                                       \
     : (limbs) == 7 ? kernel(__VA_ARGS__, 7)                                                       \
     : (limbs) == 8 ? kernel(__VA_ARGS__, 8)                                                       \
                    : kernel(__VA_ARGS__, (limbs)))

typedef uint64_t quad __attribute__((vector_size(32), aligned(8), may_alias));

/* Counts one thread's work in limbs touched, and reads the clock about once a millisecond. */
struct pace {
    struct search *search;
    size_t work;
};

KERNEL bool pace_stopped(struct pace *pace, size_t work) {
    pace->work += work;
    if (pace->work < (size_t)1 << 19)
        return false;
    bool stopped = search_stopped(pace->search);
    if (!stopped)
        pace->work = 0;
    return stopped;
}

#define TAG_DELETED UINT64_MAX

KERNEL uint64_t tag_of(uint64_t link, uint32_t size) {
    return link << 16 | size;
}

KERNEL uint64_t row_link(const uint64_t *row, size_t limbs) {
    return row[limbs] >> 16;
}

KERNEL uint32_t row_size(const uint64_t *row, size_t limbs) {
    return row[limbs] & 0xffff;
}

KERNEL uint64_t state_bit(size_t state) {
    return (uint64_t)1 << 63 >> state % 64;
}

/* The last state in `bits`, which is limb number `limb` of a row and not 0. */
KERNEL size_t last_state(uint64_t bits, size_t limb) {
    return limb * 64 + 63 - (size_t)__builtin_ctzll(bits);
}

KERNEL bool row_has(const uint64_t *row, size_t state) {
    return row[state / 64] & state_bit(state);
}

KERNEL void row_add(uint64_t *row, size_t state) {
    row[state / 64] |= state_bit(state);
}

/* Whether `part`, complemented if `flip` is all ones, lies inside `whole`. */
KERNEL bool row_within(const uint64_t *part, uint64_t flip, const uint64_t *whole, size_t limbs) {
    uint64_t outside = 0;
    for (size_t w = 0; w < limbs; w++)
        outside |= (part[w] ^ flip) & ~whole[w];
    return !outside;
}

/* The first state that only one of the sets has, or 64 * limbs if they are equal. */
KERNEL size_t row_difference(const uint64_t *x, const uint64_t *y, size_t limbs) {
    for (size_t w = 0; w < limbs; w++)
        if (x[w] != y[w])
            return w * 64 + (size_t)__builtin_clzll(x[w] ^ y[w]);
    return limbs * 64;
}

KERNEL bool row_before(const uint64_t *x, const uint64_t *y, size_t limbs) {
    for (size_t w = 0; w < limbs; w++)
        if (x[w] != y[w])
            return x[w] < y[w];
    return false;
}

KERNEL void row_copy(uint64_t *to, const uint64_t *from, size_t limbs) {
    memmove(to, from, (limbs + 1) * sizeof *to);
}

KERNEL void row_swap(uint64_t *x, uint64_t *y, size_t limbs) {
    typedef uint64_t pair __attribute__((vector_size(16), aligned(8), may_alias));
    size_t w = 0;
    for (; w < limbs; w += 2) {
        pair kept = *(pair *)(x + w);
        *(pair *)(x + w) = *(pair *)(y + w);
        *(pair *)(y + w) = kept;
    }
    if (w == limbs) {
        uint64_t kept = x[w];
        x[w] = y[w];
        y[w] = kept;
    }
}

/* Both of these move the rows of [first, end) whose limb number `limb` covers `mask` to the end,
 * and return the first of them. One is quick when they are few, the other when they are most. */
KERNEL uint64_t *gather_few(const uint64_t *first, uint64_t *end, size_t limb, uint64_t mask,
                            size_t limbs) {
    size_t stride = limbs + 1;
    for (uint64_t *row = end; row != first;) {
        uint64_t *found[64];
        size_t count = 0;
        const uint64_t *stop = (size_t)(row - first) > 64 * stride ? row - 64 * stride : first;
        do {
            row -= stride;
            found[count] = row;
            count += !(mask & ~row[limb]);
        } while (row != stop);
        /* NOLINTBEGIN(clang-analyzer-core.CallAndMessage): the first `count` are written */
        for (size_t i = 0; i < count; i++)
            row_swap(found[i], end -= stride, limbs);
        /* NOLINTEND(clang-analyzer-core.CallAndMessage) */
    }
    return end;
}

KERNEL uint64_t *gather_most(uint64_t *first, const uint64_t *end, size_t limb, uint64_t mask,
                             size_t limbs) {
    size_t stride = limbs + 1;
    for (uint64_t *row = first; row != end;) {
        uint64_t *found[64];
        size_t count = 0;
        const uint64_t *stop = (size_t)(end - row) > 64 * stride ? row + 64 * stride : end;
        do {
            found[count] = row;
            count += (mask & ~row[limb]) != 0;
            row += stride;
        } while (row != stop);
        for (size_t i = 0; i < count; i++, first += stride)
            row_swap(found[i], first, limbs);
    }
    return first;
}

/* A list owns `data`, unless it came from rows_slice. */
struct rows {
    uint64_t *data;
    size_t count, capacity, limbs;
};

/* Tries number their sets and nodes with 32 bits. */
#define ROWS_MOST ((size_t)INT32_MAX)

static inline size_t row_bytes(size_t limbs) {
    return (limbs + 1) * sizeof(uint64_t);
}

static inline uint64_t *rows_at(const struct rows *rows, size_t index) {
    return rows->data + index * (rows->limbs + 1);
}

static inline struct rows rows_slice(const struct rows *rows, size_t first, size_t count) {
    return (struct rows){rows_at(rows, first), count, count, rows->limbs};
}

/* Makes room for `capacity` rows in all, and keeps the rows. False if that does not fit. */
bool rows_reserve(struct rows *rows, struct budget *budget, size_t capacity);
void rows_trim(struct rows *rows, struct budget *budget);
void rows_free(struct rows *rows, struct budget *budget);

/* Here and in all of the baselines, a function that finds the search stopped returns early and
 * leaves its lists fit only to be freed. */

/* Drops the rows that are tagged TAG_DELETED, and keeps the order of the others. */
void rows_compact(struct rows *rows, struct search *search);

struct row_census {
    uint32_t least, most; /* sizes of sets */
    double density;       /* the mean size over the number of states */
};

struct row_census rows_census(const struct rows *rows, uint32_t states, struct search *search);

#endif
