#include "exact/layered/backward.h"

#include "base/error.h"
#include "base/util.h"
#include "device/cpu/cpu_engine.h"
#include "device/devices.h"
#include "exact/layered/descent.h"
#include "exact/layered/device_search.h"
#include "exact/layered/hit.h"
#include "exact/layered/offload.h"
#include "exact/layered/planter.h"
#include "exact/layered/shared_batch.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>

enum { CLAIMS_A_BATCH = 16 }; /* of each thread: more evens them out, and steps shorter lists */

struct backward_search {
    struct findings findings;
    struct batch_job job; /* of a thread, whose last list is its share of the batch */
    struct shared_batch shared;
    size_t batch_sets;
    struct device_job device_job;
    double chunk_sets; /* an estimate */
    size_t workers;
    atomic_bool starved;
    _Atomic uint64_t seeds; /* for the planters */
};

struct worker {
    struct descent descent;
    struct backward_search *backward;
    unsigned number; /* in the pool */
    struct cpu_joiner *joiner;
    struct device *device; /* that it has taken, and will feed next */
    bool had_device;
    struct planter planter;
    struct claims claims;
};

int64_t backward_depth(const struct frame *frame, uint32_t relaxed_steps, uint64_t length) {
    return (int64_t)length - frame->forward.depth - relaxed_steps - frame->backward.depth;
}

static struct search *search_of(const struct backward_search *backward) {
    return backward->job.search;
}

static bool hand_in(struct descent *descent) {
    struct worker *worker = (struct worker *)descent;
    struct cpu_engine *engine = descent->engine;
    struct set_list sets = cpu_engine_list(engine, engine->job.lists);
    planter_draw(&worker->planter, sets.count);
    if (!shared_batch_add(&worker->backward->shared, worker->joiner, &sets, &worker->planter.plants,
                          &worker->claims.pending))
        return false;
    claims_hand_over(&worker->claims);
    engine->counts[engine->job.lists] = 0;
    return true;
}

static size_t claim_size(const struct backward_search *backward) {
    double all = (double)backward->findings.chunks->count;
    double batch = (double)backward->batch_sets / fmax(backward->chunk_sets, 1);
    return (size_t)(fmin(batch, all) / (double)backward->workers / CLAIMS_A_BATCH);
}

/* A thread tries a device once in a backward search, between two of its claims. */
static struct device *take_device(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    struct findings *findings = &backward->findings;
    if (worker->had_device || backward->device_job.closed ||
        !devices_available(search_of(backward)->devices))
        return NULL;
    double left = backward->chunk_sets * (double)chunks_unclaimed(findings->chunks);
    worker->device = offload_acquire(findings->frame, left, worker->number);
    worker->had_device = worker->device;
    return worker->device;
}

/* Works until the chunks run out, it is cut short, or a device is free. */
static void drain_chunks(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    struct pending *pending = &worker->claims.pending;
    struct descent *descent = &worker->descent;
    do {
        const struct claim *claim =
            claims_next(&worker->claims, &backward->findings, claim_size(backward));
        if (!claim)
            break;
        if (!descend_claim(descent, *claim))
            return;
        pending->midway = false;
        if (pending->count == MOST_PENDING && !hand_in(descent))
            return;
    } while (!take_device(worker));
    hand_in(descent);
}

/* False if there is no room for the lists or their plants. */
static bool list_on_cpu(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    struct cpu_engine *engine = cpu_engine_open(&backward->job);
    if (!engine)
        return false;
    worker->descent = (struct descent){.engine = engine, .on_full = hand_in};
    uint64_t seed = mix64(atomic_fetch_add(&backward->seeds, 1));
    bool fits = planter_open(&worker->planter, backward->findings.frame, &engine->job, seed);
    if (fits)
        drain_chunks(worker);
    planter_close(&worker->planter);
    cpu_engine_close(engine);
    claims_give_up(&worker->claims);
    return fits;
}

static void work_on_cpu(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    struct shared_batch *shared = &backward->shared;
    worker->joiner = shared_batch_enter(shared);
    if (!worker->joiner) {
        backward->starved = true;
        return;
    }
    if (!list_on_cpu(worker))
        backward->starved = true;
    shared_batch_leave(shared, worker->joiner, !worker->device);
}

static bool has_more_to_do(struct worker *worker) {
    struct findings *findings = &worker->backward->findings;
    if (findings->abandoned || search_stopped(search_of(worker->backward)))
        return false;
    return worker->claims.orphans.count || chunks_unclaimed(findings->chunks);
}

static void run_worker(void *context, size_t index, unsigned number) {
    struct worker worker = {.backward = context, .number = number};
    (void)index;
    if (!take_device(&worker))
        work_on_cpu(&worker);
    if (!worker.device)
        return;
    search_on_device(&worker.backward->device_job, worker.device, &worker.claims);
    worker.device = NULL;
    if (has_more_to_do(&worker))
        work_on_cpu(&worker);
}

static size_t bytes_needed(const struct batch_job *job, size_t batch_sets, size_t workers) {
    size_t each =
        cpu_engine_bytes(job) + planter_bytes(job) + cpu_joiner_bytes(job, batch_sets, workers);
    return shared_batch_bytes(job, batch_sets) + workers * each;
}

