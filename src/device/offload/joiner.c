#include "device/offload/joiner.h"

#include "base/util.h"

#include <math.h>

_Static_assert(GUARD_MAX_LIMBS == 8 && PACKED_BITS == 9 && PACKED_STATES == 7 &&
                   (int)NO_STATE == ANY_STATE,
               "the kernels read the cores in this layout");

/* A task is cut to this share of a group's fuel, so that few which turn out longer are left over.
 */
static const double PLANNED_FUEL = 0.5;

enum { LEAST_TASKS = 512 }; /* that a launch may have, since each ends in a wait */

static size_t join_local_bytes(const struct joiner *joiner) {
    return picking_local_bytes(joiner->device, joiner->refiner.plan.block_rows);
}

bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits) {
    *joiner = (struct joiner){.device = device, .limits = limits};
    struct flat_trie *flat = &joiner->flat;
    refiner_open(&joiner->refiner, device, cores, limits.fuel);
    blocks_need_local(device, KERNEL_join, join_local_bytes(joiner));
    if (!pager_open(&joiner->pager, device, &cores->trie.cores, limits.index_bytes,
                    limits.page_bytes))
        return false;
    if (!flat_trie_make(flat, &cores->trie, joiner->pager.page_cores, device->budget))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the buckets of a join");
    size_t groups = MAX(blocks_at_once(device), (size_t)LEAST_TASKS);
    agenda_open(&joiner->agenda, device, groups);
    buffer_from(device, &joiner->paths, flat->paths, flat->path_states * sizeof *flat->paths);
    device_allocate(device, &joiner->tasks, groups * sizeof(struct join_task));
    return device_allocate(device, &joiner->progress, groups * sizeof(u32));
}

/* A set makes about one candidate. */
static size_t candidates_for(const struct joiner *joiner, size_t sets, size_t plants) {
    return MIN(joiner->limits.candidates, sets + plants);
}

size_t joiner_bytes(const struct joiner *joiner, size_t sets, size_t plants) {
    const struct device *device = joiner->device;
    u32 guard_limbs = joiner->refiner.plan.guard_limbs;
    return router_bytes(device, &joiner->flat, guard_limbs, sets + plants) +
           refiner_bytes(device, sets, plants, candidates_for(joiner, sets, plants));
}

bool joiner_reserve(struct joiner *joiner, size_t sets, size_t plants) {
    refiner_reserve(&joiner->refiner, sets, plants, candidates_for(joiner, sets, plants));
    return router_open(&joiner->router, joiner->device, &joiner->flat,
                       joiner->refiner.plan.guard_limbs, sets + plants);
}

void joiner_close(struct joiner *joiner) {
    struct device *device = joiner->device;
    if (!device)
        return;
    device_free(device, &joiner->paths);
    device_free(device, &joiner->tasks);
    device_free(device, &joiner->progress);
    router_close(&joiner->router);
    agenda_close(&joiner->agenda);
    pager_close(&joiner->pager);
    refiner_close(&joiner->refiner);
    flat_trie_free(&joiner->flat, device->budget);
}

/* False also once there is a hit. */
static bool may_go_on(const struct joiner *joiner) {
    if (!device_ok(joiner->device) || refiner_has_hit(&joiner->refiner))
        return false;
    return !joiner->limits.stopped || !joiner->limits.stopped(joiner->limits.context);
}

/* Until `share` of the page is on its way. */
static bool send_page(struct joiner *joiner, size_t page, double share) {
    while (pager_send(&joiner->pager, page, share))
        if (!may_go_on(joiner))
            return false;
    return device_ok(joiner->device);
}

/* Each state of a path is taken to pass as many sets as that of the branch. */
static void plan_bucket(struct joiner *joiner, const struct flat_bucket *bucket,
                        const struct branch_list *list) {
    double density = (double)list->sets / (double)joiner->router.batch.count;
    double filled_block = (double)(block_sets(joiner->device) + bucket->cores);
    double block_fuel = bucket->states / 2.0 + pow(density, bucket->states) * filled_block;
    struct join_task whole = {bucket->first_core, bucket->cores,     bucket->first_state,
                              bucket->states,     list->first_block, list->end_block};
    double blocks_each = PLANNED_FUEL * (double)joiner->limits.fuel / block_fuel;
    agenda_add(&joiner->agenda, whole, (size_t)blocks_each);
}

/* Routes the sets for the buckets from `first` on, and puts those on the agenda. Returns the first
 * bucket that has to wait for another round, or `end`. */
static size_t begin_round(struct joiner *joiner, size_t first, size_t end) {
    const struct flat_bucket *buckets = joiner->flat.buckets;
    struct branch_list list = {0};
    size_t next = first;
    for (; next < end; next++) {
        bool begins_branch = next == first || buckets[next].branch != buckets[next - 1].branch;
        if (begins_branch && !router_add(&joiner->router, buckets[next].branch, &list))
            break;
        plan_bucket(joiner, &buckets[next], &list);
    }
    router_launch(&joiner->router, &joiner->refiner.status);
    return next;
}

