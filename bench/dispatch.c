#include "dispatch.h"

#include "batched.h"
#include "progress.h"
#include "runner.h"

#include "base/error.h"
#include "cluster/compare.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Rank 0 sends SETTINGS, a JOB for each READY, and at last one STOP. A rank that got the settings
 * answers STOP with GONE, after which nothing is in flight between the two. */
enum tag { TAG_SETTINGS, TAG_READY, TAG_JOB, TAG_RECORD, TAG_FAILED, TAG_STOP, TAG_GONE };

/* How long a rank waits on its run before it looks for messages. */
enum { CLUSTER_PAUSE_MS = 2, LONE_PAUSE_MS = 200 };

static atomic_int stop_signal;

static void on_stop_signal(int number) {
    stop_signal = number;
}

static void catch_stop_signals(void) {
    struct sigaction action = {.sa_handler = on_stop_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

synchro_code dispatch_open(struct cluster *cluster, int argc, char **argv, synchro_error *error) {
    if (cluster_open(cluster, error))
        return error->code;
    const char *difference = compare_commands(cluster, argc, argv);
    if (!difference)
        return SYNCHRO_OK;
    if (cluster->rank == 0)
        fprintf(stderr, "The ranks have different %s, so each runs its own experiment.\n",
                difference);
    cluster_separate(cluster);
    return SYNCHRO_OK;
}

static synchro_code send_json(struct cluster *cluster, unsigned to, enum tag tag, const cJSON *json,
                              synchro_error *error) {
    char *text = cJSON_PrintUnformatted(json);
    if (!text)
        return fail_memory(error, "a message");
    synchro_code code = cluster_send(cluster, to, (int)tag, text, strlen(text), error);
    free(text);
    return code;
}

struct lead {
    struct cluster *cluster;
    struct study *study;
    struct journal *journal;
    struct schedule schedule;
    struct runner runner;
    struct study_progress progress;
    bool *stopped;     /* for each rank: STOP has been sent */
    unsigned present;  /* other ranks that are not yet gone */
    synchro_error end; /* the first failure, after which the ranks only wind down */
};

static void accept_record(struct lead *lead, const cJSON *record) {
    struct entry entry;
    if (lead->end.code)
        return;
    if (study_enter(lead->study, record, &entry, &lead->end))
        return;
    if (journal_append(lead->journal, record, &lead->end))
        return;
    progress_note(&lead->progress, &entry, record);
    study_check(lead->study, entry.instance, lead->journal->path, &lead->end);
}

static synchro_code stop_rank(struct lead *lead, unsigned rank, synchro_error *error) {
    if (lead->stopped[rank])
        return SYNCHRO_OK;
    lead->stopped[rank] = true;
    return cluster_send(lead->cluster, rank, TAG_STOP, NULL, 0, error);
}

static synchro_code send_job(struct lead *lead, unsigned rank, synchro_error *error) {
    if (lead->end.code)
        return stop_rank(lead, rank, error);
    struct study_job job;
    if (!schedule_next(&lead->schedule, &job))
        return stop_rank(lead, rank, error);
    return cluster_send(lead->cluster, rank, TAG_JOB, &job, sizeof job, error);
}

static synchro_code answer(struct lead *lead, const struct message *message, synchro_error *error) {
    if (message->tag == TAG_READY)
        return send_job(lead, message->from, error);
    if (message->tag == TAG_RECORD) {
        cJSON *record = cJSON_Parse(message->bytes);
        accept_record(lead, record);
        cJSON_Delete(record);
    }
    if (message->tag == TAG_FAILED && !lead->end.code && message->size == sizeof lead->end)
        memcpy(&lead->end, message->bytes, sizeof lead->end);
    if (message->tag == TAG_GONE)
        lead->present--;
    return SYNCHRO_OK;
}

static synchro_code answer_all(struct lead *lead, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    while (!code) {
        struct message message;
        code = cluster_poll(lead->cluster, &message, error);
        if (code || !message.bytes)
            break;
        code = answer(lead, &message, error);
        free(message.bytes);
    }
    for (unsigned rank = 1; lead->end.code && rank < lead->cluster->size && !code; rank++)
        code = stop_rank(lead, rank, error);
    return code;
}

static void take_own_job(struct lead *lead) {
    struct study_job job;
    if (schedule_next(&lead->schedule, &job))
        runner_take(&lead->runner, &job);
}

static void accept_from_batch(const cJSON *record, void *lead) {
    accept_record(lead, record);
}

static bool batch_goes_on(void *context) {
    struct lead *lead = context;
    progress_show(&lead->progress);
    return !stop_signal && !lead->end.code;
}

static synchro_code lead_batch(struct lead *lead, synchro_error *error) {
    struct batched_client client = {accept_from_batch, batch_goes_on, lead};
    if (batched_run(&lead->runner, &lead->schedule, client, error))
        return error->code;
    *error = lead->end;
    return error->code;
}

static synchro_code lead_study(struct lead *lead, synchro_error *error) {
    if (batched_suits(lead->study, lead->cluster))
        return lead_batch(lead, error);
    int pause = lead->cluster->size > 1 ? CLUSTER_PAUSE_MS : LONE_PAUSE_MS;
    while (!stop_signal) {
        if (answer_all(lead, error))
            return error->code;
        if (lead->end.code)
            runner_cancel(&lead->runner);
        else if (!lead->runner.busy)
            take_own_job(lead);
        if (!lead->runner.busy && !lead->present)
            break;
        cJSON *record = NULL;
        synchro_code code = runner_step(&lead->runner, pause, &record, &lead->end);
        if (!code && record)
            accept_record(lead, record);
        cJSON_Delete(record);
        progress_show(&lead->progress);
    }
    *error = lead->end;
    return error->code;
}

synchro_code dispatch_lead(struct cluster *cluster, struct study *study, struct shard shard,
                           struct journal *journal, bool *interrupted, synchro_error *error) {
    struct lead lead = {.cluster = cluster,
                        .study = study,
                        .journal = journal,
                        .schedule = {.study = study, .shard = shard},
                        .runner = {.study = study, .cluster = cluster},
                        .stopped = calloc(cluster->size, sizeof *lead.stopped),
                        .present = cluster->size - 1};
    synchro_code code = SYNCHRO_OK;
    if (!lead.stopped)
        code = fail_memory(error, "the ranks");
    for (unsigned rank = 1; rank < cluster->size && !code; rank++)
        code = send_json(cluster, rank, TAG_SETTINGS, study->settings, error);
    /* A launcher ends all ranks at once, which loses no record. */
    if (cluster->size == 1)
        catch_stop_signals();
    progress_begin(&lead.progress, study, shard);
    if (!code)
        code = lead_study(&lead, error);
    runner_cancel(&lead.runner);
    progress_end(&lead.progress);
    free(lead.stopped);
    /* Ranks that could not be stopped would wait for ever; an exit makes the launcher end them. */
    if (lead.present)
        exit(exit_with(error));
    *interrupted = stop_signal;
    return code;
}

void dispatch_nothing(struct cluster *cluster) {
    for (unsigned rank = 1; rank < cluster->size; rank++)
        cluster_send(cluster, rank, TAG_STOP, NULL, 0, NULL);
}

/* Runs for a moment, and tells rank 0 what came of it. */
static synchro_code serve_step(struct cluster *cluster, struct runner *runner,
                               synchro_error *error) {
    bool was_busy = runner->busy;
    cJSON *record = NULL;
    synchro_error failure = {0};
    if (runner_step(runner, CLUSTER_PAUSE_MS, &record, &failure)) {
        runner_cancel(runner);
        return cluster_send(cluster, 0, TAG_FAILED, &failure, sizeof failure, error);
    }
    synchro_code code = SYNCHRO_OK;
    if (record)
        code = send_json(cluster, 0, TAG_RECORD, record, error);
    cJSON_Delete(record);
    if (!code && was_busy && !runner->busy)
        code = cluster_send(cluster, 0, TAG_READY, NULL, 0, error);
    return code;
}

static synchro_code obey(struct cluster *cluster, const struct message *message,
                         struct study *study, struct runner *runner, synchro_error *error) {
    struct study_job job;
    if (message->tag == TAG_SETTINGS) {
        cJSON *settings = cJSON_Parse(message->bytes);
        synchro_code code = study_init(study, settings, error);
        cJSON_Delete(settings);
        if (code)
            return code;
        return cluster_send(cluster, 0, TAG_READY, NULL, 0, error);
    }
    if (message->tag == TAG_STOP) {
        if (!study->settings)
            return SYNCHRO_OK;
        return cluster_send(cluster, 0, TAG_GONE, NULL, 0, error);
    }
    if (message->size != sizeof job)
        return fail(error, SYNCHRO_ERROR_INTERNAL, "the ranks run different builds");
    memcpy(&job, message->bytes, sizeof job);
    runner_take(runner, &job);
    return SYNCHRO_OK;
}

synchro_code dispatch_serve(struct cluster *cluster, synchro_error *error) {
    struct study study = {0};
    struct runner runner = {.study = &study, .cluster = cluster};
    struct message message = {0};
    synchro_code code = SYNCHRO_OK;
    while (!code && message.tag != TAG_STOP) {
        code = cluster_poll(cluster, &message, error);
        if (code)
            break;
        if (message.bytes)
            code = obey(cluster, &message, &study, &runner, error);
        else
            code = serve_step(cluster, &runner, error);
        free(message.bytes);
    }
    runner_cancel(&runner);
    study_free(&study);
    return code;
}
