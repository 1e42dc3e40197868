#include "device/offload/device_engine.h"

#include "base/util.h"
#include "device/devices.h"

#include <assert.h>

/* Shares of the room. An index stays on the device if it takes no more than the first. Otherwise
 * its parts get the second: every batch has the others sent again, so the batch should be large. */
static const double WHOLE_INDEX_SHARE = 0.7, PARTED_INDEX_SHARE = 0.25;

enum {
    LEAST_LIST_SETS = 2048,
    STEP_LAUNCHES = 4,       /* a step may have so many times the groups of other launches */
    MOST_STEP_GROUPS = 8192, /* each group of `pack` adds up the counts of all before it */
};

static bool job_stopped(void *context) {
    const struct batch_job *job = context;
    return *job->abandoned || search_stopped(job->search);
}

static size_t index_allowance(const struct trie *trie, size_t room) {
    size_t whole = trie->cores.count * packed_core_bytes(trie->cores.limbs_each);
    if ((double)whole <= WHOLE_INDEX_SHARE * (double)room)
        return whole;
    return (size_t)(PARTED_INDEX_SHARE * (double)room);
}

static bool job_fits(const struct device_engine *engine, size_t room) {
    const struct device *device = engine->joiner.device;
    const struct batch_job *job = &engine->job;
    size_t joining = joiner_bytes(&engine->joiner, job->batch_sets, batch_most_plants(job));
    return lister_bytes(device, job) + joining <= room &&
           lister_largest_buffer(device, job) <= device_room(device);
}

static bool lists_outweigh_batch(const struct device *device, const struct batch_job *job) {
    return lister_bytes(device, job) > 2 * batch_room(job) * device_set_bytes(device);
}

/* Shrinks the batch and the lists until they fit, or are as short as is worth a launch. */
static void fit_job(struct device_engine *engine, size_t room) {
    const struct device *device = engine->joiner.device;
    struct batch_job *job = &engine->job;
    size_t least = MAX(MIN(job->root->count, (size_t)LEAST_LIST_SETS), 1);
    size_t step_groups = MIN(STEP_LAUNCHES * blocks_at_once(device), MOST_STEP_GROUPS);
    job->list_sets = MIN(job->list_sets, step_groups * block_sets(device));
    while (job->batch_sets > least && !job_fits(engine, room)) {
        if (job->list_sets > least && lists_outweigh_batch(device, job))
            job->list_sets = MAX(least, job->list_sets / 8 * 7);
        else
            job->batch_sets = MAX(least, job->batch_sets / 8 * 7);
        job->list_sets = MIN(job->list_sets, job->batch_sets);
    }
}

/* A bus moves about this much in the time that one thread needs for a set. */
static bool pages_outweigh_batch(const struct device_engine *engine) {
    enum { MOST_BYTES_A_SET = 32 << 10 };
    const struct pager *pager = &engine->joiner.pager;
    size_t resent_cores = (pager->pages - pager->frame_count) * pager->page_cores;
    size_t resent = resent_cores * packed_core_bytes(pager->cores->limbs_each);
    return resent / engine->job.batch_sets > MOST_BYTES_A_SET;
}

bool device_engine_open(struct device_engine *engine, struct device *device,
                        const struct batch_job *job, double share, lister_on_full *on_full,
                        void *context) {
    const struct tuning *tuning = job->search->tuning;
    *engine = (struct device_engine){.job = *job};
    if (!stepper_fits(device))
        return device_fail(device, SYNCHRO_ERROR_MEMORY,
                           "a block of these sets does not fit in its local memory");
    size_t all = device_total_room(device);
    size_t room = (size_t)(share * (double)all);
    struct joiner_limits limits = {.candidates = (size_t)devices_tuned(tuning, DEVICE_CANDIDATES),
                                   .fuel = (size_t)devices_tuned(tuning, DEVICE_FUEL),
                                   .page_bytes = (size_t)devices_tuned(tuning, DEVICE_PAGE),
                                   .index_bytes = index_allowance(&job->cores->trie, room),
                                   .stopped = job_stopped,
                                   .context = &engine->job};
    size_t before = device->allocated;
    if (!joiner_open(&engine->joiner, device, job->cores, limits))
        return false;
    fit_job(engine, room - MIN(room, device->allocated - before));
    if (engine->job.batch_sets < job->batch_sets && pages_outweigh_batch(engine))
        return device_fail(device, SYNCHRO_ERROR_MEMORY,
                           "its batches would be too small to repay sending the index for each");
    lister_open(&engine->lister, device, &engine->job, on_full, context);
    return joiner_reserve(&engine->joiner, engine->job.batch_sets, batch_most_plants(&engine->job));
}

void device_engine_close(struct device_engine *engine) {
    lister_close(&engine->lister);
    joiner_close(&engine->joiner);
}

enum batch_verdict device_engine_join(struct device_engine *engine, const struct plants *plants,
                                      uint64_t *position) {
    struct device_sets *batch = lister_batch(&engine->lister);
    size_t count = batch->count;
    assert(count + plants->count <= batch_room(&engine->job));
    batch->count = 0;
    enum batch_verdict verdict =
        joiner_run(&engine->joiner, batch->buffer, count, plants, position);
    if (verdict == BATCH_MISS && !step_checker_finish(&engine->lister.checker))
        return BATCH_UNSETTLED;
    return verdict;
}
