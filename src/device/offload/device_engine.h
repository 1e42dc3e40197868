/* The batch operations on a device. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_DEVICE_ENGINE_H
#define SYNCHRO_DEVICE_OFFLOAD_DEVICE_ENGINE_H

#include "device/batch_engine.h"

struct device;

/* The job's sizes are wishes: the engine's own job has what fits into `share` of the room that is
 * left beside the cores. NULL if the device failed or lacks room, or the job was stopped. The
 * device must be loaded for the job's sets, and be held until the engine is closed. */
struct batch_engine *device_engine_open(const struct batch_job *job, struct device *device,
                                        double share);
/* Joins the batch, and the plants among it, with the cores. A hit in a set that is no plant sets
 * the position of the forward set. The plants take the place of some of the batch's sets. */
enum batch_verdict device_engine_join(struct batch_engine *engine, const struct plants *plants,
                                      uint64_t *position);

#endif
