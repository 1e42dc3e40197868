/* The entries of layered_tunables. */
#ifndef SYNCHRO_EXACT_LAYERED_TUNING_H
#define SYNCHRO_EXACT_LAYERED_TUNING_H

#include "exact/layered/layered.h"

enum layered_tunable {
    BASE_SETS,
    ROOT_SETS,
    LIST_SETS,
    BATCH_SETS,
    CHUNK_COUNT,
    RELAXED_STEPS,
    CORE_STATES,
    CORE_SLOPE,
    CARRIED_WORDS,
    GUARD_MASS,
    BUCKET_CORES,
    PARALLEL_SETS,
    LADDER_WORK,
    CORE_COST,
    SHARED_WORK,
    GHOST_WORDS,
    FIRST_BEAM,
    CROWD_SETS,
    SIEVE_COST,
    SIEVE_SHARE,
    PART_COUNT,
    REFINED_WORK,
    BASE_WORK,
};

static inline double layered_tuned(const struct search *search, enum layered_tunable which) {
    return tuned(search->tuning, &layered_tunables[which]);
}

#endif
