/* Which runs come next, and with what limits. Round i takes automaton i of every group, so a study
 * that stops early has sampled all sizes alike. Where pairs are chosen, the rounds are the first
 * column's alone, and the pairs follow. */
#ifndef SYNCHRO_BENCH_SCHEDULE_H
#define SYNCHRO_BENCH_SCHEDULE_H

#include "study.h"

struct shard {
    uint32_t index, count;
};

/* The runs of one job follow each other on one machine. */
struct study_job {
    struct instance instance;
    bool wanted[MOST_COLUMNS];
    double time_limit[MOST_COLUMNS];
};

struct schedule {
    struct study *study;
    struct shard shard;
    struct instance next;
};

/* False when nothing is left. Each run is offered at most once. */
bool schedule_next(struct schedule *schedule, struct study_job *job);

#endif
