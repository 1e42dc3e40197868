#include "device/offload/joiner.h"

#include "base/util.h"
#include "sets/sieve.h"

#include <string.h>

_Static_assert(GUARD_STATES == 4 && GUARD_ROW_WORDS == 8 && GUARD_PADDING == 0 &&
                   GUARD_MAX_WORDS == 8 && (int)GROUP_SETS == UNION_SETS,
               "the kernels read guards and the base in this layout");

enum {
    UPLOAD_PIECE = 32 << 20, /* bytes between looks at the limits */
    MOST_PARTS = 256,        /* tasks for a bucket that every set reaches, on a GPU */
    SHARED_ARGUMENTS = 7,    /* all those of `refine`, and as many as `sift` has */
};

static bool may_go_on(const struct joiner *joiner) {
    return device_ok(joiner->device) &&
           !(joiner->limits.stopped && joiner->limits.stopped(joiner->limits.context));
}

static size_t rows_bytes(const struct joiner *joiner) {
    return 64 * (size_t)joiner->plan.guard_words * block_row_bytes(joiner->device);
}

static size_t join_local_bytes(const struct joiner *joiner) {
    return rows_bytes(joiner) + (ROUTE_BLOCKS + 2) * block_row_bytes(joiner->device) +
           block_sets(joiner->device) * sizeof(u32);
}

/* Two blocks with their masks, the planes of the letters, and the lanes that pass. */
static size_t sift_local_bytes(const struct device *device) {
    return (64 * (size_t)device->words + 2 + 64 + 1) * block_row_bytes(device);
}

static bool send(struct joiner *joiner, const struct buffer *to, size_t offset, const void *from,
                 size_t bytes) {
    for (size_t done = 0; done < bytes; done += UPLOAD_PIECE) {
        size_t some = MIN(UPLOAD_PIECE, bytes - done);
        device_upload(joiner->device, 0, to, offset + done, (const char *)from + done, some);
        if (some == UPLOAD_PIECE && !(device_wait(joiner->device, 0) && may_go_on(joiner)))
            return false;
    }
    return device_ok(joiner->device);
}

static bool send_page(struct joiner *joiner, const struct core_list *cores, size_t number) {
    struct core_page *page = &joiner->pages[number];
    size_t first = number * joiner->page_cores,
           count = MIN(joiner->page_cores, cores->count - first);
    return device_allocate(joiner->device, &page->words, count * sizeof(u32)) &&
           device_allocate(joiner->device, &page->guards, count * cores->stages * sizeof(u64)) &&
           send(joiner, &page->words, 0, cores->words + first, page->words.bytes) &&
           send(joiner, &page->guards, 0, core_rows(cores, first), page->guards.bytes);
}

static size_t choose_page_cores(const struct joiner *joiner, const struct core_list *cores) {
    size_t bytes = MIN(device_room(joiner->device), joiner->limits.page_bytes);
    size_t count = MAX(cores->count, 1), page = MAX(bytes / (cores->stages * sizeof(u64)), 1);
    return ceil_div(count, ceil_div(count, page));
}

static struct join_plan make_plan(const struct joiner *joiner, const struct cores *cores) {
    const struct trie *trie = &cores->trie;
    size_t room = device_room(joiner->device);
    struct join_plan plan = {
        .guard_words = trie->words,
        .stages = trie->cores.stages,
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
        .sieve_stages = cores->sieve.stages,
    };
    /* Without room to sift, every candidate gets the exact test. */
    if (sift_local_bytes(joiner->device) <= joiner->device->limits[KERNEL_sift].local_memory)
        plan.sieve_cores = (u32)cores->sieve.count;
    return plan;
}

bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits) {
    *joiner = (struct joiner){.device = device, .limits = limits};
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
                    cores->sieve.count * cores->sieve.stages * sizeof *cores->sieve.guards);
    }
    buffer_from(device, &joiner->task_buffer, tasks->items, tasks->count * sizeof *tasks->items);
    buffer_from(device, &joiner->paths, tasks->paths, tasks->path_states * sizeof *tasks->paths);
    device_allocate(device, &joiner->progress, tasks->count * sizeof(u32));
    device_allocate(device, &joiner->candidates,
                    joiner->plan.candidate_room * sizeof(struct candidate));
    device_allocate(device, &joiner->status, JOIN_STATUS_WORDS * sizeof(u32));
    for (size_t page = 0; page < tasks->pages; page++)
        if (!send_page(joiner, &cores->trie.cores, page))
            return false;
    return device_ok(device);
}

/* Odd, so that the rows of one block do not compete for a cache set. */
static size_t pitch_for(const struct joiner *joiner, size_t sets) {
    return ceil_div(sets, block_sets(joiner->device)) | 1;
}

