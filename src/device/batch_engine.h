/* What threads and devices are given for a backward search of the layered engine, and a thread's
 * steps: coarse operations on lists that are named by number. */
#ifndef SYNCHRO_DEVICE_BATCH_ENGINE_H
#define SYNCHRO_DEVICE_BATCH_ENGINE_H

#include "base/util.h"
#include "cores/cores.h"
#include "search/search.h"

/* What a batch engine works on. All of it is borrowed. */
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

/* One thread uses an engine at a time. */
struct batch_engine {
    /* Appends to list `to` the preimages of list `from` under some letters; the caller has made
     * sure of room for them all. It may leave out a set that is empty or lies inside one that it
     * keeps. False ends the descent. */
    bool (*step)(struct batch_engine *engine, uint32_t from, uint32_t first_letter,
                 uint32_t letters, uint32_t to);
    void (*close)(struct batch_engine *engine);
    struct batch_job job;
    size_t *counts; /* by list; the caller empties a list by setting its count to 0 */
};

/* What a step demands of its caller: a later list, letters that exist, and room for it all. */
static inline bool batch_step_is_valid(const struct batch_engine *engine, uint32_t from,
                                       uint32_t first_letter, uint32_t letters, uint32_t to) {
    const struct batch_job *job = &engine->job;
    if (from >= to || to > job->lists || first_letter + letters > job->cores->table->letters)
        return false;
    size_t room = to == job->lists ? job->batch_sets : job->list_sets;
    return engine->counts[to] + letters * engine->counts[from] <= room;
}

#endif
