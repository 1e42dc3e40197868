#include "micro.h"

#include "../flags.h"
#include "shim.h"
#include "workload.h"

#include "base/error.h"
#include "base/util.h"
#include "cli/help.h"
#include "device/cpu/cpu_batch.h"
#include "device/cpu/cpu_engine.h"
#include "device/device.h"
#include "device/devices.h"
#include "device/offload/covers.h"
#include "device/offload/device_engine.h"
#include "exact/layered/forward.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_STATES = 300, LEAST_STATES = 20, MOST_STATES = 450 };
#define MEMORY ((size_t)4 << 30)

enum operation { PREIMAGES, JOIN, IMAGES, OPERATIONS };
static const char *const operation_names[] = {"preimages", "join", "images"};
static const char *const backends[] = {"cpu", "opencl", "cuda"};

struct session {
    uint32_t states;
    struct budget budget;
    struct workload workload; /* made by the first benchmark that runs */
    synchro_error failure;
};

struct micro_entry {
    struct session *session;
    struct devices *devices; /* NULL: the CPU */
    enum operation operation;
};

/* Each returns the sets that it took in, or 0 if it failed. */

static uint64_t time_cpu_step(struct shim_state *state, struct cpu_engine *engine) {
    uint64_t items = 0;
    while (shim_keep_running(state)) {
        engine->counts[1] = 0;
        cpu_engine_step(engine, 0, 0, 2, 1);
        (void)cpu_engine_list(engine, 1); /* a step may be put off until its list is read */
        items += 2 * engine->counts[0];
    }
    return items;
}

static uint64_t time_device_step(struct shim_state *state, struct lister *lister) {
    const struct device_list *root = &lister->lists[0];
    struct device_list *batch = &lister->lists[lister->job->lists];
    struct step step = {.from = root, .count = root->sets.count, .maps = 2, .to = batch};
    uint64_t items = 0;
    while (shim_keep_running(state)) {
        batch->sets.count = 0;
        stepper_step(&lister->stepper, step);
        if (!stepper_settle(&lister->stepper))
            return 0;
        items += step.maps * step.count;
    }
    return items;
}

static bool stop_when_full(void *context) {
    (void)context;
    return false;
}

static uint64_t time_device_join(struct shim_state *state, struct device_engine *engine) {
    lister_list(&engine->lister, NULL, 0);
    const struct device_sets *batch = lister_batch(&engine->lister);
    uint64_t items = 0;
    while (shim_keep_running(state)) {
        uint64_t position = 0;
        enum batch_verdict verdict = joiner_run(&engine->joiner, batch->buffer, batch->count,
                                                &(struct plants){0}, &position);
        if (verdict != BATCH_MISS)
            return 0;
        items += batch->count;
    }
    return items;
}

/* Filling the batch counts too, since that routes the sets through the trie's root. */
static uint64_t time_cpu_join(struct shim_state *state, struct cpu_engine *engine) {
    struct set_list sets = cpu_engine_list(engine, engine->job.lists);
    struct cpu_batch batch;
    bool fits = cpu_batch_open(&batch, &engine->job, sets.count, 1);
    struct cpu_joiner *joiner = fits ? cpu_joiner_open(&batch) : NULL;
    uint64_t items = 0;
    bool missed = joiner;
    while (missed && shim_keep_running(state)) {
        struct batch_hit hit;
        cpu_batch_empty(&batch);
        cpu_joiner_fill(joiner, cpu_batch_reserve(&batch, sets.count, 0), &sets,
                        &(struct plants){0});
        missed = cpu_joiner_run(joiner, &hit) == BATCH_MISS;
        items += sets.count;
    }
    cpu_joiner_close(joiner);
    cpu_batch_close(&batch);
    return missed ? items : 0;
}

static uint64_t time_on_cpu(struct shim_state *state, const struct micro_entry *entry) {
    struct cpu_engine *engine = cpu_engine_open(&entry->session->workload.job);
    if (!engine)
        return 0;
    uint64_t items = 0;
    if (entry->operation == PREIMAGES)
        items = time_cpu_step(state, engine);
    else if (workload_fill(engine))
        items = time_cpu_join(state, engine);
    cpu_engine_close(engine);
    return items;
}

static uint64_t time_on_device(struct shim_state *state, const struct micro_entry *entry,
                               struct device *device) {
    const struct batch_job *job = &entry->session->workload.job;
    struct device_engine engine;
    uint64_t items = 0;
    if (device_engine_open(&engine, device, job, 1, stop_when_full, NULL))
        items = entry->operation == PREIMAGES ? time_device_step(state, &engine.lister)
                                              : time_device_join(state, &engine);
    device_engine_close(&engine);
    return items;
}

