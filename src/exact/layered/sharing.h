/* Threads and devices at one part of the forward side. A thread that finds an idle device feeds it
 * portions, which pacing.h sizes, and the other threads work meanwhile. */
#ifndef SYNCHRO_EXACT_LAYERED_SHARING_H
#define SYNCHRO_EXACT_LAYERED_SHARING_H

#include "exact/layered/frame.h"
#include "exact/layered/pacing.h"

#include <pthread.h>

/* A thread, and the device that it holds. */
struct feeder {
    struct sharing *sharing;
    struct device *device;
    unsigned worker;
    double portion; /* the most work that the device should take now */
    double asked_at;
    uint64_t credit; /* the work to report for the device */
};

struct shared_job {
    const struct frame *frame;
    const char *name;    /* for a warning */
    double cores;        /* of the index, which tell whether the job is worth a device */
    unsigned threads;    /* all of the pool's, or 1 */
    double total;        /* work, in any unit */
    double least;        /* portion of it that is worth a launch */
    bool follows_covers; /* it is only for the devices that have kept pace with those */
    /* Works on the device for as long as feeder_ask gives it portions, and some are left. */
    void (*feed)(void *context, struct feeder *feeder);
    /* Does a piece of work on this thread, no more than `most` if it can, and returns how much. */
    double (*work)(void *context, unsigned worker, double most);
    void *context;
};

struct sharing {
    struct shared_job job;
    pthread_mutex_t lock;
    struct pacing pacing;
    atomic_uint feeders; /* threads that feed a device, or may yet find one */
};

void sharing_open(struct sharing *sharing, struct shared_job job);
void sharing_close(struct sharing *sharing);

/* The threads that work at once, whether on a device or beside one. */
unsigned sharing_workers(const struct sharing *sharing);
/* Shares out the work, of which `left` is to do, for as long as any device takes part. What then
 * remains is the caller's. Speeds are remembered from one call to the next. */
void sharing_run(struct sharing *sharing, double left);

/* Sets the portion. False if the device should stop. */
bool feeder_ask(struct feeder *feeder);
/* It has done so much of that. */
void feeder_report(struct feeder *feeder, double work);

#endif