bool joiner_reserve(struct joiner *joiner, size_t sets) {
    return device_allocate(joiner->device, &joiner->sliced,
                           pitch_for(joiner, sets) * rows_bytes(joiner));
}

void joiner_close(struct joiner *joiner) {
    struct device *device = joiner->device;
    struct buffer *buffers[] = {&joiner->plan_buffer, &joiner->shortcuts, &joiner->base,
                                &joiner->task_buffer, &joiner->paths,     &joiner->progress,
                                &joiner->candidates,  &joiner->status,    &joiner->sliced,
                                &joiner->maps,        &joiner->sieve};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(device, buffers[i]);
    for (size_t page = 0; joiner->pages && page < joiner->tasks.pages; page++) {
        device_free(device, &joiner->pages[page].guards);
        device_free(device, &joiner->pages[page].words);
    }
    budget_free(device->budget, joiner->pages);
    join_tasks_free(&joiner->tasks, device->budget);
}

/* A range of the tasks of one page. */
struct shift {
    const struct core_page *page;
    size_t first, count;
};

static bool run_shift(struct joiner *joiner, const struct buffer *sets, size_t count,
                      struct shift shift, u32 *status) {
    struct device *device = joiner->device;
    struct argument arguments[] = {
        {.buffer = &joiner->plan_buffer},
        {.buffer = &joiner->shortcuts},
        {.buffer = &joiner->base},
        {.buffer = &shift.page->words},
        {.buffer = sets},
        {.buffer = &joiner->candidates},
        {.buffer = &joiner->status},
        {.buffer = &shift.page->guards},
        {.buffer = &joiner->sliced},
        {.buffer = &joiner->task_buffer},
        {.buffer = &joiner->paths},
        {.buffer = &joiner->progress},
        {.number = (u32)shift.first},
        {.number = (u32)count},
        {.number = (u32)pitch_for(joiner, count)},
    };
    device_fill(device, 0, &joiner->status, 0, 0, JOIN_STATUS_WORDS * sizeof(u32));
    blocks_launch(device, KERNEL_join, shift.count, join_local_bytes(joiner), arguments,
                  COUNT_OF(arguments));
    size_t groups = MIN(blocks_at_once(device) / 4, joiner->plan.candidate_room / 64 + 1);
    struct argument sifting[SHARED_ARGUMENTS];
    memcpy(sifting, arguments, sizeof sifting);
    sifting[1].buffer = &joiner->maps;
    sifting[2].buffer = &joiner->sieve;
    if (joiner->plan.sieve_cores)
        blocks_launch(device, KERNEL_sift, groups, sift_local_bytes(device), sifting,
                      SHARED_ARGUMENTS);
    blocks_launch(device, KERNEL_refine, groups, 0, arguments, SHARED_ARGUMENTS);
    device_download(device, 0, status, &joiner->status, 0, JOIN_STATUS_WORDS * sizeof(u32));
    return device_wait(device, 0);
}

enum batch_verdict joiner_run(struct joiner *joiner, const struct buffer *sets, size_t count,
                              uint64_t *position) {
    struct device *device = joiner->device;
    const struct join_tasks *tasks = &joiner->tasks;
    if (!count || !tasks->count)
        return device_ok(device) ? BATCH_MISS : BATCH_UNSETTLED;
    struct argument slicing[] = {{.buffer = sets},
                                 {.buffer = &joiner->sliced},
                                 {.number = (u32)count},
                                 {.number = joiner->plan.guard_words},
                                 {.number = (u32)pitch_for(joiner, count)}};
    blocks_launch(device, KERNEL_slices, ceil_div(count, block_sets(device)), rows_bytes(joiner),
                  slicing, COUNT_OF(slicing));
    device_fill(device, 0, &joiner->progress, 0, 0, tasks->count * sizeof(u32));
    for (size_t page = 0, first = 0; page < tasks->pages;) {
        struct shift shift = {&joiner->pages[page], first,
                              MIN(blocks_at_once(device), tasks->page_ends[page] - first)};
        u32 status[JOIN_STATUS_WORDS] = {0};
        if (!may_go_on(joiner) || !run_shift(joiner, sets, count, shift, status))
            return BATCH_UNSETTLED;
        if (status[JOIN_HIT]) {
            *position = status[JOIN_HIT_LOW] | (u64)status[JOIN_HIT_HIGH] << 32;
            return BATCH_HIT;
        }
        first += status[JOIN_UNFINISHED] ? 0 : shift.count;
        page += first == tasks->page_ends[page];
    }
    return BATCH_MISS;
}
