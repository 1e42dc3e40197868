#include "device/offload/device_engine.h"

#include "base/util.h"
#include "device/devices.h"
#include "device/offload/joiner.h"
#include "device/offload/stepper.h"

#include <assert.h>

struct offload_engine {
    struct batch_engine engine;
    struct device *device;
    struct stepper stepper;
    struct step_checker checker;
    struct joiner joiner;
    struct device_buffer root, lists, batch;
};

static struct device_list list_of(const struct offload_engine *self, uint32_t list) {
    const struct batch_job *job = &self->engine.job;
    size_t count = self->engine.counts[list];
    if (list == 0 || list == job->lists)
        return (struct device_list){list ? &self->batch : &self->root, 0, count};
    return (struct device_list){&self->lists, (list - 1) * job->list_sets * job->root->limbs,
                                count};
}

static bool offload_step(struct batch_engine *engine, uint32_t from, uint32_t first_letter,
                         uint32_t letters, uint32_t to) {
    struct offload_engine *self = (struct offload_engine *)engine;
    assert(batch_step_is_valid(engine, from, first_letter, letters, to));
    struct device_list out = list_of(self, to);
    const struct cores *cores = engine->job.cores;
    uint32_t barred =
        to == engine->job.lists && cores->skip_ghosts ? cores->table->ghost : UINT32_MAX;
    bool done =
        stepper_preimages(&self->stepper, list_of(self, from), barred, first_letter, letters, &out);
    engine->counts[to] = out.count;
    return done;
}

enum batch_verdict device_engine_join(struct batch_engine *engine, const struct plants *plants,
                                      uint64_t *position) {
    struct offload_engine *self = (struct offload_engine *)engine;
    assert(engine->counts[engine->job.lists] + plants->count <= batch_room(&engine->job));
    return joiner_run(&self->joiner, &self->batch, engine->counts[engine->job.lists], plants,
                      position);
}

static void offload_close(struct batch_engine *engine) {
    struct offload_engine *self = (struct offload_engine *)engine;
    struct budget *budget = engine->job.search->budget;
    device_free(self->device, &self->root);
    device_free(self->device, &self->lists);
    device_free(self->device, &self->batch);
    stepper_close(&self->stepper);
    step_checker_close(&self->checker);
    joiner_close(&self->joiner);
    budget_free(budget, engine->counts);
    budget_free(budget, self);
}

static bool job_stopped(void *context) {
    const struct batch_job *job = context;
    return *job->abandoned || search_stopped(job->search);
}

/* Shrinks the batch, and the lists with it, until they fit in all and buffer by buffer. */
static void fit_job(struct batch_job *job, const struct device *device, double share) {
    size_t root = MAX(job->root->count, 1), set = device_set_bytes(device);
    size_t sliced = job->cores->trie.limbs * sizeof(u64) + sizeof(u32),
           largest = device_room(device);
    size_t room = (size_t)(share * (double)device_total_room(device));
    while (job->batch_sets > root &&
           ((job->lists + 1) * job->list_sets * set + batch_room(job) * (set + sliced) > room ||
            MAX(job->lists * job->list_sets, batch_room(job) + 1024) * set > largest)) {
        if (job->list_sets > root && 2 * (size_t)job->lists * job->list_sets > job->batch_sets)
            job->list_sets = MAX(root, job->list_sets / 8 * 7);
        else
            job->batch_sets = MAX(root, job->batch_sets / 8 * 7);
        job->list_sets = MIN(job->list_sets, job->batch_sets);
    }
}

static bool open_lists(struct offload_engine *self, double share) {
    struct batch_job *job = &self->engine.job;
    struct device *device = self->device;
    size_t set = device_set_bytes(device);
    buffer_from(device, &self->root, job->root->rows, job->root->count * set);
    step_checker_open(&self->checker, device, job->search, job->cores->table);
    fit_job(job, device, share);
    assert(job->root->count <= job->list_sets && job->list_sets <= job->batch_sets);
    stepper_open(&self->stepper, device, job->cores->table, job->list_sets);
    self->stepper.checker = &self->checker;
    device_allocate(device, &self->lists, (job->lists - 1) * job->list_sets * set);
    device_allocate(device, &self->batch, batch_room(job) * set);
    return joiner_reserve(&self->joiner, job->batch_sets, batch_most_plants(job));
}

struct batch_engine *device_engine_open(const struct batch_job *job, struct device *device,
                                        double share) {
    struct budget *budget = job->search->budget;
    const struct tuning *tuning = job->search->tuning;
    struct offload_engine *self = budget_alloc(budget, 1, sizeof *self);
    size_t *counts = budget_alloc(budget, job->lists + 1, sizeof *counts);
    if (!self || !counts || !stepper_fits(device)) {
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the lists of a search");
        budget_free(budget, self);
        budget_free(budget, counts);
        return NULL;
    }
    self->engine = (struct batch_engine){offload_step, offload_close, *job, counts};
    self->device = device;
    counts[0] = job->root->count;
    struct joiner_limits limits = {.candidates = (size_t)devices_tuned(tuning, DEVICE_CANDIDATES),
                                   .fuel = (size_t)devices_tuned(tuning, DEVICE_FUEL),
                                   .page_bytes = (size_t)devices_tuned(tuning, DEVICE_PAGE),
                                   .stopped = job_stopped,
                                   .context = &self->engine.job};
    limits.index_bytes = SIZE_MAX;
    if (joiner_open(&self->joiner, device, job->cores, limits) && open_lists(self, share))
        return &self->engine;
    offload_close(&self->engine);
    return NULL;
}
