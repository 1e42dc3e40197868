/* The backward lists of one CPU thread. device/cpu/cpu_batch.h joins the last. */
#ifndef SYNCHRO_DEVICE_CPU_CPU_ENGINE_H
#define SYNCHRO_DEVICE_CPU_CPU_ENGINE_H

#include "device/batch_job.h"
#include "sets/simd.h"

enum cpu_tunable { CPU_CACHE_BYTES, CPU_DEFER, CPU_SIFT };

extern const struct tunable cpu_tunables[];

struct letter_range {
    uint32_t first, count;
};

/* Its lists are named by number. One thread uses it at a time. */
struct cpu_engine {
    struct batch_job job;
    size_t *counts; /* by list; the caller empties a list by setting its count to 0 */
    const struct simd *simd;
    uint64_t *rows; /* every list but the root, in order */
    void *scratch;
    struct letter_range *deferred; /* by list; no letters if it is there in full */
    size_t least_deferred;
    uint16_t *map;
    size_t check_period;
};

/* What an engine takes from the budget. */
size_t cpu_engine_bytes(const struct batch_job *job);
/* NULL if the budget refuses. */
struct cpu_engine *cpu_engine_open(const struct batch_job *job);
void cpu_engine_close(struct cpu_engine *engine);

/* Appends to list `to` the preimages of list `from` under some letters; the caller has made sure of
 * room for them all. It may leave out a set that is empty or lies inside one that it keeps. */
void cpu_engine_step(struct cpu_engine *engine, uint32_t from, uint32_t first_letter,
                     uint32_t letters, uint32_t to);
/* A view of one list. */
struct set_list cpu_engine_list(const struct cpu_engine *engine, uint32_t list);

#endif
