#include "plan/stages.h"

#include "base/error.h"
#include "base/quantity.h"
#include "checkpoint/checkpoint.h"
#include "device/cpu/cpu_engine.h"
#include "device/devices.h"
#include "exact/baselines/kks2015/kks2015.h"
#include "exact/baselines/sz2022/sz2022.h"
#include "exact/history/history.h"
#include "exact/layered/layered.h"
#include "exact/short_words/short_words.h"
#include "exact/subsets/best_first.h"
#include "exact/subsets/subsets.h"
#include "exact/tuples/tuples.h"
#include "heuristics/beam.h"
#include "heuristics/greedy.h"
#include "heuristics/pairs.h"
#include "plan/pipeline.h"
#include "plan/steps.h"
#include "sets/simd.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static synchro_code subsets_any(struct search *search, synchro_error *error) {
    return (search->question.dropping ? subsets_dropping : subsets_search)(search, error);
}

enum {
    GREEDY = STAGE_HEURISTIC | STAGE_PAIRS,
    PUBLISHED = STAGE_ENGINE | STAGE_PLAIN | STAGE_READS_WORD,
};

const struct stage stages[] = {
    {"pairs", pair_test, STAGE_PAIRS, NULL, NULL},
    {"eppstein", greedy_eppstein, GREEDY, eppstein_keys, NULL},
    {"cycle", greedy_cycle, GREEDY, NULL, NULL},
    {"synchrop", greedy_synchrop, GREEDY, NULL, NULL},
    {"synchropl", greedy_synchropl, GREEDY, NULL, NULL},
    {"fastsynchro", greedy_fastsynchro, GREEDY, NULL, NULL},
    {"best-first", best_first_search, STAGE_PAIRS | STAGE_DROPPING, NULL, NULL},
    {"beam", beam_fixed, STAGE_HEURISTIC, beam_keys, perform_beam},
    {"beam-adaptive", beam_adaptive, 0, NULL, NULL},
    {"short-words", short_words_search, 0, NULL, NULL},
    {"history-probe", history_probe, 0, NULL, NULL},
    {"layered", layered_search, STAGE_ENGINE, NULL, NULL},
    {"subsets", subsets_any, STAGE_ENGINE | STAGE_DROPPING, NULL, NULL},
    {"history", history_search, STAGE_ENGINE, NULL, NULL},
    {"tuples", tuples_search, STAGE_ENGINE, NULL, NULL},
    {"sz2022", sz2022_search, PUBLISHED, NULL, NULL},
    {"kks2015", kks2015_search, PUBLISHED, NULL, NULL},
    {"brute", NULL, STAGE_DROPPING, brute_keys, perform_brute},
    {"reduce", NULL, STAGE_DROPPING, reduce_keys, NULL},
    {"exact", NULL, STAGE_DROPPING, exact_keys, perform_exact},
    {0},
};

const struct tunable *const stage_tunables[] = {
    pipeline_tunables, pairs_tunables,      beam_tunables,        layered_tunables,
    subsets_tunables,  history_tunables,    tuples_tunables,      sz2022_tunables,
    kks2015_tunables,  simd_tunables,       cpu_tunables,         devices_tunables,
    audit_tunables,    checkpoint_tunables, short_words_tunables, NULL,
};

const struct stage *stage_find(const char *name) {
    for (const struct stage *stage = stages; stage->name; stage++)
        if (strcasecmp(stage->name, name) == 0)
            return stage;
    return NULL;
}

synchro_code stage_choose(const char *name, unsigned trait, const char *nothing,
                          const struct stage **stage, synchro_error *error) {
    const struct stage *found = stage_find(name);
    if (found ? (found->traits & trait) == trait : nothing && strcmp(name, nothing) == 0) {
        *stage = found;
        return SYNCHRO_OK;
    }
    char known[STAGE_LIST_SIZE];
    snprintf(known, sizeof known, "%s", nothing ? nothing : "");
    stages_list(known, trait, NULL);
    return fail(error, SYNCHRO_ERROR_USAGE, "'%.200s' is not one of %s", name, known);
}

bool stage_takes(const struct stage *stage, const struct question *question) {
    if (question->dropping)
        return stage->traits & STAGE_DROPPING;
    return !(stage->traits & STAGE_PLAIN) || question_is_plain(question);
}

void stages_list(char list[STAGE_LIST_SIZE], unsigned trait, const struct question *question) {
    for (const struct stage *stage = stages; stage->name; stage++) {
        if ((stage->traits & trait) != trait || (question && !stage_takes(stage, question)))
            continue;
        size_t used = strlen(list);
        snprintf(list + used, STAGE_LIST_SIZE - used, "%s%s", used ? ", " : "", stage->name);
    }
}

const struct tunable *stage_tunable(const char *name) {
    for (const struct tunable *const *table = stage_tunables; *table; table++) {
        const struct tunable *tunable = tunable_find(*table, name);
        if (tunable)
            return tunable;
    }
    return NULL;
}

bool stage_tunable_has_effect(const struct tunable *tunable) {
    return strcmp(tunable->name, "layered.core-slope") != 0;
}

synchro_code stage_tune(struct tuning *tuning, const char *name, double value,
                        synchro_error *error) {
    const struct tunable *tunable = stage_tunable(name);
    if (!tunable)
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "unknown constant '%.200s'; `synchro solve --list-tunables` shows all", name);
    if (!tuning_set(tuning, tunable, value))
        return fail(error, SYNCHRO_ERROR_USAGE, "%s must be from %s to %s", name,
                    quantity_format(tunable->least).text, quantity_format(tunable->most).text);
    return SYNCHRO_OK;
}
