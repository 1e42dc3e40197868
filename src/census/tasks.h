/* Cuts a census into tasks. A unit is a stem with a kernel for the next letter, and a task is a run
 * of units. The tasks depend on the question alone, and come in a scattered order, so that any
 * stretch of them, and any shard, is a fair sample of the work. */
#ifndef SYNCHRO_CENSUS_TASKS_H
#define SYNCHRO_CENSUS_TASKS_H

#include "census/enumerator.h"

/* Raise it when the tasks or their order change: a checkpoint counts them. */
enum { TASKS_VERSION = 1 };

struct tasks {
    struct pile stems;
    unsigned stem_length;
    uint64_t units, units_in_task;
    uint64_t count, stride; /* over all shards */
};

/* The caller frees `stems`, whatever this returns. */
enum census_outcome tasks_init(struct tasks *tasks, struct enumerator *enumerator);
/* Adds the automata of one task to the enumerator's tally. */
enum census_outcome tasks_run(const struct tasks *tasks, uint64_t task,
                              struct enumerator *enumerator, struct pile *listed);

#endif
