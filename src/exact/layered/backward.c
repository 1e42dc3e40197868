#include "exact/layered/backward.h"

#include "base/error.h"
#include "base/util.h"
#include "device/cpu/cpu_engine.h"
#include "device/device.h"
#include "device/devices.h"
#include "device/offload/device_engine.h"
#include "exact/layered/descent.h"
#include "exact/layered/offload.h"
#include "exact/layered/planter.h"
#include "exact/layered/spell.h"
#include "exact/layered/tuning.h"

#include <assert.h>

enum {
    CLAIMS_A_BATCH = 16, /* more evens out the threads, and steps shorter lists */
    DEVICE_CLAIMS_A_BATCH = 2,
    MOST_PENDING = 256,
};

/* The claims whose sets are in a batch. The last may have more to come. */
struct pending {
    size_t count;
    struct claim claims[MOST_PENDING];
};

struct backward_search {
    const struct frame *frame;
    struct chunks *chunks;
    struct batch_job job, wish; /* a thread's sizes, after and before the budget had its say */
    double chunk_sets;          /* an estimate */
    size_t workers;
    atomic_bool abandoned, starved, no_room; /* the last: on a device */
    /* The first hit, written by the worker that set `abandoned`. */
    uint64_t position;
    struct pending suspects;
    struct device *finder;    /* NULL for a thread */
    atomic_bool plant_missed; /* by a thread */
    _Atomic uint64_t seeds;   /* for the planters */
};

struct worker {
    struct descent descent;
    struct backward_search *backward;
    unsigned number;       /* in the pool */
    struct device *device; /* that it holds */
    struct planter planter;
    struct pending pending, orphans;
    uint64_t joined; /* sets, by the current engine */
    bool midway;     /* through the last pending claim */
    bool had_device;
    bool on_device; /* it may hold one while it ends its last batch on the CPU */
};

int64_t backward_depth(const struct frame *frame, uint32_t relaxed_steps, uint64_t length) {
    return (int64_t)length - frame->forward.depth - relaxed_steps - frame->backward.depth;
}

/* Whether the join found every plant. */
static bool audit_join(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    size_t plants = worker->planter.plants.count;
    if (planter_all_found(&worker->planter)) {
        audit_pass(backward->frame->search, plants);
        return true;
    }
    if (worker->on_device)
        return device_fail_check(worker->device, "audit: a join missed a planted set");
    backward->plant_missed = true;
    backward->abandoned = true;
    return false;
}

/* Only a miss refutes, and only claims whose every set has been through a join. */
static bool join_batch(struct descent *descent) {
    struct worker *worker = (struct worker *)descent;
    struct backward_search *backward = worker->backward;
    struct batch_engine *engine = descent->engine;
    struct pending *pending = &worker->pending;
    uint64_t position = NO_POSITION;
    planter_draw(&worker->planter, engine->counts[engine->job.lists]);
    enum batch_verdict verdict = engine->join(engine, &worker->planter.plants, &position);
    worker->joined += verdict == BATCH_UNSETTLED ? 0 : engine->counts[engine->job.lists];
    if (verdict == BATCH_HIT && !atomic_exchange(&backward->abandoned, true)) {
        backward->position = position;
        backward->suspects = *pending;
        backward->finder = worker->on_device ? worker->device : NULL;
    }
    if (verdict != BATCH_MISS || !audit_join(worker))
        return false;
    assert(pending->count >= worker->midway);
    for (size_t i = 0; i + worker->midway < pending->count; i++)
        chunks_refute(backward->chunks, pending->claims[i]);
    if (worker->midway)
        pending->claims[0] = pending->claims[pending->count - 1];
    pending->count = worker->midway;
    engine->counts[engine->job.lists] = 0;
    return true;
}

/* Among how many a worker shares the chunks. A device counts for as much as all the threads. */
static size_t rivals(const struct worker *worker) {
    return MIN(worker->backward->workers, worker->device ? 2 : SIZE_MAX);
}

/* Batches shrink towards the end, so that the workers finish together. */
static bool batch_is_ripe(const struct worker *worker) {
    const struct backward_search *backward = worker->backward;
    size_t held = 0;
    for (size_t i = 0; i < worker->pending.count; i++)
        held += worker->pending.claims[i].count;
    return worker->pending.count == MOST_PENDING ||
           (backward->workers > 1 &&
            held * rivals(worker) >=
                MAX(chunks_unclaimed(backward->chunks), backward->chunks->count / 8));
}

static size_t claim_size(const struct worker *worker) {
    const struct backward_search *backward = worker->backward;
    double batch = (double)worker->descent.engine->job.batch_sets / MAX(backward->chunk_sets, 1);
    double share = (double)backward->chunks->count / (double)rivals(worker);
    return (size_t)(MIN(batch, share) / (worker->device ? DEVICE_CLAIMS_A_BATCH : CLAIMS_A_BATCH));
}

