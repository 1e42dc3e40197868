/* Works through a job, with a fresh process for each run. That gives each its own peak memory,
 * outlives a crash, and never forks a process that has started MPI or a GPU driver. */
#ifndef SYNCHRO_BENCH_RUNNER_H
#define SYNCHRO_BENCH_RUNNER_H

#include "schedule.h"

#include "cluster/cluster.h"

struct child;

struct runner {
    const struct study *study;
    const struct cluster *cluster;
    bool busy;
    struct study_job job;
    uint32_t column;
    struct child *children; /* NULL between runs; several if the column has copies */
    unsigned child_count;
    double started;
    bool overdue;
    bool repeated; /* this is the second start of the run */
};

void runner_take(struct runner *runner, const struct study_job *job);
/* Waits up to `milliseconds`, even if idle. If a run has ended, the caller owns `*record`. */
synchro_code runner_step(struct runner *runner, int milliseconds, cJSON **record,
                         synchro_error *error);
/* Ends the run under way without a record, and drops the job. */
void runner_cancel(struct runner *runner);

/* What a worker is told of the present run. The caller deletes it. */
cJSON *runner_task(const struct runner *runner);
/* Makes the record of the present run from a worker's reply, or fails with the error in it. */
synchro_code runner_record(const struct runner *runner, const cJSON *reply, cJSON **record,
                           synchro_error *error);

#endif
