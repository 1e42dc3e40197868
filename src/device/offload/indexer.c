/* The indexer's buffers. Its steps are in splitting.c and packing.c. */
#include "device/offload/indexer.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

_Static_assert((int)NO_STATE == INDEX_NO_STATE && (int)GUARD_ROWS == INDEX_MAP_ROWS &&
                   (int)PACKED_STATES == INDEX_LIMB_STATES &&
                   (int)PACKED_BITS == INDEX_STATE_BITS &&
                   2 * GUARD_MAX_LIMBS == INDEX_KNOWN_U32S && GUARD_STATES == 4 &&
                   GUARD_ROW_LIMBS == INDEX_MAP_ENDINGS * sizeof(u16),
               "the kernels read and write cores in this layout");

enum {
    LEAST_PART = 1024,  /* cores; a device with less room is of no use */
    CORES_A_TASK = 512, /* of a part, for each node and piece that a step has room for */
    LEAST_TASKS = 4,
    MOST_TASKS = 4096,
    WINDOWS_A_PART = 8, /* more takes less memory, in narrower launches */
    LEAST_WINDOW = 4096,
    MOST_WINDOW = 1 << 19,   /* cores: a transfer then fits the staging memory */
    MOST_SAMPLES = 12 << 20, /* states: enough for 512 of the largest samples */
    REFER_PIECE = 4096,
    BRINGING_COST = 4,    /* of one core, in cores that are sent as they lie */
    BROUGHT_PIECE = 8192, /* cores in one upload */
};

static struct indexer_room room_for(const struct indexer_job *job, size_t cores) {
    struct indexer_room room = {.cores = cores};
    room.nodes = MIN(MAX(cores / CORES_A_TASK, LEAST_TASKS), MOST_TASKS);
    room.pieces = room.nodes;
    room.window = MIN(MAX(cores / WINDOWS_A_PART, LEAST_WINDOW), MIN(cores, MOST_WINDOW));
    size_t one_sample = MIN(cores, INDEX_SAMPLE_CORES) * job->core_size;
    size_t in_window = room.window * job->out->limbs_each * sizeof(u64) / sizeof(u16);
    room.samples = MAX(MAX(one_sample, in_window), MIN(cores / 2, MOST_SAMPLES));
    return room;
}

/* A buffer whose size follows the room. */
struct sized_buffer {
    struct device_buffer *buffer;
    size_t bytes;
};

enum { SIZED_BUFFERS = 9 };

static size_t kept_covers(const struct indexer *indexer) {
    return indexer->has_all_covers ? indexer->job.covers->count : indexer->room.cores;
}

static void size_buffers(struct indexer *indexer, struct sized_buffer *sized) {
    _Static_assert(sizeof(struct chain_task) >= sizeof(struct sort_task) &&
                       sizeof(struct chain_task) >= sizeof(struct bucket_task),
                   "all tasks share a buffer");
    const struct indexer_room *room = &indexer->room;
    size_t tasks = room->nodes + room->pieces;
    const struct sized_buffer all[SIZED_BUFFERS] = {
        {&indexer->guards, kept_covers(indexer) * indexer->job.covers->guards_each * sizeof(u64)},
        {&indexer->heads, kept_covers(indexer) * sizeof(u32)},
        {&indexer->references, 2 * room->cores * sizeof(u32)},
        {&indexer->slots, sizeof(u32) * ceil_div(room->cores, sizeof(u32))},
        {&indexer->tasks, tasks * sizeof(struct chain_task)},
        {&indexer->chosen, room->nodes * INDEX_SLOTS * sizeof(u16)},
        {&indexer->counts, tasks * INDEX_SLOTS * sizeof(u32)},
        {&indexer->packed, sizeof(u32) * ceil_div(room->samples, 2)},
        {&indexer->word_ids, room->window * sizeof(u32)},
    };
    for (size_t i = 0; i < SIZED_BUFFERS; i++)
        sized[i] = all[i];
}

