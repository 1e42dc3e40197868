#include "pairs.h"

#include <math.h>

/* Larger thresholds share the last level. */
enum { LEVELS = 256 };

/* The part of the slow columns' time that may go to climbing the thresholds. More reaches higher
 * ones, and leaves more sizes without a pair. */
#define CLIMB_PART 0.5
/* A run starts only if it may take this many times its forecast. Less cuts more runs off. */
#define FORECAST_MARGIN 2.0
/* What a run costs the budget even if its search takes no time. */
#define START_SECONDS 0.005

const char pairs_method[] =
    "Pairs are chosen by the threshold that the first column proved: one at each threshold from\n"
    "the lowest up, then the lowest of each size that has none, then evenly over the thresholds.\n";

/* The automata of one threshold. */
struct level {
    size_t automata, chosen;
    double first_seconds;
};

struct survey {
    const struct study *study;
    struct level levels[LEVELS];
    double slowness[MOST_COLUMNS]; /* a column's time over the first's, in the pairs so far */
    double left, left_to_climb;    /* seconds */
};

/* Why an automaton is wanted, the best reason first. */
enum purpose { COMPLETES_PAIR, CLIMBS, ADDS_SIZE, FILLS };

struct candidate {
    struct instance instance;
    enum purpose purpose;
    size_t level, chosen_of_level, chosen_of_size;
    uint32_t states;
};

static bool is_solved(const struct study *study, struct instance instance) {
    return study_runs(study, instance)->outcome == RUN_FINISHED && !study_left_out(study, instance);
}

static size_t level_of(const struct study *study, struct instance instance) {
    return (size_t)fmin(fmax(study_runs(study, instance)->upper, 0), LEVELS - 1);
}

static bool is_open(const struct study_run *run) {
    return run->outcome == RUN_ABSENT && !run->claimed;
}

static uint32_t open_runs(const struct study *study, struct instance instance) {
    uint32_t count = 0;
    for (uint32_t c = 1; c < study->column_count; c++)
        count += is_open(study_runs(study, instance) + c);
    return count;
}

static bool is_chosen(const struct study *study, struct instance instance) {
    return open_runs(study, instance) < study->column_count - 1;
}

/* The first column's mean time at the automaton's threshold. */
static double usual_seconds(const struct survey *survey, struct instance instance) {
    const struct level *level = &survey->levels[level_of(survey->study, instance)];
    return level->first_seconds / (double)level->automata;
}

static double forecast(const struct survey *survey, struct instance instance, uint32_t column) {
    return START_SECONDS + survey->slowness[column] * usual_seconds(survey, instance);
}

static void survey_levels(struct survey *survey) {
    const struct study *study = survey->study;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at)) {
        if (!is_solved(study, at))
            continue;
        struct level *level = &survey->levels[level_of(study, at)];
        level->automata++;
        level->chosen += is_chosen(study, at);
        level->first_seconds += study_runs(study, at)->seconds;
    }
}

/* A ratio of totals leans on the hardest pairs so far, which are the most like the next. */
static void survey_slowness(struct survey *survey, uint32_t column) {
    const struct study *study = survey->study;
    double own = 0;
    double usual = 0;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at)) {
        const struct study_run *run = study_runs(study, at) + column;
        if (run->outcome && is_solved(study, at)) {
            own += run->seconds;
            usual += usual_seconds(survey, at);
        }
    }
    if (usual > 0)
        survey->slowness[column] = own / usual;
}

/* Runs that are under way on other ranks count with their forecast. */
static void survey_budget(struct survey *survey) {
    const struct study *study = survey->study;
    double used = 0;
    for (uint32_t c = 1; c < study->column_count; c++) {
        used += study->columns[c].spent;
        for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at))
            if (study_runs(study, at)[c].claimed)
                used += forecast(survey, at, c);
    }
    double allowed = study->budget - study->columns[0].spent;
    survey->left = allowed - used;
    survey->left_to_climb = CLIMB_PART * allowed - used;
}

