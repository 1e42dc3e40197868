/* The cores of a search on a device, and their join with a batch that is there too. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_JOINER_H
#define SYNCHRO_DEVICE_OFFLOAD_JOINER_H

#include "device/batch.h"
#include "device/offload/blocks.h"
#include "device/offload/tasks.h"

/* As many cores as one buffer can hold the guards of. */
struct core_page {
    struct buffer guards, words;
};

struct joiner_limits {
    size_t candidates, fuel, page_bytes; /* as the settings of these names */
    /* Asked between launches and large transfers, unless NULL. */
    bool (*stopped)(void *context);
    void *context;
};

struct joiner {
    struct device *device;
    struct joiner_limits limits;
    struct join_plan plan;
    struct join_tasks tasks;
    struct core_page *pages;
    size_t page_cores;
    struct buffer plan_buffer, shortcuts, base, task_buffer, paths, progress, candidates, status;
    struct buffer sliced, maps, sieve;
};

/* Sends the cores. False if the device failed or lacks room, or if stopped. Close it either way. */
bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits);
/* Makes room for batches of up to `sets`, at 8 bytes for each of a set's guard words. */
bool joiner_reserve(struct joiner *joiner, size_t sets);
void joiner_close(struct joiner *joiner);

enum batch_verdict joiner_run(struct joiner *joiner, const struct buffer *sets, size_t count,
                              uint64_t *position);

#endif
