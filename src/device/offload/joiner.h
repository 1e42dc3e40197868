/* The cores of a search on a device, and their join with a batch that is there too. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_JOINER_H
#define SYNCHRO_DEVICE_OFFLOAD_JOINER_H

#include "device/batch_engine.h"
#include "device/offload/blocks.h"
#include "device/offload/tasks.h"

/* As many cores as one buffer can hold the guards of. */
struct core_page {
    struct device_buffer guards, word_ids;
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
    uint64_t positions; /* of the forward side */
    struct device_buffer plan_buffer, shortcuts, base, task_buffer, paths, progress, candidates,
        status;
    struct device_buffer sliced, maps, sieve, places, slots, hits;
    struct join_hit *hit_copies; /* the host's */
};

/* Sends the cores. False if the device failed or lacks room, or if stopped. Close it either way. */
bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits);
/* Makes room for batches of up to `sets` and their `plants`, at 4 bytes for a set and 8 for each of
 * its guard limbs. */
bool joiner_reserve(struct joiner *joiner, size_t sets, size_t plants);
void joiner_close(struct joiner *joiner);

/* As device_engine_join. `sets` needs room for the plants. */
enum batch_verdict joiner_run(struct joiner *joiner, const struct device_buffer *sets, size_t count,
                              const struct plants *plants, uint64_t *position);

#endif
