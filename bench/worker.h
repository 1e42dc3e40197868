/* The process of one run. Its task is JSON in argv[1], and it replies in JSON with the fields of
 * the run's record, or with {error_code, error} if the study should stop. */
#ifndef SYNCHRO_BENCH_WORKER_H
#define SYNCHRO_BENCH_WORKER_H

#include <cJSON.h>
#include <signal.h>
#include <stdbool.h>
#include <synchro/synchro.h>

#define WORKER_COMMAND "--internal-run"
/* Not SIGKILL, so that a worker can take the peer and its files with it. */
#define WORKER_STOP_SIGNAL SIGTERM
/* Not standard output, where drivers print. */
enum { WORKER_REPLY_FD = 3 };

int worker_command(int argc, char **argv);

/* Its steps, for runs that have no process of their own. */

/* Only a beam depends on the states. */
synchro_code worker_configure(const cJSON *task, uint32_t states, synchro_solver *solver,
                              synchro_error *error);
int worker_pass_warning_on(const synchro_progress *progress, void *user);
/* A reply without its time and memory. `result` is NULL if the solve failed with `error`; unless
 * that was for want of memory, so is the reply. */
cJSON *worker_describe(const synchro_result *result, bool exact, synchro_error *error);
/* Adds the sizes to a reply, or makes one of `error` if it is NULL. */
cJSON *worker_finish_reply(cJSON *reply, const synchro_automaton *automaton,
                           const synchro_error *error);

#endif
