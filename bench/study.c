#include "study.h"

#include "groups.h"
#include "settings.h"

#include "base/error.h"
#include "base/util.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_RUNS = 1 << 26 };

const char *const outcome_names[OUTCOME_COUNT] = {"absent", "finished", "cut_off", "crashed"};

static bool within(double value, double least, double most) {
    return value >= least && value <= most;
}

static synchro_code read_groups(struct study *study, synchro_error *error) {
    const cJSON *groups = field(study->settings, "groups");
    study->groups = calloc((size_t)cJSON_GetArraySize(groups) + 1, sizeof *study->groups);
    if (!study->groups)
        return fail_memory(error, "the groups");
    const cJSON *json = NULL;
    cJSON_ArrayForEach(json, groups) {
        double count = field_number(json, "count", 0);
        double states = field_number(json, "states", 0);
        if (!within(count, 1, MOST_RUNS) || !within(states, 0, SYNCHRO_MAX_STATES))
            return fail(error, SYNCHRO_ERROR_INPUT, "the settings have a damaged group");
        study->groups[study->group_count++] =
            (struct group){json, field_text(json, "source", ""), (uint32_t)states, (uint32_t)count,
                           study->instance_count};
        study->instance_count += (size_t)count;
        study->rounds = MAX(study->rounds, (uint32_t)count);
    }
    return SYNCHRO_OK;
}

synchro_code study_init(struct study *study, const cJSON *settings, synchro_error *error) {
    *study = (struct study){.settings = cJSON_Duplicate(settings, true),
                            .budget = field_number(settings, "budget", 0),
                            .chooses_pairs = field_is(settings, "pairs", PAIRS_BY_THRESHOLD)};
    double seed = field_number(settings, "seed", -1);
    const cJSON *columns = field(study->settings, "columns");
    if (read_groups(study, error))
        return error->code;
    if (!within(seed, 0, 1e15) || !within(cJSON_GetArraySize(columns), 1, MOST_COLUMNS))
        return fail(error, SYNCHRO_ERROR_INPUT, "the settings are damaged");
    study->seed = (uint64_t)seed;
    const cJSON *json = NULL;
    cJSON_ArrayForEach(json, columns) {
        study->columns[study->column_count++] =
            (struct column){.json = json,
                            .name = field_text(json, "name", ""),
                            .exact = field_is(json, "kind", "exact"),
                            .time_limit = field_number(json, "time_limit", 0),
                            .share = field_number(json, "share", 0)};
    }
    size_t runs = study->instance_count * study->column_count;
    if (runs == 0 || runs > MOST_RUNS)
        return fail(error, SYNCHRO_ERROR_INPUT, "%zu runs; a file holds 1 to %d", runs, MOST_RUNS);
    study->runs = calloc(runs, sizeof *study->runs);
    return study->runs ? SYNCHRO_OK : fail_memory(error, "the table of runs");
}

void study_free(struct study *study) {
    cJSON_Delete(study->settings);
    free(study->groups);
    free(study->runs);
    *study = (struct study){0};
}

void study_advance(const struct study *study, struct instance *instance) {
    instance->index++;
    if (instance->index == study->groups[instance->group].count)
        *instance = (struct instance){instance->group + 1, 0};
}

struct study_run *study_runs(const struct study *study, struct instance instance) {
    return study->runs +
           (study->groups[instance.group].first + instance.index) * study->column_count;
}

bool study_left_out(const struct study *study, struct instance instance) {
    const struct study_run *runs = study_runs(study, instance);
    for (uint32_t c = 0; c < study->column_count; c++)
        if (isinf(runs[c].lower))
            return true;
    return false;
}

double study_threshold(const struct study *study, struct instance instance) {
    const struct study_run *runs = study_runs(study, instance);
    for (uint32_t c = 0; c < study->column_count; c++)
        if (runs[c].outcome && runs[c].lower == runs[c].upper && isfinite(runs[c].upper))
            return runs[c].upper;
    return -1;
}

size_t study_count(const struct study *study, enum outcome outcome) {
    size_t count = 0;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at)) {
        if (study_left_out(study, at))
            continue;
        for (uint32_t c = 0; c < study->column_count; c++)
            count += study_runs(study, at)[c].outcome == outcome;
    }
    return count;
}

const char *group_title(const struct group *group, char *text, size_t size) {
    const char *slash = strrchr(group->source, '/');
    if (group->states)
        snprintf(text, size, "%s n=%u", group->source, group->states);
    else
        snprintf(text, size, "%s", slash ? slash + 1 : group->source);
    return text;
}

