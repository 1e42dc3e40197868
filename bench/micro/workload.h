/* The lists and cores of a real search, for timing single operations on them. */
#ifndef SYNCHRO_BENCH_MICRO_WORKLOAD_H
#define SYNCHRO_BENCH_MICRO_WORKLOAD_H

#include "device/cpu/cpu_engine.h"
#include "exact/layered/shape.h"

/* It points into itself, so it must not move. A zeroed one is empty. */
struct workload {
    synchro_automaton *automaton;
    struct search search;
    struct frame frame;
    struct shape shape;
    struct cores cores;
    struct batch_job job;
    atomic_bool abandoned;
};

/* Takes a seeded random binary automaton, at a length that it has no reset word of. Close it either
 * way. */
synchro_code workload_open(struct workload *workload, uint32_t states, struct budget *budget,
                           synchro_error *error);
void workload_close(struct workload *workload);

/* Lists backward sets into the batch until it is full or they run out. False if it was stopped. */
bool workload_fill(struct cpu_engine *engine);

#endif
