/* What the parts of the engine share. */
#ifndef SYNCHRO_EXACT_TUPLES_ENGINE_H
#define SYNCHRO_EXACT_TUPLES_ENGINE_H

#include "exact/tuples/kernels.h"
#include "exact/tuples/tuples.h"

struct walker;

/* Subtrees that walkers have lent, for idle ones to take. Each is named by the word to its root. */
struct loans {
    size_t count, room;
    atomic_size_t taken; /* may run past `count` */
    uint32_t *depths;
    uint32_t *words; /* `most_length` letters apart */
};

struct tuples {
    struct search *search;
    const struct tuple_kernels *kernels;
    struct table table;
    struct triple_table triples;
    uint64_t *start, *target;
    uint32_t audit_period;

    /* The length that is being tried. No word is shorter. */
    uint32_t length;
    /* The walkers, the loans and the shelves have room for this length. */
    uint32_t most_length;
    /* By bound, up to most_length + 1. While several walkers run, nothing here changes. */
    struct shelf *shelves;
    size_t shelf_count;
    atomic_size_t next_shelf; /* while the walkers' own tuples are shelved */
    struct walker *walkers;
    unsigned walker_count, walkers_wanted; /* fewer than wanted if memory is short */
    struct loans loans;
    uint64_t round_work; /* of each walker */
    /* A pass starts at the root. It leaves out what it lends, so another pass must follow it. */
    unsigned passes;
    bool forgot; /* tuples were lost for want of memory, at this length */

    /* Work is that of all threads, in the units of effort.h. */
    uint64_t work;            /* all of it */
    uint64_t walk_work;       /* the walkers' */
    uint64_t length_work;     /* theirs on this length */
    uint64_t last_lengths[2]; /* theirs on the last length, and on the one before */

    uint64_t beam_work;
    size_t beam_width;    /* of the next pass */
    double beam_due;      /* the other work at which that pass is made */
    unsigned beam_misses; /* passes since the last better word */

    uint64_t random;     /* for the audit */
    uint64_t next_plant; /* the work at which the audit plants a set again */
};

#endif
