#include "device/offload/router.h"

#include "base/util.h"

#include "common/block_layout.h"

#include <assert.h>

/* A task ends with the window that gives it so many blocks to write, or with so many windows. More
 * leaves fewer blocks part empty, and makes fewer groups. */
enum { TASK_BLOCKS = 12, TASK_WINDOWS = 64 };

size_t picking_local_bytes(const struct device *device, size_t rows) {
    return (WINDOW_BLOCKS + 1 + rows) * block_row_bytes(device) + block_sets(device) * sizeof(u32);
}

/* Odd, so that the rows of one block do not compete for a cache set. */
static u32 pitch_for(const struct device *device, size_t sets) {
    return (u32)ceil_div(sets, block_sets(device)) | 1;
}

/* No list is longer than the batch. More room lets the round of a small batch fill the device,
 * unless it ends with its page anyway. */
static u32 list_pitch_for(const struct device *device, const struct flat_trie *flat, size_t sets) {
    enum { MOST_BATCHES = 4 };
    size_t batch = pitch_for(device, sets);
    size_t batches = MIN(flat->branches, MOST_BATCHES / MAX(flat->pages, 1));
    size_t filling = MIN(blocks_at_once(device) * TASK_BLOCKS, batches * batch);
    return (u32)MAX(batch, filling) | 1;
}

size_t router_bytes(const struct device *device, const struct flat_trie *flat, u32 guard_limbs,
                    size_t sets) {
    size_t marks = flat->branches * (block_row_bytes(device) + 1) * pitch_for(device, sets);
    size_t list_block = block_sets(device) * (guard_limbs * sizeof(u64) + sizeof(u32));
    list_block += sizeof(struct route_task);
    return marks + list_pitch_for(device, flat, sets) * list_block;
}

bool router_open(struct router *router, struct device *device, const struct flat_trie *flat,
                 u32 guard_limbs, size_t sets) {
    *router = (struct router){.device = device,
                              .branches = flat->branches,
                              .guard_limbs = guard_limbs,
                              .pitch = pitch_for(device, sets),
                              .list_pitch = list_pitch_for(device, flat, sets)};
    size_t sizes = flat->branches * ceil_div(router->pitch, WINDOW_BLOCKS);
    size_t list_sets = router->list_pitch * block_sets(device);
    router->size_copies = budget_alloc(device->budget, sizes, sizeof *router->size_copies);
    router->tasks = budget_alloc(device->budget, router->list_pitch, sizeof *router->tasks);
    if (!router->size_copies || !router->tasks)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the routes of a join");
    buffer_from(device, &router->states, flat->branch_states, flat->branches * sizeof(u16));
    device_allocate(device, &router->marks,
                    flat->branches * block_row_bytes(device) * router->pitch);
    device_allocate(device, &router->sizes, sizes * sizeof(u32));
    device_allocate(device, &router->task_buffer, router->list_pitch * sizeof *router->tasks);
    device_allocate(device, &router->lists, list_sets * guard_limbs * sizeof(u64));
    device_allocate(device, &router->members, list_sets * sizeof(u32));
    return device_ok(device);
}

void router_close(struct router *router) {
    struct device *device = router->device;
    if (!device)
        return;
    struct device_buffer *buffers[] = {&router->states,      &router->marks, &router->sizes,
                                       &router->task_buffer, &router->lists, &router->members};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(device, buffers[i]);
    budget_free(device->budget, router->size_copies);
    budget_free(device->budget, router->tasks);
}

static u32 batch_blocks(const struct router *router) {
    return (u32)ceil_div(router->batch.count, block_sets(router->device));
}

static bool sizes_are_in_range(const struct router *router, size_t windows) {
    size_t window_sets = WINDOW_BLOCKS * block_sets(router->device);
    for (size_t window = 0; window < windows; window++) {
        size_t most = MIN(window_sets, router->batch.count - window * window_sets);
        for (u32 branch = 0; branch < router->branches; branch++)
            if (router->size_copies[window * router->branches + branch] > most)
                return false;
    }
    return true;
}

bool router_mark(struct router *router, struct joined_batch batch) {
    struct device *device = router->device;
    router->batch = batch;
    router->task_count = 0;
    router->used_blocks = 0;
    assert(batch_blocks(router) <= router->pitch);
    size_t windows = ceil_div(batch_blocks(router), WINDOW_BLOCKS);
    size_t size_bytes = windows * router->branches * sizeof(u32);
    struct argument arguments[] = {
        {.buffer = batch.sets},       {.buffer = &router->states},  {.buffer = &router->marks},
        {.buffer = &router->sizes},   {.number = (u32)batch.count}, {.number = router->guard_limbs},
        {.number = router->branches}, {.number = router->pitch},
    };
    device_fill(device, 0, &router->sizes, 0, 0, size_bytes);
    blocks_launch(device, KERNEL_slices, batch_blocks(router),
                  64 * block_row_bytes(device) * router->guard_limbs, arguments,
                  COUNT_OF(arguments));
    device_download(device, 0, router->size_copies, &router->sizes, 0, size_bytes);
    if (!device_wait(device, 0))
        return false;
    if (!sizes_are_in_range(router, windows))
        return device_fail_check(device, "a join counted more sets than there are");
    return true;
}

/* The task that begins at a block of the batch. */
static struct route_task cut_task(const struct router *router, u32 branch, u32 first_block) {
    struct route_task task = {branch, first_block, first_block, 0, 0};
    u32 end = MIN(batch_blocks(router), first_block + TASK_WINDOWS * WINDOW_BLOCKS);
    while (task.end_block < end && task.sets < TASK_BLOCKS * block_sets(router->device)) {
        size_t window = task.end_block / WINDOW_BLOCKS;
        task.sets += router->size_copies[window * router->branches + branch];
        task.end_block = MIN(end, task.end_block + WINDOW_BLOCKS);
    }
    return task;
}

bool router_add(struct router *router, u32 branch, struct branch_list *list) {
    size_t task_count = router->task_count;
    *list = (struct branch_list){router->used_blocks, router->used_blocks, 0};
    for (u32 block = 0; block < batch_blocks(router);) {
        struct route_task task = cut_task(router, branch, block);
        block = task.end_block;
        task.first_list_block = list->end_block;
        list->end_block += (u32)ceil_div(task.sets, block_sets(router->device));
        list->sets += task.sets;
        if (list->end_block > router->list_pitch) {
            assert(router->used_blocks);
            return false;
        }
        if (task.sets)
            router->tasks[task_count++] = task;
    }
    router->task_count = task_count;
    router->used_blocks = list->end_block;
    return true;
}

void router_launch(struct router *router, const struct device_buffer *status) {
    struct device *device = router->device;
    size_t count = router->task_count;
    size_t local_bytes = picking_local_bytes(device, 64 * (size_t)router->guard_limbs);
    device_upload(device, 0, &router->task_buffer, 0, router->tasks, count * sizeof *router->tasks);
    for (size_t first = 0, some = 0; first < count; first += some) {
        some = blocks_even_share(count - first, blocks_at_once(device));
        struct argument arguments[] = {
            {.buffer = router->batch.sets},   {.buffer = &router->marks},
            {.buffer = &router->task_buffer}, {.buffer = &router->lists},
            {.buffer = &router->members},     {.buffer = status},
            {.number = (u32)first},           {.number = (u32)router->batch.count},
            {.number = router->guard_limbs},  {.number = router->pitch},
            {.number = router->list_pitch},
        };
        blocks_launch(device, KERNEL_route, some, local_bytes, arguments, COUNT_OF(arguments));
    }
    router->task_count = 0;
    router->used_blocks = 0;
}
