/* Runs a study as one batch of the library, in this process. For an experiment that is after the
 * answers of many small automata, where a process for each would cost more than its search. */
#ifndef SYNCHRO_BENCH_BATCHED_H
#define SYNCHRO_BENCH_BATCHED_H

#include "runner.h"

/* Columns that are compared, budgets and ranks need each run on its own. */
bool batched_suits(const struct study *study, const struct cluster *cluster);

struct batched_client {
    void (*accept)(const cJSON *record, void *context);
    bool (*goes_on)(void *context); /* asked often, also from the solver's threads in its turn */
    void *context;
};

/* Gives the client a record for each job of the schedule, in order, for as long as it goes on. */
synchro_code batched_run(struct runner *runner, struct schedule *schedule,
                         struct batched_client client, synchro_error *error);

#endif
