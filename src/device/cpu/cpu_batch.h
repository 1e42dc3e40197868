/* A batch that any number of threads fill and join together. The larger a batch, the fuller are the
 * blocks at the trie's leaves; so threads share one rather than have a small one each.
 *
 * A join is cut into tasks: one branch of the trie's root, against a run of the batch's blocks. */
#ifndef SYNCHRO_DEVICE_CPU_CPU_BATCH_H
#define SYNCHRO_DEVICE_CPU_CPU_BATCH_H

#include "cores/simd.h"
#include "device/batch_job.h"

struct cpu_batch {
    struct batch_job job; /* its `batch_sets` is the most that one share may have */
    size_t wanted_sets, threads;
    const struct core_simd *simd;
    struct set_list sets;
    struct root_rows rows;
    uint64_t *planted;    /* a bit for each set */
    struct plants plants; /* without their sets; the places count from the batch's start */
    size_t most_plants;
    atomic_size_t next_task;
};

/* Where one thread's share lies in the batch. */
struct batch_share {
    size_t first_set, first_plant;
};

struct batch_hit {
    uint64_t position; /* of the forward set */
    size_t set;        /* in the batch */
};

/* For about `sets` sets, and at least one share. The second figure is for each thread. */
size_t cpu_batch_bytes(const struct batch_job *job, size_t sets);
size_t cpu_joiner_bytes(const struct batch_job *job, size_t sets, size_t threads);
/* False if the budget refuses; close it either way. */
bool cpu_batch_open(struct cpu_batch *batch, const struct batch_job *job, size_t sets,
                    size_t threads);
void cpu_batch_close(struct cpu_batch *batch);

/* One thread at a time calls these, and none during a join. */
bool cpu_batch_has_room(const struct cpu_batch *batch, size_t sets, size_t plants);
struct batch_share cpu_batch_reserve(struct cpu_batch *batch, size_t sets, size_t plants);
void cpu_batch_empty(struct cpu_batch *batch);

/* What one thread needs to fill and join. NULL if the budget refuses. */
struct cpu_joiner *cpu_joiner_open(struct cpu_batch *batch);
void cpu_joiner_close(struct cpu_joiner *joiner);
/* Writes a share that was reserved. */
void cpu_joiner_fill(struct cpu_joiner *joiner, struct batch_share share,
                     const struct set_list *sets, const struct plants *plants);
/* Runs tasks until none is left. The batch has no hit only if every thread that ran says so. */
enum batch_verdict cpu_joiner_run(struct cpu_joiner *joiner, struct batch_hit *hit);

#endif