/* Claims that a device gave up come first. */
static bool next_claim(struct worker *worker, struct claim *claim) {
    if (!worker->orphans.count)
        return chunks_claim(worker->backward->chunks, claim_size(worker), claim);
    *claim = worker->orphans.claims[--worker->orphans.count];
    return true;
}

/* A thread tries a device once in a backward search, between two of its batches. */
static struct device *take_device(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    if (worker->had_device || backward->no_room)
        return NULL;
    double left = backward->chunk_sets * (double)chunks_unclaimed(backward->chunks);
    worker->device = offload_acquire(backward->frame, left, worker->number);
    worker->had_device = worker->device;
    return worker->device;
}

/* Works until the chunks run out or it is cut short; or on the CPU, until a device is free. */
static void drain_chunks(struct worker *worker) {
    struct claim claim;
    for (uint64_t joined = 0; next_claim(worker, &claim); joined = worker->joined) {
        worker->pending.claims[worker->pending.count++] = claim;
        worker->midway = true;
        if (!descend_claim(&worker->descent, claim))
            return;
        worker->midway = false;
        if (batch_is_ripe(worker) && !join_batch(&worker->descent))
            return;
        if (worker->joined > joined && take_device(worker))
            break;
    }
    join_batch(&worker->descent);
}

/* Runs and closes an engine. False if there is none, or no room for its plants. */
static bool use_engine(struct worker *worker, struct batch_engine *engine) {
    struct backward_search *backward = worker->backward;
    worker->joined = worker->pending.count = 0;
    if (!engine)
        return false;
    worker->descent = (struct descent){.engine = engine, .on_full = join_batch};
    uint64_t seed = mix64(atomic_fetch_add(&backward->seeds, 1));
    bool fits = planter_open(&worker->planter, backward->frame, &engine->job, seed);
    if (fits)
        drain_chunks(worker);
    planter_close(&worker->planter);
    engine->close(engine);
    return fits;
}

static bool is_over(struct backward_search *backward) {
    return backward->abandoned || search_stopped(backward->frame->search);
}

static void work_on_cpu(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    if (!use_engine(worker, cpu_batch_open(&backward->job)))
        backward->starved = true;
    devices_count_cpu(backward->frame->search->devices, worker->joined);
}

/* Returns whether the device saw its work through. If not, its open claims become orphans. */
static bool work_on_device(struct worker *worker) {
    struct backward_search *backward = worker->backward;
    struct search *search = backward->frame->search;
    struct device *device = worker->device;
    struct batch_job job = backward->wish;
    job.first_plants = audit_tuned(search, AUDIT_DEVICE_CHECKS);
    audit_rely_on_device(search);
    job.list_sets *= (size_t)devices_tuned(search->tuning, DEVICE_LIST);
    if (device->info->kind != DEVICE_CPU)
        job.batch_sets *= (size_t)devices_tuned(search->tuning, DEVICE_BATCH);
    job.list_sets = MIN(job.list_sets, job.batch_sets);
    /* Memory that it shares with the host must also serve the threads and the word of a hit. */
    bool shared = device->info->shares_memory && backward->workers > 1;
    struct batch_engine *engine =
        is_over(backward) ? NULL : offload_batch_open(&job, device, shared ? 0.4 : 0.8);
    worker->on_device = true;
    if (!use_engine(worker, engine) && engine)
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the audit of a search");
    if (device->failure.code == SYNCHRO_ERROR_MEMORY && !worker->joined)
        backward->no_room = true;
    worker->on_device = false;
    worker->device = NULL;
    worker->orphans = worker->pending;
    return devices_release(search->devices, device, worker->joined);
}

static void run_worker(void *context, size_t index, unsigned number) {
    struct worker worker = {.backward = context, .number = number};
    (void)index;
    if (!take_device(&worker))
        work_on_cpu(&worker);
    if (worker.device && !work_on_device(&worker) && !is_over(worker.backward))
        work_on_cpu(&worker);
}

static size_t thread_bytes(const struct batch_job *job) {
    return cpu_batch_bytes(job) + planter_bytes(job);
}

/* Shrinks the batch, then the lists, then the number of workers, until they fit the budget. */
static void size_job(struct backward_search *backward, const struct shape *shape) {
    struct search *search = backward->frame->search;
    struct batch_job *job = &backward->job;
    size_t root = MAX(job->root->count, 1), left = budget_left(search->budget);
    bool parallel = shape->sets >= layered_tuned(search, PARALLEL_SETS);
    parallel &= !devices_exclusive(search->devices);
    backward->workers = parallel ? MIN(pool_threads(search->pool), backward->chunks->open) : 1;
    double batch = layered_tuned(search, BATCH_SETS);
    if (!batch) {
        double share = shape->sets / (double)backward->workers;
        batch = MIN(shape_batch_sets((double)job->cores->trie.cores.count), 1.25 * share);
    }
    job->list_sets = MAX(root, (size_t)layered_tuned(search, LIST_SETS));
    job->batch_sets = MAX(job->list_sets, (size_t)batch);
    backward->wish = *job;
    while (thread_bytes(job) * backward->workers > left) {
        if (job->batch_sets > root)
            job->batch_sets = MAX(root, job->batch_sets / 8 * 7);
        else if (backward->workers > 1)
            backward->workers--;
        else
            break;
        job->list_sets = MIN(job->list_sets, job->batch_sets);
    }
}

