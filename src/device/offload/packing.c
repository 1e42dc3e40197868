/* The indexer's last step, with the kernel `buckets`: cores are packed into a window, and fetched
 * when that is full. */
#include "base/util.h"
#include "device/offload/indexer.h"

#include <assert.h>
#include <string.h>

enum { TASK_CORES = 1024 }; /* fewer fills a device sooner, and lists the known states more often */

/* A bit at the foot of every second state of a limb. */
static const uint64_t EVEN_STATES = 1 | 1ULL << 18 | 1ULL << 36 | 1ULL << 54;

/* Not 0 if one of every second state is neither below `end` nor NO_STATE. The free bits between
 * them take the carries: adding 1 wraps NO_STATE round to 0, and the rest then tells. */
static inline uint64_t states_outside(uint64_t limb, uint32_t end) {
    const uint64_t states = EVEN_STATES * NO_STATE;
    uint64_t raised = ((limb & states) + EVEN_STATES) & states;
    return (raised + EVEN_STATES * (NO_STATE - end)) & ~states;
}

/* A join uses a core's states and word as offsets. */
static bool run_in_range(const struct indexer_job *job, struct packed_run run) {
    const struct packed_cores *cores = job->out;
    const uint64_t *limbs = cores->limbs + run.first * cores->limbs_each;
    const uint32_t *word_ids = cores->word_ids + run.first;
    uint32_t end = MIN(64 * job->limbs, NO_STATE);
    uint32_t last_word = (uint32_t)(job->words - 1);
    uint64_t bad_states = 0;
    uint32_t bad_words = 0;
    for (size_t i = 0; i < run.count * cores->limbs_each; i++) {
        bad_states |= states_outside(limbs[i], end);
        bad_states |= states_outside(limbs[i] >> PACKED_BITS, end);
        bad_states |= limbs[i] >> PACKED_BITS * PACKED_STATES;
    }
    for (size_t i = 0; i < run.count; i++)
        bad_words |= word_ids[i] > last_word;
    return !bad_states && !bad_words;
}

static void launch_buckets(struct indexer *indexer) {
    struct argument arguments[] = {
        {.buffer = &indexer->plan},       {.buffer = &indexer->guards},
        {.buffer = &indexer->maps},       {.buffer = &indexer->garbage},
        {.buffer = &indexer->references}, {.buffer = &indexer->tasks},
        {.buffer = &indexer->heads},      {.buffer = &indexer->packed},
        {.buffer = &indexer->word_ids},
    };
    device_upload(indexer->device, 0, &indexer->tasks, 0, indexer->task_copies,
                  indexer->waiting_tasks * sizeof(struct bucket_task));
    blocks_launch(indexer->device, KERNEL_buckets, indexer->waiting_tasks,
                  (NO_STATE + 1) * sizeof(u16), arguments, COUNT_OF(arguments));
}

static void fetch_runs(struct indexer *indexer) {
    const struct packed_cores *cores = indexer->job.out;
    size_t limb_bytes = cores->limbs_each * sizeof *cores->limbs;
    size_t place = 0;
    for (size_t i = 0; i < indexer->run_count; i++) {
        struct packed_run run = indexer->runs[i];
        device_download(indexer->device, 0, cores->limbs + run.first * cores->limbs_each,
                        &indexer->packed, place * limb_bytes, run.count * limb_bytes);
        device_download(indexer->device, 0, cores->word_ids + run.first, &indexer->word_ids,
                        place * sizeof(u32), run.count * sizeof(u32));
        place += run.count;
    }
}

bool indexer_flush(struct indexer *indexer) {
    struct device *device = indexer->device;
    u32 garbage = 0;
    launch_buckets(indexer);
    fetch_runs(indexer);
    device_download(device, 0, &garbage, &indexer->garbage, 0, sizeof garbage);
    if (device_wait(device, 0) && garbage)
        device_fail_check(device, "an index met a number that is out of range");
    for (size_t i = 0; i < indexer->run_count && device_ok(device); i++)
        if (!run_in_range(&indexer->job, indexer->runs[i]))
            device_fail_check(device, "a packed core names a state or a word that does not exist");
    indexer->waiting_tasks = 0;
    indexer->waiting_cores = 0;
    indexer->run_count = 0;
    return device_ok(device);
}

static void add_run(struct indexer *indexer, struct packed_run run) {
    struct packed_run *last = &indexer->runs[MAX(indexer->run_count, 1) - 1];
    if (indexer->run_count && last->first + last->count == run.first)
        last->count += run.count;
    else
        indexer->runs[indexer->run_count++] = run;
}

void indexer_pack(struct indexer *indexer, size_t place, size_t count, const uint64_t *known,
                  size_t first) {
    const struct indexer_room *room = &indexer->room;
    struct bucket_task *tasks = indexer->task_copies;
    assert(first + count <= indexer->job.out->count);
    for (size_t done = 0, some = 0; done < count; done += some) {
        if (indexer->waiting_cores == room->window ||
            indexer->waiting_tasks == room->nodes + room->pieces)
            indexer_flush(indexer);
        some = MIN(MIN(count - done, TASK_CORES), room->window - indexer->waiting_cores);
        struct bucket_task *task = &tasks[indexer->waiting_tasks++];
        task->first = (u32)(place + done);
        task->count = (u32)some;
        task->place = (u32)indexer->waiting_cores;
        memcpy(task->known, known, sizeof task->known);
        indexer->waiting_cores += some;
        add_run(indexer, (struct packed_run){first + done, some});
    }
}
