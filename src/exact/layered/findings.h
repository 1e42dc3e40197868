/* What the threads and devices of a backward search find out together. */
#ifndef SYNCHRO_EXACT_LAYERED_FINDINGS_H
#define SYNCHRO_EXACT_LAYERED_FINDINGS_H

#include "exact/layered/chunks.h"
#include "exact/layered/frame.h"
#include "exact/layered/shares.h"

enum { MOST_PENDING = 256 };

/* The claims whose sets are in a list. */
struct pending {
    size_t count;
    bool midway; /* the last has more to come */
    struct claim claims[MOST_PENDING];
};

struct findings {
    const struct frame *frame;
    struct chunks *chunks;
    struct shares shares;
    atomic_bool abandoned;
    atomic_bool plant_missed; /* by the threads */
    /* The first hit, written by whoever set `abandoned`. */
    uint64_t position;
    struct pending suspects;
    struct device *finder; /* NULL for a thread */
};

#endif