/* Memory that the device shares with the host must serve the threads too. */
static bool room_fits(struct indexer *indexer) {
    struct sized_buffer sized[SIZED_BUFFERS];
    size_buffers(indexer, sized);
    size_t total = 0, largest = 0;
    for (size_t i = 0; i < SIZED_BUFFERS; i++) {
        total += sized[i].bytes;
        largest = MAX(largest, sized[i].bytes);
    }
    size_t left = device_total_room(indexer->device);
    if (indexer->device->info->shares_memory)
        left -= left / 4;
    return total <= left && largest <= device_room(indexer->device);
}

static void free_room(struct indexer *indexer) {
    struct sized_buffer sized[SIZED_BUFFERS];
    size_buffers(indexer, sized);
    for (size_t i = 0; i < SIZED_BUFFERS; i++)
        device_free(indexer->device, sized[i].buffer);
    budget_free(indexer->device->budget, indexer->task_copies);
    budget_free(indexer->device->budget, indexer->answers);
    budget_free(indexer->device->budget, indexer->runs);
    core_list_free(&indexer->brought, indexer->device->budget);
    indexer->task_copies = NULL;
    indexer->answers = NULL;
    indexer->runs = NULL;
}

static bool allocate_room(struct indexer *indexer) {
    struct device *device = indexer->device;
    struct sized_buffer sized[SIZED_BUFFERS];
    size_buffers(indexer, sized);
    for (size_t i = 0; i < SIZED_BUFFERS; i++)
        if (!device_allocate(device, sized[i].buffer, sized[i].bytes))
            return false;
    size_t tasks = indexer->room.nodes + indexer->room.pieces;
    indexer->task_copies = budget_alloc(device->budget, indexer->tasks.bytes, 1);
    indexer->answers = budget_alloc(device->budget, indexer->counts.bytes, 1);
    indexer->runs = budget_alloc(device->budget, tasks, sizeof *indexer->runs);
    size_t brought = indexer->has_all_covers ? 1 : MIN(indexer->room.cores, BROUGHT_PIECE);
    bool has_list = core_list_resize(&indexer->brought, device->budget, brought);
    if (!has_list || !indexer->task_copies || !indexer->answers || !indexer->runs)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the tasks of an index");
    return true;
}

/* Shrinks the parts until they seem to fit, and then for as long as the device refuses them. */
static bool reserve_room(struct indexer *indexer, size_t wanted) {
    struct device *device = indexer->device;
    indexer->room = room_for(&indexer->job, wanted);
    while (indexer->room.cores > LEAST_PART && !room_fits(indexer))
        indexer->room = room_for(&indexer->job, indexer->room.cores / 8 * 7);
    while (!allocate_room(indexer)) {
        if (device->failure.code != SYNCHRO_ERROR_MEMORY || indexer->room.cores <= LEAST_PART)
            return false;
        free_room(indexer);
        device_recover(device);
        indexer->room = room_for(&indexer->job, indexer->room.cores / 2);
    }
    return true;
}

/* With all the covers if they leave half of the room, are not refused, and are quicker to send. */
static bool reserve(struct indexer *indexer, size_t wanted) {
    struct device *device = indexer->device;
    const struct core_list *covers = indexer->job.covers;
    size_t bytes = covers->count * core_bytes(covers->guards_each);
    size_t room = MIN(device_total_room(device) / 2, device_room(device));
    indexer->has_all_covers = bytes <= room && covers->count <= BRINGING_COST * wanted;
    if (indexer->has_all_covers && reserve_room(indexer, wanted))
        return true;
    free_room(indexer);
    device_recover(device);
    indexer->has_all_covers = false;
    size_t most_referred = (size_t)INT32_MAX >> ceil_log2(indexer->job.endings);
    return reserve_room(indexer, MIN(wanted, most_referred));
}

static void send_covers(struct indexer *indexer, size_t place, const struct core_list *covers) {
    size_t guard_bytes = covers->guards_each * sizeof *covers->guards;
    device_upload(indexer->device, 0, &indexer->heads, place * sizeof(u32), covers->word_ids,
                  covers->count * sizeof(u32));
    device_upload(indexer->device, 0, &indexer->guards, place * guard_bytes, covers->guards,
                  covers->count * guard_bytes);
}

