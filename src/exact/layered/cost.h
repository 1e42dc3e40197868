/* What a shape costs in work and in memory, given the samples of both sides. */
#ifndef SYNCHRO_EXACT_LAYERED_COST_H
#define SYNCHRO_EXACT_LAYERED_COST_H

#include "exact/layered/shape.h"

/* Work for each backward set that is stepped. */
enum { STEP_WORK = 25 };

struct cost_basis {
    const struct frame *frame;
    size_t memory, left; /* for the cores, and in all */
    uint64_t lists;      /* of the backward side, after the root */
    double listed;       /* the sets that it steps */
    double hit_rate;     /* the chance that a core lies in a set of the batch */
};

/* Fills in `work`, `forward_work`, `sieved` and `fits`. The work is that of all ranks together. */
void cost_weigh(const struct cost_basis *basis, struct shape *shape);

#endif
