#include "device/offload/joiner.h"

#include "base/util.h"
#include "cores/sieve.h"

_Static_assert(GUARD_STATES == 4 && GUARD_ROW_LIMBS == 8 && GUARD_PADDING == 0 &&
                   GUARD_MAX_LIMBS == 8 && PACKED_BITS == 9 && PACKED_STATES == 7 &&
                   (int)GROUP_SETS == UNION_SETS,
               "the kernels read guards and the base in this layout");

enum {
    UPLOAD_PIECE = 32 << 20, /* bytes between looks at the limits */
    MOST_PARTS = 256,        /* tasks for a bucket that every set reaches, on a GPU */
};

static bool may_go_on(const struct joiner *joiner) {
    return device_ok(joiner->device) &&
           !(joiner->limits.stopped && joiner->limits.stopped(joiner->limits.context));
}

static size_t rows_bytes(const struct joiner *joiner) {
    return 64 * (size_t)joiner->plan.guard_limbs * block_row_bytes(joiner->device);
}

static size_t join_local_bytes(const struct joiner *joiner) {
    return rows_bytes(joiner) + (ROUTE_BLOCKS + 2) * block_row_bytes(joiner->device) +
           block_sets(joiner->device) * sizeof(u32);
}

/* Two blocks with their masks, the planes of the letters, and the lanes that pass. */
static size_t sift_local_bytes(const struct device *device) {
    return (64 * (size_t)device->u32s + 2 + 64 + 1) * block_row_bytes(device);
}

static bool send(struct joiner *joiner, const struct device_buffer *to, size_t offset,
                 const void *from, size_t bytes) {
    for (size_t done = 0; done < bytes; done += UPLOAD_PIECE) {
        size_t some = MIN(UPLOAD_PIECE, bytes - done);
        device_upload(joiner->device, 0, to, offset + done, (const char *)from + done, some);
        if (some == UPLOAD_PIECE && !(device_wait(joiner->device, 0) && may_go_on(joiner)))
            return false;
    }
    return device_ok(joiner->device);
}

static bool send_page(struct joiner *joiner, const struct packed_cores *cores, size_t number) {
    struct core_page *page = &joiner->pages[number];
    size_t first = number * joiner->page_cores,
           count = MIN(joiner->page_cores, cores->count - first);
    return device_allocate(joiner->device, &page->word_ids, count * sizeof(u32)) &&
           device_allocate(joiner->device, &page->guards,
                           count * cores->limbs_each * sizeof(u64)) &&
           send(joiner, &page->word_ids, 0, cores->word_ids + first, page->word_ids.bytes) &&
           send(joiner, &page->guards, 0, cores->limbs + first * cores->limbs_each,
                page->guards.bytes);
}

static size_t choose_page_cores(const struct joiner *joiner, const struct packed_cores *cores) {
    size_t bytes = MIN(device_room(joiner->device), joiner->limits.page_bytes);
    size_t count = MAX(cores->count, 1), page = MAX(bytes / (cores->limbs_each * sizeof(u64)), 1);
    return ceil_div(count, ceil_div(count, page));
}

static struct join_plan make_plan(const struct joiner *joiner, const struct cores *cores) {
    const struct trie *trie = &cores->trie;
    size_t room = device_room(joiner->device);
    struct join_plan plan = {
        .guard_limbs = trie->limbs,
        .core_limbs = trie->cores.limbs_each,
        .candidate_room = (u32)MIN(joiner->limits.candidates, room / 256 + 1),
        .fuel = (u32)joiner->limits.fuel,
        .states = cores->table->states,
        .base_count = (u32)cores->base->count,
        .base_pitch = (u32)(cores->base->pitch * sizeof(u64) / block_row_bytes(joiner->device)),
        .strides = cores->depth / cores->stride,
        .stride_words = cores->stride_words,
        /* Rounded up to whole bits, the digits of a word still take fewer than 64. */
        .stride_bits = ceil_log2(cores->stride_words),
        .depth = cores->depth,
        .letters = cores->table->letters,
        .letter_bits = sieve_letter_bits(cores->table->letters),
        .sieve_guards_each = cores->sieve.guards_each,
    };
    /* Without room to sift, every candidate gets the exact test. */
    if (sift_local_bytes(joiner->device) <= joiner->device->limits[KERNEL_sift].local_memory)
        plan.sieve_cores = (u32)cores->sieve.count;
    return plan;
}

bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits) {
    *joiner = (struct joiner){.device = device, .limits = limits};
    joiner->positions = word_count(cores->table->letters, cores->depth) * cores->base->count;
    joiner->plan = make_plan(joiner, cores);
    joiner->page_cores = choose_page_cores(joiner, &cores->trie.cores);
    struct join_tasks *tasks = &joiner->tasks;
    uint32_t parts = runs_solo(device->info) ? 1 : MIN(2 * device->info->compute_units, MOST_PARTS);
    if (join_tasks_list(tasks, &cores->trie, joiner->page_cores, parts, device->budget))
        joiner->pages = budget_alloc(device->budget, tasks->pages + 1, sizeof *joiner->pages);
    if (!joiner->pages)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the tasks of a join");
    blocks_need_local(device, KERNEL_join, join_local_bytes(joiner));
    buffer_from(device, &joiner->plan_buffer, &joiner->plan, sizeof joiner->plan);
    buffer_from(device, &joiner->shortcuts, cores->shortcuts, cores_shortcut_bytes(cores));
    buffer_from(device, &joiner->base, cores->base->rows, sliced_bytes(cores->base));
    if (joiner->plan.sieve_cores) {
        buffer_from(device, &joiner->maps, cores->table->maps, table_maps_bytes(cores->table));
        buffer_from(device, &joiner->sieve, cores->sieve.guards,
                    cores->sieve.count * cores->sieve.guards_each * sizeof *cores->sieve.guards);
    }
    buffer_from(device, &joiner->task_buffer, tasks->items, tasks->count * sizeof *tasks->items);
    buffer_from(device, &joiner->paths, tasks->paths, tasks->path_states * sizeof *tasks->paths);
    device_allocate(device, &joiner->progress, tasks->count * sizeof(u32));
    device_allocate(device, &joiner->candidates,
                    joiner->plan.candidate_room * sizeof(struct candidate));
    device_allocate(device, &joiner->status, JOIN_STATUS_FIELDS * sizeof(u32));
    for (size_t page = 0; page < tasks->pages; page++)
        if (!send_page(joiner, &cores->trie.cores, page))
            return false;
    return device_ok(device);
}

/* Odd, so that the rows of one block do not compete for a cache set. */
static size_t pitch_for(const struct joiner *joiner, size_t sets) {
    return ceil_div(sets, block_sets(joiner->device)) | 1;
}

bool joiner_reserve(struct joiner *joiner, size_t sets, size_t plants) {
    struct device *device = joiner->device;
    joiner->hit_copies = budget_alloc(device->budget, 1 + plants, sizeof *joiner->hit_copies);
    if (!joiner->hit_copies)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the hits of a join");
    device_allocate(device, &joiner->hits, (1 + plants) * sizeof *joiner->hit_copies);
    device_allocate(device, &joiner->places, plants * sizeof(u32));
    device_allocate(device, &joiner->slots, (sets + plants) * sizeof(u32));
    device_allocate(device, &joiner->sliced, pitch_for(joiner, sets + plants) * rows_bytes(joiner));
    return device_ok(device);
}

void joiner_close(struct joiner *joiner) {
    struct device *device = joiner->device;
    struct device_buffer *buffers[] = {&joiner->plan_buffer, &joiner->shortcuts, &joiner->base,
                                       &joiner->task_buffer, &joiner->paths,     &joiner->progress,
                                       &joiner->candidates,  &joiner->status,    &joiner->sliced,
                                       &joiner->maps,        &joiner->sieve,     &joiner->places,
                                       &joiner->slots,       &joiner->hits};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(device, buffers[i]);
    for (size_t page = 0; joiner->pages && page < joiner->tasks.pages; page++) {
        device_free(device, &joiner->pages[page].guards);
        device_free(device, &joiner->pages[page].word_ids);
    }
    budget_free(device->budget, joiner->pages);
    budget_free(device->budget, joiner->hit_copies);
    join_tasks_free(&joiner->tasks, device->budget);
}

