#include "schedule.h"

#include "pairs.h"

#include <math.h>

static bool covered(const struct study *study, uint32_t group) {
    for (struct instance at = {group, 0}; at.index < study->groups[group].count; at.index++)
        if (study_runs(study, at)->outcome && !study_left_out(study, at))
            return true;
    return false;
}

/* The first column owes every size a run, and keeps back enough of its share for the others. */
static double covering_limit(const struct study *study) {
    const struct column *first = study->columns;
    double reserve = fmin(first->time_limit, first->share / (2.0 * study->group_count));
    double left = first->share - first->spent + reserve;
    for (uint32_t g = 0; g < study->group_count; g++)
        left -= covered(study, g) ? 0 : reserve;
    return fmax(1e-3, fmin(first->time_limit, fmax(reserve, left)));
}

/* A slow column climbs the sizes of a round until it is first cut off. That rests on other
 * automata alone, so the ones that it does try are a fair sample of their size. */
static bool outgrown(const struct study *study, struct instance instance, uint32_t column) {
    const struct group *own = &study->groups[instance.group];
    for (uint32_t g = 0; g < study->group_count; g++) {
        const struct group *other = &study->groups[g];
        if (other->states < own->states && instance.index < other->count &&
            strcmp(other->source, own->source) == 0 &&
            study_runs(study, (struct instance){g, instance.index})[column].outcome == RUN_CUT_OFF)
            return true;
    }
    return false;
}

static void fit_to_budget(const struct study *study, struct study_job *job) {
    const struct study_run *runs = study_runs(study, job->instance);
    for (uint32_t c = 0; c < study->column_count; c++) {
        const struct column *column = &study->columns[c];
        if (!job->wanted[c])
            continue;
        bool waits_for_choice = c > 0 && study->chooses_pairs;
        if (c == 0 && !covered(study, job->instance.group))
            job->time_limit[c] = covering_limit(study);
        else if (waits_for_choice || column->spent + column->time_limit > column->share)
            job->wanted[c] = false;
        else if (c > 0)
            job->wanted[c] =
                (job->wanted[0] || runs->outcome) && !outgrown(study, job->instance, c);
    }
}

static bool make_job(const struct study *study, struct instance instance, struct study_job *job) {
    if (study_left_out(study, instance))
        return false;
    memset(job, 0, sizeof *job);
    job->instance = instance;
    const struct study_run *runs = study_runs(study, instance);
    for (uint32_t c = 0; c < study->column_count; c++) {
        job->wanted[c] = runs[c].outcome == RUN_ABSENT;
        job->time_limit[c] = study->columns[c].time_limit;
    }
    if (study->budget > 0)
        fit_to_budget(study, job);
    for (uint32_t c = 0; c < study->column_count; c++)
        if (job->wanted[c])
            return true;
    return false;
}

bool schedule_next(struct schedule *schedule, struct study_job *job) {
    const struct study *study = schedule->study;
    while (schedule->next.index < study->rounds) {
        struct instance instance = schedule->next;
        if (++schedule->next.group == study->group_count)
            schedule->next = (struct instance){0, instance.index + 1};
        const struct group *group = &study->groups[instance.group];
        if (instance.index < group->count &&
            (group->first + instance.index) % schedule->shard.count == schedule->shard.index &&
            make_job(study, instance, job))
            return true;
    }
    if (!study->chooses_pairs)
        return false;
    return pairs_next(schedule->study, job);
}
