/* Settings that send small automata down the paths meant for large ones. */
#ifndef SYNCHRO_TESTS_LAYERED_FORCED_H
#define SYNCHRO_TESTS_LAYERED_FORCED_H

#include "base/util.h"
#include "device/cpu/cpu_engine.h"
#include "exact/layered/layered.h"
#include "sets/simd.h"
#include "support/oracle.h"
#include "support/trial.h"

#include <math.h>

static inline void tune_at_random(struct trial *trial, const char *name, uint32_t least,
                                  uint32_t most, uint64_t *random) {
    trial_tune(trial, layered_tunables, name, least + random_below(random, most - least + 1));
}

/* Short exact ends, coarse cores, deep tries, many chunks, tiny batches and a bound too high. */
static inline struct trial forced_trial(uint64_t seed) {
    struct trial trial = {.stage = layered_search, .slack = 1 + random_below(&seed, 6)};
    tune_at_random(&trial, "layered.base", 1, 12, &seed);
    tune_at_random(&trial, "layered.root", 1, 24, &seed);
    tune_at_random(&trial, "layered.batch", 1, 300, &seed);
    tune_at_random(&trial, "layered.chunks", 1, 16, &seed);
    tune_at_random(&trial, "layered.relaxed-steps", 0, 5, &seed);
    tune_at_random(&trial, "layered.core", 1, 9, &seed);
    tune_at_random(&trial, "layered.carry", 1, 9, &seed);
    tune_at_random(&trial, "layered.bucket", 1, 4, &seed);
    trial_tune(&trial, layered_tunables, "layered.crowd", random_below(&seed, 4) ? 0 : 3);
    trial_tune(&trial, layered_tunables, "layered.sieve-cost", random_below(&seed, 4) ? 0 : 1e300);
    trial_tune(&trial, layered_tunables, "layered.sieve-share", random_below(&seed, 3) / 2.0);
    trial_tune(&trial, cpu_tunables, "cpu.sift", 1 + random_below(&seed, 2));
    trial_tune(&trial, layered_tunables, "layered.guard-mass", random_below(&seed, 2));
    trial_tune(&trial, layered_tunables, "layered.ladder", random_below(&seed, 4) ? 1e300 : 0);
    trial_tune(&trial, layered_tunables, "layered.parallel", 0);
    trial_tune(&trial, layered_tunables, "layered.first-beam", 1e9);

    trial_tune(&trial, simd_tunables, "simd.level", random_below(&seed, 3));
    if (!random_below(&seed, 3))
        tune_at_random(&trial, "layered.parts", 2, 5, &seed);
    if (!random_below(&seed, 4))
        trial_tune(&trial, layered_tunables, "layered.refined", 0);
    return trial;
}

/* Lists that split or defer cost k^length, and ghosts a search for every few letters, so they are
 * forced only on questions with a short answer. */
static inline bool forced_expect_exact(struct trial trial, struct question question) {
    uint64_t threshold = oracle_threshold(&question, NULL);
    if (threshold > 20 && threshold != SYNCHRO_NO_WORD && trial.slack != 2)
        return false; /* long words are slow here, and the series repeat */
    if (pow(question.automaton->letters, (double)threshold + trial.slack) < 2e4) {
        trial_tune(&trial, layered_tunables, "layered.list", (double)(1 + threshold % 20));
        trial_tune(&trial, cpu_tunables, "cpu.defer", threshold % 3 ? 1 : 1024);
    }
    if (threshold < 25 && trial.slack % 3)
        trial_tune(&trial, layered_tunables, "layered.ghosts", 0);
    return trial_expect_exact(&trial, question, false);
}

#endif