/* A group that does not run leaves a progress that is out of range. */
static void launch_tasks(struct joiner *joiner, const struct page_frame *page) {
    struct device *device = joiner->device;
    const struct router *router = &joiner->router;
    const struct refiner *refiner = &joiner->refiner;
    struct agenda *agenda = &joiner->agenda;
    size_t groups = agenda_take(agenda);
    struct argument arguments[] = {
        {.buffer = &refiner->plan_buffer}, {.buffer = &page->guards},
        {.buffer = &page->word_ids},       {.buffer = &joiner->paths},
        {.buffer = router->batch.sets},    {.buffer = &router->lists},
        {.buffer = &router->members},      {.buffer = &joiner->tasks},
        {.buffer = &joiner->progress},     {.buffer = &refiner->candidates},
        {.buffer = &refiner->status},      {.buffer = &refiner->slots},
        {.buffer = &refiner->hits},        {.number = (u32)router->batch.count},
        {.number = router->list_pitch},    {.number = (u32)router->batch.plants},
    };
    device_upload(device, 0, &joiner->tasks, 0, agenda->tasks, groups * sizeof *agenda->tasks);
    device_fill(device, 0, &joiner->progress, 0, UINT32_MAX, groups * sizeof(u32));
    blocks_launch(device, KERNEL_join, groups, join_local_bytes(joiner), arguments,
                  COUNT_OF(arguments));
    device_download(device, 0, agenda->progress, &joiner->progress, 0, groups * sizeof(u32));
}

/* A round's buckets, as shares of those of its page. */
struct round {
    size_t page;
    const struct page_frame *frame;
    double begins, ends;
};

/* While a launch runs, the next page is sent as far as this one has been joined. */
static bool run_round(struct joiner *joiner, struct round round) {
    struct agenda *agenda = &joiner->agenda;
    double planned = (double)agenda->task_count;
    while (agenda->task_count) {
        if (!may_go_on(joiner))
            return false;
        bool had_candidates = joiner->refiner.counts[JOIN_CANDIDATES];
        launch_tasks(joiner, round.frame);
        double left = (round.ends - round.begins) * (double)agenda->task_count / planned;
        if (round.page + 1 < joiner->pager.pages)
            send_page(joiner, round.page + 1, round.ends - left);
        if (!refiner_wait(&joiner->refiner) || !agenda_review(agenda, had_candidates))
            return false;
        refiner_test(&joiner->refiner, false);
    }
    return device_ok(joiner->device);
}

static bool join_page(struct joiner *joiner, size_t page) {
    size_t first = page ? joiner->flat.page_ends[page - 1] : 0;
    size_t end = joiner->flat.page_ends[page];
    if (!send_page(joiner, page, 1))
        return false;
    struct round round = {.page = page, .frame = pager_use(&joiner->pager, page)};
    for (size_t next = first; next < end;) {
        next = begin_round(joiner, next, end);
        round.begins = round.ends;
        round.ends = (double)(next - first) / (double)(end - first);
        if (!run_round(joiner, round))
            return false;
    }
    return true;
}

/* True if every set has met every core, and every candidate has been tested. */
static bool join_all(struct joiner *joiner) {
    for (size_t page = 0; page < joiner->pager.pages; page++)
        if (!join_page(joiner, page))
            return false;
    enum { TESTS = 2 }; /* the sieve, and the exact one */
    for (unsigned tests = 0; tests <= TESTS; tests++) {
        if (!refiner_wait(&joiner->refiner))
            return false;
        if (!refiner_test(&joiner->refiner, true))
            return true;
    }
    return device_fail_check(joiner->device, "the candidates of a join do not run out");
}

enum batch_verdict joiner_run(struct joiner *joiner, const struct device_buffer *sets, size_t count,
                              const struct plants *plants, uint64_t *position) {
    struct refiner *refiner = &joiner->refiner;
    if (!count || !joiner->flat.bucket_count)
        return device_wait(joiner->device, 0) ? BATCH_MISS : BATCH_UNSETTLED;
    struct joined_batch batch = {sets, count + plants->count, plants->count};
    agenda_clear(&joiner->agenda);
    refiner_begin(refiner, batch, plants);
    bool whole = router_mark(&joiner->router, batch) && join_all(joiner);
    if (!device_ok(joiner->device))
        return BATCH_UNSETTLED;
    if (refiner_has_hit(refiner))
        return refiner_read_hit(refiner, position) ? BATCH_HIT : BATCH_UNSETTLED;
    if (!whole || !refiner_read_plants(refiner, plants))
        return BATCH_UNSETTLED;
    return BATCH_MISS;
}