/* As large as the cores call for, and such that the last batch is as full as the others. */
static size_t wanted_batch(const struct batch_job *job, const struct shape *shape) {
    double set = layered_tuned(job->search, BATCH_SETS);
    if (set)
        return (size_t)set;
    /* With a margin for the estimate and for part blocks. The estimate may be infinite. */
    double sets = fmin(1.25 * shape->sets, 1e18);
    double batches = round(sets / shape_batch_sets((double)job->cores->trie.cores.count));
    return (size_t)(sets / fmax(batches, 1));
}

/* Shrinks the batch, then the lists, then the number of workers, until they fit the budget. */
static void size_job(struct backward_search *backward, const struct shape *shape) {
    struct search *search = search_of(backward);
    struct batch_job *job = &backward->job;
    size_t root = MAX(job->root->count, 1);
    bool parallel = shape->sets >= layered_tuned(search, PARALLEL_SETS);
    parallel &= !devices_exclusive(search->devices);
    size_t open = backward->findings.chunks->open;
    backward->workers = parallel ? MIN(pool_threads(search->pool), open) : 1;
    job->list_sets = MAX(root, (size_t)layered_tuned(search, LIST_SETS));
    job->batch_sets = job->list_sets;
    backward->batch_sets = MAX(job->list_sets, wanted_batch(job, shape));
    backward->device_job.job = *job;
    backward->device_job.job.batch_sets = backward->batch_sets;
    size_t left = budget_left(search->budget);
    while (bytes_needed(job, backward->batch_sets, backward->workers) > left) {
        if (backward->batch_sets > root * backward->workers)
            backward->batch_sets = MAX(root, backward->batch_sets / 8 * 7);
        else if (backward->workers > 1)
            backward->workers--;
        else
            break;
        job->list_sets = MAX(root, MIN(job->list_sets, backward->batch_sets / backward->workers));
        job->batch_sets = job->list_sets;
    }
}

/* A wrong result of `step` is the fault of the device, or of the CPU if that is NULL. */
static void blame(struct search *search, struct device *device, const char *step,
                  const char *message) {
    if (device)
        devices_convict(search, device, message);
    else
        audit_check(search, false, step);
}

/* The smallest job there is: no list is longer than the root. */
static struct batch_job least_job(const struct frame *frame, const struct cores *cores,
                                  uint64_t length) {
    size_t sets = MAX(frame_root(frame)->count, 1);
    bool from_devices = devices_made_cores(frame->search->devices);
    size_t first_plants = from_devices ? audit_tuned(frame->search, AUDIT_DEVICE_CHECKS) : 0;
    return (struct batch_job){.search = frame->search,
                              .cores = cores,
                              .root = frame_root(frame),
                              .lists = (uint32_t)backward_depth(frame, cores->depth, length),
                              .list_sets = sets,
                              .batch_sets = sets,
                              .plant_period = audit_tuned(frame->search, AUDIT_PERIOD),
                              .first_plants = first_plants};
}

bool backward_fits(const struct frame *frame, const struct cores *cores, uint64_t length) {
    struct batch_job job = least_job(frame, cores, length);
    return bytes_needed(&job, job.batch_sets, 1) <= budget_left(frame->search->budget);
}

static synchro_code offer_hit(const struct backward_search *backward, uint64_t length,
                              synchro_error *error) {
    bool is_true = false;
    synchro_code code = hit_offer(&backward->findings, backward->job, length, &is_true, error);
    if (!is_true)
        blame(search_of(backward), backward->findings.finder, "a join",
              "audit: a join found a hit that is none");
    return code;
}

synchro_code search_backward(const struct frame *frame, const struct shape *shape,
                             const struct cores *cores, struct chunks *chunks, uint64_t length,
                             synchro_error *error) {
    struct search *search = frame->search;
    assert(backward_depth(frame, cores->depth, length) > chunks->cut.letters);
    assert(chunks->cut.tail == frame->backward.depth);
    assert(!cores->skip_ghosts || search->lower + cores->depth >= length);
    struct backward_search backward = {
        .findings = {.frame = frame, .chunks = chunks, .position = NO_POSITION},
        .job = least_job(frame, cores, length),
        .seeds = search->audit.passed << 16,
        .chunk_sets = shape->sets / (double)chunks->count};
    backward.job.abandoned = &backward.findings.abandoned;
    size_job(&backward, shape);
    backward.device_job.findings = &backward.findings;
    backward.device_job.chunk_sets = backward.chunk_sets;
    backward.device_job.workers = backward.workers;
    backward.device_job.seeds = &backward.seeds;
    chunks_rewind(chunks);
    size_t open = chunks->open;

    shared_batch_open(&backward.shared, &backward.findings, &backward.job, backward.batch_sets,
                      backward.workers);
    pool_for(search->pool, backward.workers, run_worker, &backward);
    shared_batch_close(&backward.shared);

    if (backward.findings.plant_missed) {
        if (!devices_convict_makers(search, "audit: its cores miss a planted set"))
            audit_check(search, false, "the cores or their join");
        return SYNCHRO_OK;
    }
    if (backward.findings.position != NO_POSITION)
        return offer_hit(&backward, length, error);
    /* A thread may lack room just because a device has it; its chunks then wait for a later try. */
    if (backward.starved && open && chunks->open == open && !search_stopped(search))
        return fail_memory(error, "the backward search");
    return SYNCHRO_OK;
}
