#include "plan/steps.h"

#include "base/error.h"
#include "base/util.h"
#include "plan/pipeline.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const struct step_key brute_keys[] = {{"max_n", KEY_INTEGER, 0, 32, "20"}, {0}};

const struct step_key eppstein_keys[] = {{"transition_tables", KEY_BOOLEAN, 0, 1, NULL}, {0}};

const struct step_key beam_keys[] = {
    {"beam_size", KEY_INTEGER, 0, INFINITY, "std::log2(AUT_N)"},
    {"max_iter", KEY_INTEGER, -1, INFINITY, "-1"},
    {"dynamic", KEY_BOOLEAN, 0, 1, "false"},
    {"min_beam_size", KEY_INTEGER, 0, INFINITY, "AUT_N * std::log2(AUT_N)"},
    {"max_beam_size", KEY_INTEGER, 0, INFINITY, "AUT_N * AUT_N * std::log2(AUT_N)"},
    {"beam_exact_ratio", KEY_REAL, 0, INFINITY, "0.01"},
    {"presort", KEY_PRESORT, 0, 0, NULL},
    {0},
};

const struct step_key reduce_keys[] = {
    {"min_n", KEY_INTEGER, 0, INFINITY, NULL},
    {"list_size_threshold", KEY_INTEGER, 0, INFINITY, NULL},
    {0},
};

const struct step_key exact_keys[] = {
    {"engine", KEY_ENGINE, 0, 0, NULL},
    {"dfs", KEY_BOOLEAN, 0, 1, NULL},
    {"dfs_shortcut", KEY_BOOLEAN, 0, 1, NULL},
    {"dfs_min_list_size", KEY_INTEGER, 0, INFINITY, NULL},
    {"bfs_small_list_size", KEY_INTEGER, 0, INFINITY, NULL},
    {"strict_memory_limit", KEY_BOOLEAN, 0, 1, NULL},
    {0},
};

/* NaN if the key is unset or the run has failed. */
static double value_of(struct run *run, const struct plan_step *step, const char *key) {
    double value = NAN;
    if (run->failure.code)
        return NAN;
    if (step_value(step, key, run->goal->automaton, &value, &run->failure))
        return NAN;
    return value;
}

static uint64_t as_length(double value) {
    return value >= 0 && value < 0x1p63 ? (uint64_t)value : SYNCHRO_NO_WORD;
}

/* Sets a tuning constant to the nearest value that it may have, unless the value is NaN. */
static void pass_on(struct run *run, const char *name, double value) {
    if (isnan(value))
        return;
    const struct tunable *tunable = stage_tunable(name);
    if (tunable)
        value = fmin(fmax(value, tunable->least), tunable->most);
    run_tune(run, name, value);
}

void perform_brute(struct run *run, const struct plan_step *step) {
    if (run->goal->automaton->states <= value_of(run, step, "max_n"))
        run_stage(run, "subsets");
}

static void beam_at(struct run *run, double width, uint64_t longest) {
    pass_on(run, "beam.width", fmax(1, width));
    run_stage_within(run, "beam", longest);
}

/* The adaptive beam may widen to n^2 log2 n, so a lower maximum takes fixed passes instead. */
void perform_beam(struct run *run, const struct plan_step *step) {
    uint64_t longest = as_length(value_of(run, step, "max_iter"));
    if (value_of(run, step, "dynamic") != 1) {
        beam_at(run, value_of(run, step, "beam_size"), longest);
        return;
    }
    double n = run->goal->automaton->states;
    double least = value_of(run, step, "min_beam_size");
    double most = value_of(run, step, "max_beam_size");
    if (most < trunc(n * n * log2(n))) {
        if (least < most)
            beam_at(run, least, longest);
        beam_at(run, most, longest);
        return;
    }
    pass_on(run, "beam.first-width", fmin(least, most));
    pass_on(run, "beam.share", value_of(run, step, "beam_exact_ratio"));
    run_stage_within(run, "beam-adaptive", longest);
}

static const struct stage *engine_of(const struct plan_step *step) {
    const cJSON *name = cJSON_GetObjectItemCaseSensitive(step->config, "engine");
    return name ? stage_find(name->valuestring) : NULL;
}

void perform_exact(struct run *run, const struct plan_step *step) {
    pipeline_exact(run, engine_of(step));
}

/* The published algorithm has constants named after the keys of Reduce and Exact, and needs no
 * beam of its own after Beam. These settings last for the rest of the plan. */
static void pass_to_sz2022(struct run *run, const struct plan_step *step) {
    if (step->keys == beam_keys) {
        run_tune(run, "sz2022.beam", 0);
        return;
    }
    for (const struct step_key *key = step->keys; key && key->name; key++) {
        char name[64];
        snprintf(name, sizeof name, "sz2022.%s", key->name);
        if (stage_tunable(name))
            pass_on(run, name, value_of(run, step, key->name));
    }
}

/* Its tuning and its memory limit end with the step. */
static void perform(struct run *run, const struct plan_step *step) {
    pass_to_sz2022(run, step);
    struct budget *budget = run->search.budget;
    const struct tuning tuning = run->tuning;
    size_t limit = budget->limit;
    double bytes = ldexp(value_of(run, step, "max_memory_mb"), 20);
    if (bytes < (double)limit)
        budget->limit = MAX((size_t)bytes, budget->used);
    if (!run->failure.code)
        step_tune(step, run->goal->automaton, &run->tuning, &run->failure);

    if (!(step->stage->traits & STAGE_PAIRS) && !run->search.word)
        run_stage_once(run, "pairs");
    if (step->stage->perform)
        step->stage->perform(run, step);
    else if (step->stage->traits & STAGE_ENGINE)
        pipeline_exact(run, step->stage);
    else if (step->stage->search)
        run_stage(run, step->stage->name);

    budget->limit = limit;
    run->tuning = tuning;
}

/* A stage that cannot take the variant is skipped, so that one plan serves all variants. Only an
 * engine that the plan names must take it. */
void steps_perform(struct run *run, const struct plan *plan) {
    run->step_seconds = calloc(plan->step_count + 1, sizeof *run->step_seconds);
    if (!run->step_seconds) {
        (void)fail_memory(&run->failure, "the plan");
        return;
    }
    if (step_tune(&plan->globals, run->goal->automaton, &run->tuning, &run->failure))
        return;
    run->longest = as_length(value_of(run, &plan->globals, "upper_bound"));
    for (size_t i = 0; i < plan->step_count && !run_over(run); i++) {
        double began = clock_seconds();
        if (value_of(run, &plan->steps[i], "when") == 1)
            perform(run, &plan->steps[i]);
        run->step_seconds[i] = clock_seconds() - began;
    }
    /* Even a plan that seeks no word at all tells whether there is one. */
    run->longest = SYNCHRO_NO_WORD;
    if (!run->search.word)
        run_stage_once(run, "pairs");
}
