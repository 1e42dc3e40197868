#include "batched.h"

#include "groups.h"
#include "machine.h"
#include "worker.h"

#include "api/batch.h"
#include "base/error.h"
#include "base/util.h"

#include <stdlib.h>
#include <unistd.h>

/* Reading the peak memory costs more than a small run, so a reading serves for this long. */
static const double PEAK_SECONDS = 0.01;

struct batched_job {
    struct instance instance;
    synchro_automaton *automaton;
};

struct batched_study {
    struct runner *runner;
    struct schedule *schedule;
    struct batched_client client;
    synchro_batch *batch;
    struct batched_job *jobs; /* a ring, in step with the batch */
    size_t capacity;
    uint64_t submitted, taken;
    synchro_error bad_input; /* ends the study once the automata before it are recorded */
    double peak_rss, peak_due;
};

bool batched_suits(const struct study *study, const struct cluster *cluster) {
    const struct column *column = study->columns;
    if (!field_is(study->settings, "experiment", "threshold"))
        return false;
    if (study->column_count > 1 || study->budget > 0 || cluster->size > 1)
        return false;
    return column->exact && !column_is_peer(column->json) &&
           field_number(column->json, "copies", 1) == 1;
}

static int on_progress(const synchro_progress *progress, void *context) {
    const struct batched_client *client = context;
    worker_pass_warning_on(progress, NULL);
    return !client->goes_on(client->context);
}

static void fill(struct batched_study *s) {
    const struct study *study = s->runner->study;
    while (!s->bad_input.code && synchro_batch_has_room(s->batch)) {
        struct study_job job;
        if (!schedule_next(s->schedule, &job))
            return;
        synchro_automaton *automaton = group_automaton(
            study->groups[job.instance.group].json, study->seed, job.instance.index, &s->bad_input);
        if (!automaton)
            return;
        s->jobs[s->submitted++ % s->capacity] = (struct batched_job){job.instance, automaton};
        synchro_batch_submit(s->batch, automaton, &s->bad_input);
    }
}

static double peak_rss(struct batched_study *s) {
    double now = clock_seconds();
    if (now >= s->peak_due) {
        s->peak_rss = process_peak_rss(getpid());
        s->peak_due = now + PEAK_SECONDS;
    }
    return s->peak_rss;
}

/* A run that the client has cancelled gets no record, so that resuming takes it up again. */
static synchro_code record_oldest(struct batched_study *s, synchro_error *error) {
    struct batched_job job = s->jobs[s->taken++ % s->capacity];
    struct runner *runner = s->runner;
    runner->job.instance = job.instance;
    runner->started = clock_seconds();
    synchro_error cause = {0};
    synchro_result *result = synchro_batch_next(s->batch, &cause);
    cJSON *reply = worker_describe(result, true, &cause);
    field_set_number(reply, "seconds", result ? result->seconds : 0);
    field_set_number(reply, "peak_rss", peak_rss(s));
    reply = worker_finish_reply(reply, job.automaton, &cause);
    cJSON *record = NULL;
    synchro_code code = runner_record(runner, reply, &record, error);
    if (record && s->client.goes_on(s->client.context))
        s->client.accept(record, s->client.context);
    cJSON_Delete(record);
    cJSON_Delete(reply);
    synchro_result_free(result);
    synchro_automaton_free(job.automaton);
    return code;
}

static synchro_code record_all(struct batched_study *s, synchro_error *error) {
    while (s->client.goes_on(s->client.context)) {
        fill(s);
        if (s->taken == s->submitted && s->bad_input.code)
            return fail(error, s->bad_input.code, "%s", s->bad_input.message);
        if (s->taken == s->submitted)
            break;
        if (record_oldest(s, error))
            return error->code;
    }
    return SYNCHRO_OK;
}

static synchro_code open_batch(struct batched_study *s, synchro_solver *solver,
                               synchro_error *error) {
    struct runner *runner = s->runner;
    runner->job.time_limit[0] = runner->study->columns[0].time_limit;
    runner->child_count = 1;
    cJSON *task = runner_task(runner);
    synchro_code code = worker_configure(task, 0, solver, error);
    cJSON_Delete(task);
    if (code)
        return code;
    synchro_solver_on_progress(solver, on_progress, &s->client);
    s->batch = synchro_batch_new(solver, error);
    if (!s->batch)
        return error->code;
    s->capacity = batch_capacity(s->batch);
    s->jobs = calloc(s->capacity, sizeof *s->jobs);
    return s->jobs ? SYNCHRO_OK : fail_memory(error, "the batch");
}

synchro_code batched_run(struct runner *runner, struct schedule *schedule,
                         struct batched_client client, synchro_error *error) {
    synchro_solver *solver = synchro_solver_new(error);
    if (!solver)
        return error->code;
    struct batched_study s = {.runner = runner, .schedule = schedule, .client = client};
    synchro_code code = open_batch(&s, solver, error);
    if (!code)
        code = record_all(&s, error);
    synchro_batch_free(s.batch);
    for (; s.taken < s.submitted; s.taken++)
        synchro_automaton_free(s.jobs[s.taken % s.capacity].automaton);
    free(s.jobs);
    synchro_solver_free(solver);
    return code;
}
