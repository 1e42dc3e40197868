/* The join of a batch on a device with the cores of a search. It goes through the index page by
 * page, and through a page in rounds of as many branches as have room for their lists. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_JOINER_H
#define SYNCHRO_DEVICE_OFFLOAD_JOINER_H

#include "device/offload/agenda.h"
#include "device/offload/pager.h"
#include "device/offload/refiner.h"

struct joiner_limits {
    size_t candidates, fuel, page_bytes; /* as the settings of these names */
    size_t index_bytes;                  /* on the device; a larger index passes through in parts */
    /* Asked between launches and large transfers, unless NULL. */
    bool (*stopped)(void *context);
    void *context;
};

struct joiner {
    struct device *device;
    struct joiner_limits limits;
    struct flat_trie flat;
    struct pager pager;
    struct router router;
    struct agenda agenda;
    struct refiner refiner;
    struct device_buffer paths, tasks, progress;
};

/* False if the device failed or lacks room. Close it either way. */
bool joiner_open(struct joiner *joiner, struct device *device, const struct cores *cores,
                 struct joiner_limits limits);
/* About what joiner_reserve takes on the device. */
size_t joiner_bytes(const struct joiner *joiner, size_t sets, size_t plants);
/* Makes room for batches of up to `sets` and their `plants`. */
bool joiner_reserve(struct joiner *joiner, size_t sets, size_t plants);
void joiner_close(struct joiner *joiner);

/* As device_engine_join. `sets` needs room for the plants. */
enum batch_verdict joiner_run(struct joiner *joiner, const struct device_buffer *sets, size_t count,
                              const struct plants *plants, uint64_t *position);

#endif
