#include "runner.h"

#include "worker.h"

#include "base/error.h"
#include "base/util.h"
#include "cluster/launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* A solver stops itself at its limit. One that is this much later still is ended. */
#define GRACE_SECONDS 5.0

struct child {
    pid_t id; /* 0 once it has been waited for */
    int pipe, status;
    double peak_rss;
    FILE *stream; /* collects the reply */
    char *reply;
    size_t reply_size;
};

static const cJSON *column_json(const struct runner *runner) {
    return runner->study->columns[runner->column].json;
}

cJSON *runner_task(const struct runner *runner) {
    const struct study *study = runner->study;
    const struct instance instance = runner->job.instance;
    double threads = field_number(column_json(runner), "threads", 0);
    cJSON *task = cJSON_CreateObject();
    cJSON_AddItemToObject(task, "group", cJSON_Duplicate(study->groups[instance.group].json, true));
    cJSON_AddItemToObject(task, "column", cJSON_Duplicate(column_json(runner), true));
    field_set_number(task, "seed", (double)study->seed);
    field_set_number(task, "index", instance.index);
    field_set_number(task, "time_limit", runner->job.time_limit[runner->column]);
    field_set_number(task, "threads", threads > 0 ? threads : runner->cluster->cpus);
    field_set_text(task, "memory", field_text(study->settings, "memory", NULL));
    field_set_number(task, "memory_sharers", runner->cluster->node_size * runner->child_count);
    field_set_text(task, "peer", field_text(study->settings, "peer", NULL));
    field_set_number(task, "rank", launcher_find().rank);
    field_set_number(task, "parent", getpid());
    return task;
}

static char *task_text(const struct runner *runner) {
    cJSON *task = runner_task(runner);
    char *text = cJSON_PrintUnformatted(task);
    cJSON_Delete(task);
    return text;
}

/* Returns 0 or an errno. /proc/self/exe stays this very program even if it is rebuilt meanwhile. */
static int spawn(struct child *child, char *task) {
    int ends[2];
    child->stream = open_memstream(&child->reply, &child->reply_size);
    if (!child->stream || pipe2(ends, O_CLOEXEC))
        return errno;
    char *argv[] = {"synchro-bench", WORKER_COMMAND, task, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], WORKER_REPLY_FD);
    int failure = posix_spawn(&child->id, "/proc/self/exe", &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    child->pipe = ends[0];
    if (failure) {
        close(ends[0]);
        child->id = 0;
    }
    return failure;
}

static synchro_code start_run(struct runner *runner, synchro_error *error) {
    runner->child_count = (unsigned)field_number(column_json(runner), "copies", 1);
    runner->children = calloc(runner->child_count, sizeof *runner->children);
    runner->started = clock_seconds();
    runner->overdue = false;
    char *task = task_text(runner);
    int failure = task && runner->children ? 0 : ENOMEM;
    for (unsigned i = 0; i < runner->child_count && !failure; i++)
        failure = spawn(&runner->children[i], task);
    free(task);
    return failure ? fail(error, SYNCHRO_ERROR_IO, "cannot start a run: %s", strerror(failure))
                   : SYNCHRO_OK;
}

static void reap(struct child *child) {
    struct rusage usage = {0};
    while (wait4(child->id, &child->status, 0, &usage) < 0 && errno == EINTR) {
    }
    close(child->pipe);
    child->peak_rss = 1024.0 * (double)usage.ru_maxrss;
    child->id = 0;
}

static void signal_children(const struct runner *runner) {
    for (unsigned i = 0; runner->children && i < runner->child_count; i++)
        if (runner->children[i].id)
            kill(runner->children[i].id, WORKER_STOP_SIGNAL);
}

static void end_run(struct runner *runner) {
    signal_children(runner);
    for (unsigned i = 0; runner->children && i < runner->child_count; i++) {
        struct child *child = &runner->children[i];
        if (child->id)
            reap(child);
        if (child->stream)
            fclose(child->stream);
        free(child->reply);
    }
    free(runner->children);
    runner->children = NULL;
}

/* True once all children have ended. */
static bool collect(struct runner *runner, int milliseconds) {
    struct pollfd pipes[MOST_THREADS];
    for (unsigned i = 0; i < runner->child_count; i++)
        pipes[i] = (struct pollfd){.fd = runner->children[i].id ? runner->children[i].pipe : -1,
                                   .events = POLLIN};
    if (poll(pipes, runner->child_count, milliseconds) <= 0)
        return false;
    bool ended = true;
    for (unsigned i = 0; i < runner->child_count; i++) {
        struct child *child = &runner->children[i];
        char bytes[1 << 16];
        ssize_t got = pipes[i].revents ? read(child->pipe, bytes, sizeof bytes) : -1;
        if (got > 0)
            fwrite(bytes, 1, (size_t)got, child->stream);
        if (got == 0)
            reap(child);
        ended = ended && !child->id;
    }
    return ended;
}

/* A batch system that ends a job may reach the child first. That is no crash of the solver's. */
static bool ended_from_outside(const struct runner *runner) {
    for (unsigned i = 0; i < runner->child_count && !runner->overdue; i++) {
        int status = runner->children[i].status;
        int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
        if (number == SIGKILL || number == SIGTERM || number == SIGINT || number == SIGHUP)
            return true;
    }
    return false;
}

/* A device compiles its kernels once for each width and keeps them on disk. Where back ends are
 * compared, the first automaton of a group would pay for that, so it runs twice. */