/* One batch, with its plants. */
struct joined_batch {
    const struct device_buffer *sets;
    size_t count, plants;
};

/* A range of the tasks of one page. */
struct task_range {
    const struct core_page *page;
    size_t first, count;
};

static void plant(struct joiner *joiner, struct joined_batch batch, const struct plants *plants) {
    struct device *device = joiner->device;
    size_t first = batch.count - batch.plants;
    size_t set_bytes = device_set_bytes(device);
    joiner->hit_copies[0] = (struct join_hit){0};
    for (size_t i = 0; i < batch.plants; i++)
        joiner->hit_copies[1 + i] = (struct join_hit){.wanted_word_id = plants->word_ids[i]};
    device_upload(device, 0, &joiner->hits, 0, joiner->hit_copies,
                  (1 + batch.plants) * sizeof *joiner->hit_copies);
    device_upload(device, 0, batch.sets, first * set_bytes, plants->sets, batch.plants * set_bytes);
    device_upload(device, 0, &joiner->places, 0, plants->places, batch.plants * sizeof(u32));
    device_fill(device, 0, &joiner->slots, 0, 0, batch.count * sizeof(u32));
    struct argument arguments[] = {{.buffer = batch.sets},
                                   {.buffer = &joiner->places},
                                   {.buffer = &joiner->slots},
                                   {.number = (u32)first},
                                   {.number = (u32)batch.plants}};
    blocks_launch(device, KERNEL_plant, ceil_div(batch.plants, block_sets(device)), 0, arguments,
                  COUNT_OF(arguments));
}

static void slice(struct joiner *joiner, struct joined_batch batch) {
    struct argument arguments[] = {{.buffer = batch.sets},
                                   {.buffer = &joiner->sliced},
                                   {.number = (u32)batch.count},
                                   {.number = joiner->plan.guard_limbs},
                                   {.number = (u32)pitch_for(joiner, batch.count)}};
    blocks_launch(joiner->device, KERNEL_slices, ceil_div(batch.count, block_sets(joiner->device)),
                  rows_bytes(joiner), arguments, COUNT_OF(arguments));
}

static void find_candidates(struct joiner *joiner, struct joined_batch batch,
                            struct task_range tasks) {
    struct argument arguments[] = {
        {.buffer = &joiner->plan_buffer},
        {.buffer = &joiner->shortcuts},
        {.buffer = &joiner->base},
        {.buffer = &tasks.page->word_ids},
        {.buffer = batch.sets},
        {.buffer = &joiner->candidates},
        {.buffer = &joiner->status},
        {.buffer = &tasks.page->guards},
        {.buffer = &joiner->sliced},
        {.buffer = &joiner->task_buffer},
        {.buffer = &joiner->paths},
        {.buffer = &joiner->progress},
        {.buffer = &joiner->slots},
        {.buffer = &joiner->hits},
        {.number = (u32)tasks.first},
        {.number = (u32)batch.count},
        {.number = (u32)pitch_for(joiner, batch.count)},
        {.number = (u32)batch.plants},
    };
    blocks_launch(joiner->device, KERNEL_join, tasks.count, join_local_bytes(joiner), arguments,
                  COUNT_OF(arguments));
}

static void test_candidates(struct joiner *joiner, struct joined_batch batch,
                            const struct core_page *page) {
    struct device *device = joiner->device;
    size_t groups = MIN(blocks_at_once(device) / 4, joiner->plan.candidate_room / 64 + 1);
    u32 cores = (u32)(page->word_ids.bytes / sizeof(u32));
    struct argument sifting[] = {
        {.buffer = &joiner->plan_buffer},
        {.buffer = &joiner->maps},
        {.buffer = &joiner->sieve},
        {.buffer = &page->word_ids},
        {.buffer = batch.sets},
        {.buffer = &joiner->candidates},
        {.buffer = &joiner->status},
        {.number = (u32)batch.count},
        {.number = cores},
    };
    if (joiner->plan.sieve_cores)
        blocks_launch(device, KERNEL_sift, groups, sift_local_bytes(device), sifting,
                      COUNT_OF(sifting));
    struct argument refining[] = {
        {.buffer = &joiner->plan_buffer},
        {.buffer = &joiner->shortcuts},
        {.buffer = &joiner->base},
        {.buffer = &page->word_ids},
        {.buffer = batch.sets},
        {.buffer = &joiner->candidates},
        {.buffer = &joiner->status},
        {.buffer = &joiner->slots},
        {.buffer = &joiner->hits},
        {.number = (u32)batch.count},
        {.number = cores},
        {.number = (u32)batch.plants},
    };
    blocks_launch(device, KERNEL_refine, groups, 0, refining, COUNT_OF(refining));
}

