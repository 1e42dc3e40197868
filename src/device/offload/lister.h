/* The depth-first backward search on a device, from the root down to its batch.
 *
 * Lists are long and short in turn. A piece of a long one fills the next, short one at most, and
 * all preimages of that fit the long one after it. So the host needs a list's true size, and waits,
 * only at every second step. With few letters, a step takes two at once. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_LISTER_H
#define SYNCHRO_DEVICE_OFFLOAD_LISTER_H

#include "device/batch_job.h"
#include "device/offload/stepper.h"

enum { LISTER_PREFIX = 32 };

/* Empties the batch, or returns false to end the listing. */
typedef bool lister_on_full(void *context);

struct lister {
    struct device *device;
    const struct batch_job *job;
    struct table words; /* its letters are the job's, and then any pairs of them */
    struct stepper stepper;
    struct step_checker checker;
    struct device_buffer root, middle, batch;
    struct device_list *lists;                     /* numbered as in the job */
    uint32_t prefix_length, prefix[LISTER_PREFIX]; /* the letters that made the first lists */
    lister_on_full *on_full;
    void *context;
};

/* About what lister_open takes on the device: in all, and in its largest buffer. */
size_t lister_bytes(const struct device *device, const struct batch_job *job);
size_t lister_largest_buffer(const struct device *device, const struct batch_job *job);
/* Borrows the job. False if the device failed or lacks room. Close it either way. */
bool lister_open(struct lister *lister, struct device *device, const struct batch_job *job,
                 lister_on_full *on_full, void *context);
void lister_close(struct lister *lister);

/* Adds to the batch all sets whose first steps from the root take these letters. False if it was
 * cut short. */
bool lister_list(struct lister *lister, const uint32_t *letters, uint32_t length);

static inline struct device_sets *lister_batch(const struct lister *lister) {
    return &lister->lists[lister->job->lists].sets;
}

#endif