static double cost_of(const struct survey *survey, struct instance instance) {
    double cost = 0;
    for (uint32_t c = 1; c < survey->study->column_count; c++)
        if (is_open(study_runs(survey->study, instance) + c))
            cost += forecast(survey, instance, c);
    return cost;
}

/* The limits of one automaton's runs add up to no more than is left. */
static double limit_of(const struct survey *survey, struct instance instance, uint32_t column) {
    double part = forecast(survey, instance, column) / cost_of(survey, instance);
    double limit = floor(1e3 * part * survey->left) / 1e3;
    return fmin(limit, survey->study->columns[column].time_limit);
}

static bool is_affordable(const struct survey *survey, struct instance instance) {
    for (uint32_t c = 1; c < survey->study->column_count; c++) {
        if (!is_open(study_runs(survey->study, instance) + c))
            continue;
        if (FORECAST_MARGIN * forecast(survey, instance, c) > limit_of(survey, instance, c))
            return false;
    }
    return true;
}

static struct candidate candidate_of(const struct survey *survey, struct instance instance,
                                     size_t chosen_of_size) {
    const struct study *study = survey->study;
    size_t level = level_of(study, instance);
    struct candidate candidate = {.instance = instance,
                                  .purpose = FILLS,
                                  .level = level,
                                  .chosen_of_level = survey->levels[level].chosen,
                                  .chosen_of_size = chosen_of_size,
                                  .states = study->groups[instance.group].states};
    if (is_chosen(study, instance))
        candidate.purpose = COMPLETES_PAIR;
    else if (!candidate.chosen_of_level && cost_of(survey, instance) <= survey->left_to_climb)
        candidate.purpose = CLIMBS;
    else if (!chosen_of_size)
        candidate.purpose = ADDS_SIZE;
    return candidate;
}

/* A large size comes before a small one, since it has few automata that are cheap. */
static bool comes_before(const struct candidate *a, const struct candidate *b) {
    if (a->purpose != b->purpose)
        return a->purpose < b->purpose;
    if (a->purpose == FILLS && a->chosen_of_level != b->chosen_of_level)
        return a->chosen_of_level < b->chosen_of_level;
    if (a->level != b->level)
        return a->level < b->level;
    if (a->chosen_of_size != b->chosen_of_size)
        return a->chosen_of_size < b->chosen_of_size;
    return a->states > b->states;
}

static size_t chosen_in_group(const struct study *study, uint32_t group) {
    size_t chosen = 0;
    for (struct instance at = {group, 0}; at.index < study->groups[group].count; at.index++)
        chosen += is_chosen(study, at);
    return chosen;
}

static bool find_best(const struct survey *survey, struct candidate *best) {
    const struct study *study = survey->study;
    bool found = false;
    for (uint32_t g = 0; g < study->group_count; g++) {
        size_t chosen_of_size = chosen_in_group(study, g);
        for (struct instance at = {g, 0}; at.index < study->groups[g].count; at.index++) {
            if (!is_solved(study, at) || !open_runs(study, at) || !is_affordable(survey, at))
                continue;
            struct candidate candidate = candidate_of(survey, at, chosen_of_size);
            if (!found || comes_before(&candidate, best))
                *best = candidate;
            found = true;
        }
    }
    return found;
}

bool pairs_next(struct study *study, struct study_job *job) {
    struct survey survey = {.study = study};
    survey_levels(&survey);
    for (uint32_t c = 1; c < study->column_count; c++)
        survey_slowness(&survey, c);
    survey_budget(&survey);
    struct candidate best = {0};
    if (!find_best(&survey, &best))
        return false;

    memset(job, 0, sizeof *job);
    job->instance = best.instance;
    struct study_run *runs = study_runs(study, best.instance);
    for (uint32_t c = 1; c < study->column_count; c++) {
        job->wanted[c] = is_open(&runs[c]);
        job->time_limit[c] = limit_of(&survey, best.instance, c);
    }
    for (uint32_t c = 1; c < study->column_count; c++)
        runs[c].claimed |= job->wanted[c];
    return true;
}