static bool run_once(struct joiner *joiner, struct joined_batch batch, struct task_range tasks,
                     bool *unfinished) {
    struct device *device = joiner->device;
    u32 status[JOIN_STATUS_FIELDS] = {0};
    device_fill(device, 0, &joiner->status, 0, 0, sizeof status);
    find_candidates(joiner, batch, tasks);
    test_candidates(joiner, batch, tasks.page);
    device_download(device, 0, status, &joiner->status, 0, sizeof status);
    device_download(device, 0, joiner->hit_copies, &joiner->hits, 0, sizeof *joiner->hit_copies);
    if (!device_wait(device, 0))
        return false;
    if (status[JOIN_GARBAGE])
        return device_fail_check(device, "a join met a number that is out of range");
    *unfinished = status[JOIN_UNFINISHED];
    return true;
}

/* Until the tasks are done, or there is a hit. Each launch takes every task a block further. */
static bool run_tasks(struct joiner *joiner, struct joined_batch batch, struct task_range tasks) {
    size_t blocks = ceil_div(batch.count, block_sets(joiner->device));
    bool unfinished = true;
    for (size_t launches = 0; unfinished && !joiner->hit_copies[0].found; launches++) {
        if (launches > blocks)
            return device_fail_check(joiner->device, "a join makes no progress");
        if (!may_go_on(joiner) || !run_once(joiner, batch, tasks, &unfinished))
            return false;
    }
    return true;
}

static bool read_position(struct joiner *joiner, struct join_hit hit, uint64_t *position) {
    uint64_t found = hit.position_low | (u64)hit.position_high << 32;
    if (found >= joiner->positions)
        return device_fail_check(joiner->device, "a join found a position that does not exist");
    *position = found;
    return true;
}

static bool read_plants(struct joiner *joiner, const struct plants *plants) {
    struct join_hit *hits = joiner->hit_copies + 1;
    device_download(joiner->device, 0, hits, &joiner->hits, sizeof *hits,
                    plants->count * sizeof *hits);
    bool sound = device_wait(joiner->device, 0);
    for (size_t i = 0; sound && i < plants->count; i++)
        if (hits[i].found)
            sound = read_position(joiner, hits[i], &plants->found[i]);
    return sound;
}

enum batch_verdict joiner_run(struct joiner *joiner, const struct device_buffer *sets, size_t count,
                              const struct plants *plants, uint64_t *position) {
    struct device *device = joiner->device;
    const struct join_tasks *tasks = &joiner->tasks;
    if (!count || !tasks->count)
        return device_wait(device, 0) ? BATCH_MISS : BATCH_UNSETTLED;
    struct joined_batch batch = {sets, count + plants->count, plants->count};
    plant(joiner, batch, plants);
    slice(joiner, batch);
    device_fill(device, 0, &joiner->progress, 0, 0, tasks->count * sizeof(u32));
    for (size_t page = 0, first = 0; page < tasks->pages;) {
        size_t some = MIN(blocks_at_once(device), tasks->page_ends[page] - first);
        if (!run_tasks(joiner, batch, (struct task_range){&joiner->pages[page], first, some}))
            return BATCH_UNSETTLED;
        struct join_hit hit = joiner->hit_copies[0];
        if (hit.found)
            return read_position(joiner, hit, position) ? BATCH_HIT : BATCH_UNSETTLED;
        first += some;
        page += first == tasks->page_ends[page];
    }
    return read_plants(joiner, plants) ? BATCH_MISS : BATCH_UNSETTLED;
}
