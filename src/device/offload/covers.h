/* Makes cores on a device, with the kernel `images`. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_COVERS_H
#define SYNCHRO_DEVICE_OFFLOAD_COVERS_H

#include "cores/coverer.h"
#include "device/offload/blocks.h"

struct covers_job {
    struct cover_rule rule; /* its table dooms no state */
    double cores;           /* an estimate, which sizes the launches */
    /* Asked between launches, unless NULL. */
    bool (*stopped)(void *context);
    void *context;
};

/* Whether the kernel can take so many states. */
bool covers_fit(const struct device *device, uint32_t states);
/* Writes the cores if they fit the capacity of `out`, and returns how many there are. That means
 * nothing if the device failed or the job was stopped. */
size_t covers_make(struct device *device, const struct covers_job *job, struct core_list *out);

#endif
