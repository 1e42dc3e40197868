#include "worker.h"

#include "groups.h"
#include "machine.h"
#include "peer.h"
#include "study.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/util.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static synchro_code set_number(synchro_solver *solver, const char *option, double value,
                               synchro_error *error) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    return synchro_solver_set(solver, option, text, error);
}

synchro_code worker_configure(const cJSON *task, uint32_t states, synchro_solver *solver,
                              synchro_error *error) {
    double limit = field_number(task, "time_limit", 0);
    if (column_configure(field(task, "column"), states, solver, error) ||
        set_number(solver, "threads", field_number(task, "threads", 1), error) ||
        (limit > 0 && set_number(solver, "time-limit", limit, error)))
        return error->code;
    const char *memory = field_text(task, "memory", NULL);
    size_t sharers = (size_t)field_number(task, "memory_sharers", 1);
    if (memory)
        return synchro_solver_set(solver, "memory", memory, error);
    if (sharers <= 1)
        return SYNCHRO_OK;
    /* The solver's own default, three quarters of what is free, is for one run on a machine. */
    char share[32];
    snprintf(share, sizeof share, "%zuK", memory_of_machine("") / 4 * 3 / sharers >> 10);
    return synchro_solver_set(solver, "memory", share, error);
}

int worker_pass_warning_on(const synchro_progress *progress, void *user) {
    (void)user;
    if (progress->warning)
        fprintf(stderr, "synchro-bench: warning: %s\n", progress->warning);
    return 0;
}

static cJSON *describe_failure(const synchro_error *error) {
    if (error->code != SYNCHRO_ERROR_MEMORY)
        return NULL;
    cJSON *reply = cJSON_CreateObject();
    field_set_text(reply, "outcome", outcome_names[RUN_CUT_OFF]);
    field_set_text(reply, "limit", "memory");
    field_set_text(reply, "cause", error->message);
    return reply;
}

cJSON *worker_describe(const synchro_result *result, bool exact, synchro_error *error) {
    if (!result)
        return describe_failure(error);
    char *text = synchro_result_json(result, "", 0);
    cJSON *reply = text ? cJSON_Parse(text) : NULL;
    free(text);
    if (!reply)
        (void)fail_memory(error, "a result");
    bool finished = result->status != SYNCHRO_BOUNDED ||
                    (!exact && !result->limit && result->upper != SYNCHRO_NO_WORD);
    field_set_text(reply, "outcome", outcome_names[finished ? RUN_FINISHED : RUN_CUT_OFF]);
    return reply;
}

/* The time runs from before the solver exists until its answer is there, word replayed. */
static cJSON *solve(const cJSON *task, const synchro_automaton *automaton, synchro_error *error) {
    double started = clock_seconds();
    synchro_solver *solver = synchro_solver_new(error);
    if (!solver)
        return NULL;
    synchro_solver_on_progress(solver, worker_pass_warning_on, NULL);
    synchro_result *result =
        worker_configure(task, synchro_automaton_states(automaton), solver, error)
            ? NULL
            : synchro_solve(solver, automaton, error);
    double seconds = clock_seconds() - started;
    double peak_rss = process_peak_rss(getpid());
    cJSON *reply = worker_describe(result, field_is(field(task, "column"), "kind", "exact"), error);
    synchro_result_free(result);
    field_set_number(reply, "seconds", seconds);
    field_set_number(reply, "peak_rss", peak_rss);
    synchro_solver_free(solver);
    return reply;
}

cJSON *worker_finish_reply(cJSON *reply, const synchro_automaton *automaton,
                           const synchro_error *error) {
    if (reply) {
        field_set_number(reply, "states", synchro_automaton_states(automaton));
        field_set_number(reply, "letters", synchro_automaton_letters(automaton));
        return reply;
    }
    cJSON *failure = cJSON_CreateObject();
    field_set_number(failure, "error_code", error->code);
    field_set_text(failure, "error", error->message);
    return failure;
}

static cJSON *perform(const cJSON *task) {
    synchro_error error = {0};
    synchro_automaton *automaton =
        group_automaton(field(task, "group"), (uint64_t)field_number(task, "seed", 0),
                        (uint64_t)field_number(task, "index", 0), &error);
    cJSON *reply = NULL;
    if (automaton)
        reply = column_is_peer(field(task, "column")) ? peer_solve(task, automaton, &error)
                                                      : solve(task, automaton, &error);
    reply = worker_finish_reply(reply, automaton, &error);
    synchro_automaton_free(automaton);
    return reply;
}

int worker_command(int argc, char **argv) {
    cJSON *task = argc == 2 ? cJSON_Parse(argv[1]) : NULL;
    /* No run outlives its harness, however that ends. */
    signal(WORKER_STOP_SIGNAL, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, WORKER_STOP_SIGNAL);
    prctl(PR_SET_NAME, "synchro-run");
    bool adopted = field_number(task, "parent", -1) == getppid() &&
                   fcntl(WORKER_REPLY_FD, F_SETFD, FD_CLOEXEC) == 0;
    cJSON *reply = adopted ? perform(task) : NULL;
    char *text = cJSON_PrintUnformatted(reply);
    bool sent = text && dprintf(WORKER_REPLY_FD, "%s", text) > 0;
    free(text);
    cJSON_Delete(reply);
    cJSON_Delete(task);
    return sent ? 0 : EXIT_FAILED;
}
