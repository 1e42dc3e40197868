/* The backward search of the layered engine on a device: its lists, its batch and their join. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_DEVICE_ENGINE_H
#define SYNCHRO_DEVICE_OFFLOAD_DEVICE_ENGINE_H

#include "device/offload/joiner.h"
#include "device/offload/lister.h"

/* It must not move while it is open. List sets into its batch through `lister`. */
struct device_engine {
    struct batch_job job;
    struct lister lister;
    struct joiner joiner;
};

/* The job's sizes are wishes: the engine's own job has what fits into `share` of the device's room,
 * beside the index or the part of it that stays there. False if the device failed or lacks room.
 * Close it either way. The device must be loaded for the job's sets, and be held until then. */
bool device_engine_open(struct device_engine *engine, struct device *device,
                        const struct batch_job *job, double share, lister_on_full *on_full,
                        void *context);
void device_engine_close(struct device_engine *engine);

/* Joins the batch, and the plants among it, with the cores, and empties it. A hit in a set that is
 * no plant sets the position of the forward set. */
enum batch_verdict device_engine_join(struct device_engine *engine, const struct plants *plants,
                                      uint64_t *position);

#endif
