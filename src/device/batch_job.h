/* What threads and devices are given for a backward search of the layered engine. */
#ifndef SYNCHRO_DEVICE_BATCH_JOB_H
#define SYNCHRO_DEVICE_BATCH_JOB_H

#include "base/util.h"
#include "cores/cores.h"
#include "search/search.h"

/* All of it is borrowed. */
struct batch_job {
    struct search *search;
    const struct cores *cores;
    const struct set_list *root; /* list 0 */
    uint32_t lists;              /* list 1 .. lists - 1 hold `list_sets` each, */
    size_t list_sets;
    size_t batch_sets;   /* and list `lists`, the batch, holds this many, which is no fewer */
    size_t plant_period; /* sets of a batch for each planted one */
    size_t first_plants; /* the first batch gets so many at least */
    const atomic_bool *abandoned;
};

/* The plants that a batch of `count` sets gets, unless it is the first. */
static inline size_t batch_plants(const struct batch_job *job, size_t count) {
    enum { LEAST_PLANTS = 2 };
    return LEAST_PLANTS + count / job->plant_period;
}

static inline size_t batch_most_plants(const struct batch_job *job) {
    return MAX(job->first_plants, batch_plants(job, job->batch_sets));
}

/* The sets that an engine's batch has room for. */
static inline size_t batch_room(const struct batch_job *job) {
    return job->batch_sets + batch_most_plants(job);
}

/* Sets that a join must find, each under its own word. Plant i is put i places after the batch's
 * sets, and then changes places with the set at `places[i]`. The places rise. */
struct plants {
    size_t count;
    uint64_t *sets;
    uint32_t *word_ids, *places;
    uint64_t *found; /* the position of a forward set inside it; the join leaves others alone */
};

enum batch_verdict {
    BATCH_MISS,     /* no set of the batch contains a forward set */
    BATCH_HIT,      /* one does */
    BATCH_UNSETTLED /* stopped, abandoned, or the device failed: nothing is proved */
};

#endif
