/* Makes the sets that are planted in a batch: true images of the base, stepped by plain code. A
 * join finds one only if its cover, carrying, index, sieve and exact test all did their part. */
#ifndef SYNCHRO_EXACT_LAYERED_PLANTER_H
#define SYNCHRO_EXACT_LAYERED_PLANTER_H

#include "device/batch_job.h"
#include "exact/layered/frame.h"

struct planter {
    const struct frame *frame;
    const struct batch_job *job;
    struct plants plants;
    size_t owed; /* checks that must pass before anything is refuted */
    uint64_t random;
};

size_t planter_bytes(const struct batch_job *job);
/* False if the budget refuses; close it either way. */
bool planter_open(struct planter *planter, const struct frame *frame, const struct batch_job *job,
                  uint64_t seed);
void planter_close(struct planter *planter);

/* Makes `plants` anew, for a batch of `count` sets. */
void planter_draw(struct planter *planter, size_t count);
/* After a join that found no other hit: whether it found every plant. */
bool plants_all_found(const struct plants *plants, const struct frame *frame);

#endif
