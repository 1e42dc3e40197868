/* Which automata the slow columns of a budgeted sweep run on. Time follows the threshold, which the
 * first column has proved by then. An automaton's own time plays no part in the choice, so the
 * chosen ones are a fair sample of their size and threshold. */
#ifndef SYNCHRO_BENCH_PAIRS_H
#define SYNCHRO_BENCH_PAIRS_H

#include "schedule.h"

/* For a reader of the results; it ends with a newline. */
extern const char pairs_method[];

/* Claims the runs of the next automaton. False if the rest of the budget pays for none. */
bool pairs_next(struct study *study, struct study_job *job);

#endif
