/* The settings are all that decides which runs a results file holds: {experiment, seed, groups,
 * columns, budget, pairs, memory, peer}. Each column also gets its time_limit and its share of the
 * budget, which is 0 for those that run on chosen pairs. */
#ifndef SYNCHRO_BENCH_SETTINGS_H
#define SYNCHRO_BENCH_SETTINGS_H

#include "experiment.h"
#include "fields.h"

#define PAIRS_BY_THRESHOLD "by-threshold"

/* With `may_choose`, a budgeted sweep of random automata gets its pairs by threshold. */
cJSON *settings_new(const struct experiment *experiment, const struct flags *flags, bool may_choose,
                    synchro_error *error);

/* In words, the first setting that differs; NULL if none does. */
const char *settings_difference(const cJSON *one, const cJSON *other);

#endif