static bool is_rehearsal(const struct runner *runner) {
    return field_is(runner->study->settings, "experiment", "backends") &&
           runner->job.instance.index == 0 && !field_is(column_json(runner), "backend", "cpu");
}

static cJSON *reply_of(const struct runner *runner, const struct child *child) {
    fflush(child->stream);
    cJSON *reply = child->status ? NULL : cJSON_ParseWithLength(child->reply, child->reply_size);
    if (reply)
        return reply;
    char cause[64];
    if (WIFSIGNALED(child->status))
        snprintf(cause, sizeof cause, "signal %d", WTERMSIG(child->status));
    else
        snprintf(cause, sizeof cause, "exit code %d", WEXITSTATUS(child->status));
    reply = cJSON_CreateObject();
    field_set_text(reply, "outcome", outcome_names[runner->overdue ? RUN_CUT_OFF : RUN_CRASHED]);
    field_set_text(reply, "limit", runner->overdue ? "time" : NULL);
    field_set_text(reply, "cause", runner->overdue ? "ended by the harness" : cause);
    field_set_number(reply, "seconds", clock_seconds() - runner->started);
    field_set_number(reply, "peak_rss", child->peak_rss);
    return reply;
}

/* Copies give their mean time, and the reply of one that did not finish if there is any. */
static cJSON *joint_reply(const struct runner *runner) {
    cJSON *kept = NULL;
    double seconds = 0;
    for (unsigned i = 0; i < runner->child_count; i++) {
        cJSON *reply = reply_of(runner, &runner->children[i]);
        seconds += field_number(reply, "seconds", 0);
        bool better = !kept || field_is(kept, "outcome", outcome_names[RUN_FINISHED]);
        cJSON_Delete(better ? kept : reply);
        kept = better ? reply : kept;
    }
    field_set_number(kept, "seconds", round(1e6 * seconds / runner->child_count) / 1e6);
    return kept;
}

static cJSON *make_record(const struct runner *runner, const cJSON *reply) {
    const struct study *study = runner->study;
    const struct group *group = &study->groups[runner->job.instance.group];
    cJSON *record = record_new("run");
    field_set_text(record, "column", study->columns[runner->column].name);
    field_set_text(record, "source", group->source);
    field_set_number(record, "index", runner->job.instance.index);
    if (group->states) {
        field_set_number(record, "seed", (double)study->seed);
        field_set_number(record, "states", group->states);
        field_set_number(record, "letters", field_number(group->json, "letters", 0));
    }
    const cJSON *item = NULL;
    cJSON_ArrayForEach(item, reply) {
        if (!field(record, item->string))
            cJSON_AddItemToObject(record, item->string, cJSON_Duplicate(item, true));
    }
    field_set_number(record, "time_limit", runner->job.time_limit[runner->column]);
    field_set_number(record, "process_seconds",
                     round(1e6 * (clock_seconds() - runner->started)) / 1e6);
    char host[256] = "";
    if (runner->cluster->size > 1 && !gethostname(host, sizeof host - 1)) {
        field_set_number(record, "rank", runner->cluster->rank);
        field_set_text(record, "host", host);
    }
    return record;
}

static void seek_column(struct runner *runner, uint32_t column) {
    while (column < runner->study->column_count && !runner->job.wanted[column])
        column++;
    runner->column = column;
    runner->busy = column < runner->study->column_count;
    runner->repeated = false;
}

synchro_code runner_record(const struct runner *runner, const cJSON *reply, cJSON **record,
                           synchro_error *error) {
    synchro_code code = (synchro_code)field_number(reply, "error_code", SYNCHRO_OK);
    char title[128];
    const struct instance instance = runner->job.instance;
    if (code)
        error_set(error, code, "%s on %s, index %u: %s",
                  runner->study->columns[runner->column].name,
                  group_title(&runner->study->groups[instance.group], title, sizeof title),
                  instance.index, field_text(reply, "error", ""));
    else
        *record = make_record(runner, reply);
    return code;
}

static synchro_code finish_run(struct runner *runner, cJSON **record, synchro_error *error) {
    cJSON *reply = joint_reply(runner);
    synchro_code code = runner_record(runner, reply, record, error);
    bool left_out = field_is(reply, "status", "not_synchronizing");
    seek_column(runner, left_out ? MOST_COLUMNS : runner->column + 1);
    cJSON_Delete(reply);
    return code;
}

void runner_take(struct runner *runner, const struct study_job *job) {
    runner->job = *job;
    seek_column(runner, 0);
}

synchro_code runner_step(struct runner *runner, int milliseconds, cJSON **record,
                         synchro_error *error) {
    *record = NULL;
    if (!runner->busy) {
        poll(NULL, 0, milliseconds);
        return SYNCHRO_OK;
    }
    if (!runner->children && start_run(runner, error))
        return error->code;
    if (!collect(runner, milliseconds)) {
        /* The peer's worker keeps the time itself, since compiling does not count. */
        double limit = runner->job.time_limit[runner->column];
        if (limit > 0 && !column_is_peer(column_json(runner)) &&
            clock_seconds() - runner->started > limit + GRACE_SECONDS) {
            runner->overdue = true;
            signal_children(runner);
        }
        return SYNCHRO_OK;
    }
    synchro_code code = SYNCHRO_OK;
    if (!runner->repeated && (ended_from_outside(runner) || is_rehearsal(runner)))
        runner->repeated = true;
    else
        code = finish_run(runner, record, error);
    end_run(runner);
    return code;
}

void runner_cancel(struct runner *runner) {
    end_run(runner);
    runner->busy = false;
}