static bool locate(const struct study *study, const cJSON *record, struct entry *entry) {
    double states = field_number(record, "states", 0);
    uint32_t g = 0;
    while (g < study->group_count &&
           ((study->groups[g].states && study->groups[g].states != states) ||
            !field_is(record, "source", study->groups[g].source)))
        g++;
    uint32_t c = 0;
    while (c < study->column_count && !field_is(record, "column", study->columns[c].name))
        c++;
    double index = field_number(record, "index", -1);
    if (g == study->group_count || c == study->column_count ||
        !within(index, 0, study->groups[g].count - 1))
        return false;
    *entry = (struct entry){.instance = {g, (uint32_t)index}, .column = c};
    return true;
}

synchro_code study_enter(struct study *study, const cJSON *record, struct entry *entry,
                         synchro_error *error) {
    enum outcome outcome = RUN_FINISHED;
    while (outcome < OUTCOME_COUNT && !field_is(record, "outcome", outcome_names[outcome]))
        outcome++;
    if (outcome == OUTCOME_COUNT || !locate(study, record, entry))
        return fail(error, SYNCHRO_ERROR_INPUT, "a run that the file's settings do not call for");
    if (field_number(record, "seconds", -1) < 0 || field_number(record, "peak_rss", -1) < 0)
        return fail(error, SYNCHRO_ERROR_INPUT, "a run without its time or its memory");
    bool none = field_is(record, "status", "not_synchronizing");
    struct study_run fresh = {.outcome = outcome,
                              .seconds = field_number(record, "seconds", 0),
                              .peak_rss = field_number(record, "peak_rss", 0),
                              .lower = none ? INFINITY : field_number(record, "lower", 0),
                              .upper = none ? INFINITY : field_number(record, "upper", INFINITY)};
    struct study_run *run = study_runs(study, entry->instance) + entry->column;
    entry->doubled = run->outcome != RUN_ABSENT;
    if (entry->doubled && (fresh.lower > run->upper || run->lower > fresh.upper))
        return fail(error, SYNCHRO_ERROR_INTERNAL,
                    "DISAGREEMENT with an earlier record of the run");
    if (!entry->doubled) {
        *run = fresh;
        study->recorded++;
        study->columns[entry->column].spent += field_number(record, "process_seconds", 0);
    }
    return SYNCHRO_OK;
}

static synchro_code report_disagreement(const struct study *study, struct instance instance,
                                        uint32_t high, uint32_t low, const char *path,
                                        synchro_error *error) {
    const struct group *group = &study->groups[instance.group];
    const struct study_run *runs = study_runs(study, instance);
    char saved[PATH_MAX];
    snprintf(saved, sizeof saved, "%s.disagreement.txt", path);
    synchro_error saving;
    synchro_automaton *automaton =
        group_automaton(group->json, study->seed, instance.index, &saving);
    bool kept = automaton && !save_automaton(automaton, saved, &saving);
    synchro_automaton_free(automaton);
    char title[128];
    char claim[64] = "there is no reset word";
    if (isfinite(runs[high].lower))
        snprintf(claim, sizeof claim, "a reset word needs %.0f letters", runs[high].lower);
    return fail(error, SYNCHRO_ERROR_INTERNAL,
                "DISAGREEMENT on %s, index %u: %s says that %s, but %s has one of %.0f. %s %s",
                group_title(group, title, sizeof title), instance.index, study->columns[high].name,
                claim, study->columns[low].name, runs[low].upper,
                kept ? "The automaton is in" : "It was not saved:", kept ? saved : saving.message);
}

synchro_code study_check(const struct study *study, struct instance instance, const char *path,
                         synchro_error *error) {
    const struct study_run *runs = study_runs(study, instance);
    for (uint32_t high = 0; high < study->column_count; high++)
        for (uint32_t low = 0; low < study->column_count; low++)
            if (runs[high].outcome && runs[low].outcome && runs[high].lower > runs[low].upper)
                return report_disagreement(study, instance, high, low, path, error);
    return SYNCHRO_OK;
}

synchro_code study_check_all(const struct study *study, const char *path, synchro_error *error) {
    for (uint32_t g = 0; g < study->group_count; g++)
        for (uint32_t i = 0; i < study->groups[g].count; i++)
            if (study_check(study, (struct instance){g, i}, path, error))
                return error->code;
    return SYNCHRO_OK;
}