struct hunt {
    struct descent descent;
    const uint64_t *set;
    bool found;
};

static bool look_for_superset(struct descent *descent) {
    struct hunt *hunt = (struct hunt *)descent;
    struct batch_engine *engine = descent->engine;
    struct set_list batch = cpu_batch_list(engine, engine->job.lists);
    hunt->found = list_has_superset(&batch, hunt->set);
    engine->counts[engine->job.lists] = 0;
    return !hunt->found;
}

/* Lists the suspect claims again until a set holds the forward set of the hit. The lists above it
 * are then its ancestors, and give the letters up to the root. */
static bool spell_hit(struct backward_search *backward, struct batch_engine *engine,
                      uint32_t *word) {
    const struct frame *frame = backward->frame;
    uint64_t set[MAX_SET_LIMBS];
    if (!spell_start(frame, backward->job.cores, backward->position, set, word))
        return false;
    word += frame->forward.depth + backward->job.cores->depth;
    struct hunt hunt = {
        {.engine = engine, .on_full = look_for_superset, .eager = true}, set, false};
    for (size_t i = 0; i < backward->suspects.count &&
                       descend_claim(&hunt.descent, backward->suspects.claims[i]);)
        i++;
    for (uint32_t list = engine->job.lists; hunt.found && list--; word++) {
        struct set_list above = cpu_batch_list(engine, list);
        hunt.found = spell_letter(&frame->table, set, &above, word);
    }
    return hunt.found && spell_end(frame, set, word);
}

/* A wrong result of `step` is the fault of the device, or of the CPU if that is NULL. */
static void blame(struct search *search, struct device *device, const char *step,
                  const char *message) {
    if (device)
        devices_convict(search, device, message);
    else
        audit_check(search, false, step);
}

static synchro_code offer_hit(struct backward_search *backward, uint64_t length,
                              synchro_error *error) {
    struct search *search = backward->frame->search;
    backward->abandoned = false;
    backward->job.batch_sets = backward->job.list_sets;
    /* A device cuts its blocks elsewhere, so here a ghost may cover the set that it hit. */
    struct cores with_ghosts = *backward->job.cores;
    with_ghosts.skip_ghosts = false;
    backward->job.cores = &with_ghosts;
    uint32_t *word = budget_alloc(search->budget, length, sizeof *word);
    struct batch_engine *engine = word ? cpu_batch_open(&backward->job) : NULL;
    synchro_code code = SYNCHRO_OK;
    if (!engine)
        code = fail_memory(error, "the word of the layered search");
    else if (spell_hit(backward, engine, word))
        code = search_offer(search, word, length, error);
    else if (!search_stopped(search))
        blame(search, backward->finder, "a join", "audit: a join found a hit that is none");
    if (engine)
        engine->close(engine);
    budget_free(search->budget, word);
    backward->job.cores = NULL;
    return code;
}

/* The smallest job there is: no list is longer than the root. */
static struct batch_job least_job(const struct frame *frame, const struct cores *cores,
                                  uint64_t length) {
    size_t sets = MAX(frame_root(frame)->count, 1);
    size_t first_plants = cores->maker ? audit_tuned(frame->search, AUDIT_DEVICE_CHECKS) : 0;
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
    return thread_bytes(&job) <= budget_left(frame->search->budget);
}

synchro_code search_backward(const struct frame *frame, const struct shape *shape,
                             const struct cores *cores, struct chunks *chunks, uint64_t length,
                             synchro_error *error) {
    struct backward_search backward = {.frame = frame,
                                       .chunks = chunks,
                                       .position = NO_POSITION,
                                       .seeds = frame->search->audit.passed << 16,
                                       .chunk_sets = shape->sets / (double)chunks->count};
    assert(backward_depth(frame, cores->depth, length) > chunks->letters);
    assert(chunks->tail == frame->backward.depth);
    assert(!cores->skip_ghosts || frame->search->lower + cores->depth >= length);
    backward.job = least_job(frame, cores, length);
    backward.job.abandoned = &backward.abandoned;
    size_job(&backward, shape);
    chunks_rewind(chunks);
    size_t open = chunks->open;
    pool_for(frame->search->pool, backward.workers, run_worker, &backward);
    if (backward.plant_missed) {
        blame(frame->search, cores->maker, "the cores or their join",
              "audit: its cores miss a planted set");
        return SYNCHRO_OK;
    }
    if (backward.position != NO_POSITION)
        return offer_hit(&backward, length, error);
    /* A thread may lack room just because a device has it; its chunks then wait for the next pass.
     */
    return backward.starved && open && chunks->open == open
               ? fail_memory(error, "the backward search")
               : SYNCHRO_OK;
}