bool indexer_open(struct indexer *indexer, struct device *device, const struct indexer_job *job,
                  size_t wanted) {
    assert(job->covers->count && wanted);
    *indexer = (struct indexer){
        .device = device, .job = *job, .brought.guards_each = job->covers->guards_each};
    size_t map_columns = INDEX_MAP_ENDINGS * ceil_div(job->endings, INDEX_MAP_ENDINGS);
    const u32 no_garbage = 0;
    device_allocate(device, &indexer->plan, sizeof(struct index_plan));
    buffer_from(device, &indexer->garbage, &no_garbage, sizeof no_garbage);
    buffer_from(device, &indexer->maps, job->maps, map_columns * INDEX_MAP_ROWS * sizeof(u16));
    if (!device_ok(device) || !reserve(indexer, wanted))
        return false;
    struct index_plan plan = {.covers = (u32)kept_covers(indexer),
                              .guards_each = job->covers->guards_each,
                              .core_size = job->core_size,
                              .endings = job->endings,
                              .ending_bits = ceil_log2(job->endings),
                              .limbs_each = job->out->limbs_each};
    device_upload(device, 0, &indexer->plan, 0, &plan, sizeof plan);
    /* Any reference in range must lead to rows in range. */
    if (indexer->has_all_covers)
        send_covers(indexer, 0, job->covers);
    else
        device_fill(device, 0, &indexer->guards, 0, GUARD_PADDING, indexer->guards.bytes);
    return device_wait(device, 0);
}

void indexer_close(struct indexer *indexer) {
    device_free(indexer->device, &indexer->plan);
    device_free(indexer->device, &indexer->garbage);
    device_free(indexer->device, &indexer->maps);
    free_room(indexer);
}

static void send_references(struct indexer *indexer, size_t place, const u32 *references,
                            size_t count) {
    device_upload(indexer->device, 0, &indexer->references, place * sizeof(u32), references,
                  count * sizeof(u32));
}

/* Each core goes to the place of its reference, which then names it there. */
static void bring_cores(struct indexer *indexer, size_t place, const u32 *references,
                        size_t count) {
    const struct core_list *covers = indexer->job.covers;
    struct core_list *brought = &indexer->brought;
    uint32_t bits = ceil_log2(indexer->job.endings);
    u32 renamed[BROUGHT_PIECE];
    for (size_t i = 0; i < count; i++) {
        size_t core = references[i] >> bits;
        memcpy(core_rows(brought, i), core_rows(covers, core),
               covers->guards_each * sizeof *covers->guards);
        brought->word_ids[i] = covers->word_ids[core];
        renamed[i] = (u32)(place + i) << bits | (references[i] & ((1U << bits) - 1));
    }
    brought->count = count;
    send_covers(indexer, place, brought);
    send_references(indexer, place, renamed, count);
}

void indexer_load(struct indexer *indexer, size_t place, const uint32_t *references, size_t count) {
    assert(place + count <= indexer->room.cores);
    if (indexer->has_all_covers) {
        send_references(indexer, place, references, count);
        return;
    }
    for (size_t done = 0; done < count; done += BROUGHT_PIECE)
        bring_cores(indexer, place + done, references + done, MIN(count - done, BROUGHT_PIECE));
}

bool indexer_takes_all(const struct indexer *indexer) {
    return indexer->has_all_covers &&
           indexer->job.covers->count * indexer->job.endings <= indexer->room.cores;
}

void indexer_refer(struct indexer *indexer) {
    size_t count = indexer->job.covers->count * indexer->job.endings;
    assert(indexer_takes_all(indexer));
    struct argument arguments[] = {{.buffer = &indexer->plan},
                                   {.buffer = &indexer->references},
                                   {.number = (u32)count},
                                   {.number = REFER_PIECE}};
    blocks_launch(indexer->device, KERNEL_refer, ceil_div(count, REFER_PIECE), 0, arguments,
                  COUNT_OF(arguments));
}

uint32_t indexer_opposite(const struct indexer *indexer, size_t place) {
    return (uint32_t)((place + indexer->room.cores) % (2 * indexer->room.cores));
}