static bool time_engine(struct shim_state *state, const struct micro_entry *entry) {
    struct workload *workload = &entry->session->workload;
    workload->search.devices = entry->devices;
    struct device *device =
        devices_acquire_for(&workload->search, 0, 2 * workload->frame.table.limbs);
    if (entry->devices && !device)
        return false;
    uint64_t items = device ? time_on_device(state, entry, device) : time_on_cpu(state, entry);
    shim_report(state, items, device ? device->info->name : workload->frame.simd->name);
    bool done = !device || devices_release(entry->devices, device, items);
    return done && items;
}

/* Both return how many cores they made, or 0 if they failed. */

static size_t cover_on_cpu(const struct workload *w) {
    struct core_list list;
    size_t count = forward_cores(&w->frame, &w->shape, &list) ? list.count : 0;
    core_list_free(&list, w->search.budget);
    return count;
}

static size_t cover_on_device(const struct workload *w, struct device *device) {
    struct cover_rule rule = shape_rule(&w->frame, &w->shape);
    uint64_t words = word_count(rule.table->letters, rule.depth);
    struct covers covers;
    size_t count = 0;
    covers_open(&covers, device, &rule, shape_covered(&w->frame, &w->shape) / (double)words);
    for (uint64_t word_id = 0; word_id < words && device_ok(device); count += covers.made.count)
        word_id = covers_run(&covers, word_id, words);
    covers_close(&covers);
    return device_ok(device) ? count : 0;
}

/* Its items are the cores that it makes. */
static bool time_images(struct shim_state *state, const struct micro_entry *entry) {
    struct workload *w = &entry->session->workload;
    w->search.devices = entry->devices;
    struct device *device = devices_acquire_for(&w->search, 0, 2 * w->frame.table.limbs);
    if (entry->devices && !device)
        return false;
    uint64_t items = 0;
    size_t some = 1;
    while (some && shim_keep_running(state)) {
        some = device ? cover_on_device(w, device) : cover_on_cpu(w);
        items += some;
    }
    shim_report(state, items, device ? device->info->name : w->frame.simd->name);
    bool done = !device || devices_release(entry->devices, device, items);
    return done && some;
}

static void run_entry(struct shim_state *state, const void *context) {
    const struct micro_entry *entry = context;
    struct session *session = entry->session;
    if (!session->workload.automaton)
        workload_open(&session->workload, session->states, &session->budget, &session->failure);
    if (!session->workload.job.search) {
        shim_fail(state, session->failure.message);
    } else if (!(entry->operation == IMAGES ? time_images : time_engine)(state, entry)) {
        const char *warning = devices_take_warning(entry->devices);
        error_set(&session->failure, SYNCHRO_ERROR_DEVICE, "%s",
                  warning ? warning : "an operation had no room, or no work at this size");
        shim_fail(state, session->failure.message);
    }
}

/* Google Benchmark has taken its own options out. */
static synchro_code parse_states(int argc, char **argv, uint32_t *states, synchro_error *error) {
    struct flags flags;
    synchro_error cause;
    if (flags_parse_micro(&flags, argc, argv, &cause))
        return fail(error, cause.code, "%s (micro takes --n, from %d to %d)", cause.message,
                    LEAST_STATES, MOST_STATES);
    if (flags.file_count)
        return fail(error, SYNCHRO_ERROR_USAGE, "micro has no option '%s'", flags.files[0]);
    uint64_t number = DEFAULT_STATES;
    synchro_code code = flag_integer("--n", flags.n, LEAST_STATES, MOST_STATES, &number, error);
    *states = (uint32_t)number;
    return code;
}

static int show_help(void) {
    help_print(&micro_line, HELP_TEXT);
    return 0;
}

int micro_command(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return show_help();
    struct session session = {0};
    shim_initialize(&argc, argv);
    if (parse_states(argc, argv, &session.states, &session.failure))
        return exit_with(&session.failure);
    budget_init(&session.budget, MEMORY);
    struct devices *devices[COUNT_OF(backends)] = {0};
    struct micro_entry entries[COUNT_OF(backends)][OPERATIONS];
    for (size_t b = 0; b < COUNT_OF(backends); b++) {
        synchro_error why;
        if (b && !(devices[b] = devices_new(backends[b], NULL, &session.budget, &why))) {
            fprintf(stderr, "synchro-bench: %s is left out: %s\n", backends[b], why.message);
            continue;
        }
        for (enum operation operation = 0; operation < OPERATIONS; operation++) {
            char name[64];
            snprintf(name, sizeof name, "%s/%s/n:%u", operation_names[operation], backends[b],
                     session.states);
            entries[b][operation] = (struct micro_entry){&session, devices[b], operation};
            shim_register(name, run_entry, &entries[b][operation]);
        }
    }
    if (!shim_run())
        error_set(&session.failure, SYNCHRO_ERROR_USAGE, "no benchmark matches the filter");
    workload_close(&session.workload);
    for (size_t b = 0; b < COUNT_OF(backends); b++)
        devices_free(devices[b]);
    return session.failure.code ? exit_with(&session.failure) : 0;
}
