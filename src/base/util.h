/* Arithmetic, the clock and seeded random numbers. */
#ifndef SYNCHRO_BASE_UTIL_H
#define SYNCHRO_BASE_UTIL_H

#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static inline size_t ceil_div(size_t a, size_t b) {
    return a / b + (a % b != 0);
}

static inline uint32_t ceil_log2(uint32_t count) {
    uint32_t bits = 0;
    while (count > (uint64_t)1 << bits)
        bits++;
    return bits;
}

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The SplitMix64 finalizer. Generated automata depend on it, so it can never change. */
static inline uint64_t mix64(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

static inline uint64_t random_next(uint64_t *state) {
    *state += 0x9e3779b97f4a7c15U;
    return mix64(*state);
}

/* Exactly uniform on 0 .. bound - 1: draws from the incomplete last interval are rejected. */
static inline uint32_t random_below(uint64_t *state, uint32_t bound) {
    uint64_t x = random_next(state);
    while (x >= UINT64_MAX - UINT64_MAX % bound)
        x = random_next(state);
    return (uint32_t)(x % bound);
}

#endif
