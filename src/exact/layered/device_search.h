/* A device's part in a backward search. The thread that holds it claims chunks for it, and audits
 * its joins. */
#ifndef SYNCHRO_EXACT_LAYERED_DEVICE_SEARCH_H
#define SYNCHRO_EXACT_LAYERED_DEVICE_SEARCH_H

#include "device/batch_job.h"
#include "exact/layered/claims.h"

struct device_job {
    struct findings *findings;
    struct batch_job job; /* a thread's sizes before the budget had its say */
    double chunk_sets;    /* an estimate */
    size_t workers;
    _Atomic uint64_t *seeds; /* for the planters */
    atomic_bool closed;      /* a device has left for want of room or of time: take none */
};

/* Works until the chunks run out, the search ends, or the device fails or had better leave; and
 * releases it. The claims that it leaves unrefuted become orphans. */
void search_on_device(struct device_job *job, struct device *device, struct claims *claims);

#endif
