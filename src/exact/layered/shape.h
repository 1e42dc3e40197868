/* Where the two sides meet and how coarse the cores are, chosen from samples of both sides. */
#ifndef SYNCHRO_EXACT_LAYERED_SHAPE_H
#define SYNCHRO_EXACT_LAYERED_SHAPE_H

#include "cores/coverer.h"
#include "exact/layered/frame.h"

enum { MOST_ENDINGS = 4096 }; /* each has a table of a kilobyte */

struct shape {
    uint32_t steps;     /* relaxed forward steps after the base */
    uint32_t carried;   /* the last of them, which cores are carried through */
    uint32_t core_size; /* states in a core */
    uint32_t parts;     /* that are indexed one at a time, or by different ranks */
    bool sieved;        /* candidates are sifted before their exact test */
    bool fits;          /* in the memory that it was weighed for */
    bool cramped;       /* some other shape did not */
    /* Estimates. A unit of work is about a nanosecond on a slow core, but no clock is read. */
    double cores, sets, work;
    double forward_work; /* the part of it that makes the index */
    double density;      /* the mean share of the sliced states that a backward set holds */
};

/* The cheapest shape for words of `length` letters whose cores can be built in `memory` bytes. */
synchro_code shape_choose(const struct frame *frame, uint64_t length, size_t memory,
                          struct shape *shape, synchro_error *error);
/* The same with more and larger samples. The search starts from `shape`, with its work. */
synchro_code shape_refine(const struct frame *frame, uint64_t length, size_t memory,
                          struct shape *shape, synchro_error *error);
/* Whether a stored division names a shape that there can be. */
bool shape_can_follow(const struct division *division, uint32_t letters);

struct cover_rule shape_rule(const struct frame *frame, const struct shape *shape);
/* The cores before they are carried. */
double shape_covered(const struct frame *frame, const struct shape *shape);
/* The limbs that a core takes in its bucket. */
uint32_t shape_packed_limbs(const struct shape *shape);
/* The memory that one part of the cores takes, with the covers and a small batch. */
double shape_bytes(const struct frame *frame, const struct shape *shape);
/* The batch that the threads would like for so many cores. */
double shape_batch_sets(double cores);

#endif
