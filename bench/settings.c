#include "settings.h"

#include "columns.h"
#include "groups.h"
#include "peer.h"

#include "base/error.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>

/* JSON numbers keep 15 digits. */
#define MOST_SEED 999999999999999U
/* A column's share of the budget lasts for this many runs that all reach their limit. More gives
 * more samples, and cuts more of them off. */
#define LIMITS_IN_SHARE 10
/* Where pairs are chosen, the first column has one of this many parts of the budget. A larger part
 * finds cheaper automata of the large sizes, and leaves less time to run them. */
#define FIRST_SHARES_IN_BUDGET 3

/* The first column has to cover every size, and kks2015 is by far the slowest. */
static double weight(const cJSON *columns, const cJSON *column) {
    return column == columns->child || field_is(column, "method", "kks2015") ? 2 : 1;
}

/* In whole milliseconds. Columns that run on chosen pairs have none, but spend the rest together.
 */
static double share_of(double budget, const cJSON *columns, const cJSON *column, bool chooses) {
    if (chooses && column != columns->child)
        return 0;
    if (chooses)
        return floor(1e3 * budget / FIRST_SHARES_IN_BUDGET) / 1e3;
    double weights = 0;
    const cJSON *other = NULL;
    cJSON_ArrayForEach(other, columns) weights += weight(columns, other);
    return floor(1e3 * budget * weight(columns, column) / weights) / 1e3;
}

/* True for a sweep that compares exact columns on random automata. */
static bool time_follows_threshold(const cJSON *settings) {
    const cJSON *item = NULL;
    cJSON_ArrayForEach(item, field(settings, "groups")) {
        if (!field_is(item, "source", "random") || !field(item, "states"))
            return false;
    }
    cJSON_ArrayForEach(item, field(settings, "columns")) {
        if (!field_is(item, "kind", "exact"))
            return false;
    }
    return field_is(settings, "experiment", "sweep") &&
           cJSON_GetArraySize(field(settings, "columns")) > 1;
}

static bool counts_given(const struct flags *flags) {
    const char *own_sizes = flags->family ? strchr(flags->family, '=') : NULL;
    return flags->count || flags->paper || flags->file_count ||
           (flags->n && strchr(flags->n, 'x')) || (own_sizes && strchr(own_sizes, 'x'));
}

static synchro_code add_limits(cJSON *settings, const struct experiment *experiment,
                               const struct flags *flags, bool may_choose, synchro_error *error) {
    double limit = flags->paper ? 0 : experiment->time_limit;
    double budget = counts_given(flags) ? 0 : experiment->budget;
    if (flag_seconds("--time-limit", flags->time_limit, &limit, error) ||
        flag_seconds("--budget", flags->budget, &budget, error))
        return error->code;
    if (budget > 0 && flags->shard)
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "shards cannot share a budget: give --count, and no --budget");
    field_set_number(settings, "budget", budget);
    bool chooses = may_choose && budget > 0 && time_follows_threshold(settings);
    if (chooses)
        field_set_text(settings, "pairs", PAIRS_BY_THRESHOLD);
    const cJSON *columns = field(settings, "columns");
    cJSON *column = NULL;
    cJSON_ArrayForEach(column, columns) {
        double share = share_of(budget, columns, column, chooses);
        double most = share;
        if (chooses && column != columns->child)
            most = budget;
        else if (!flags->time_limit)
            most = floor(1e3 * share / LIMITS_IN_SHARE) / 1e3;
        double own = limit;
        if (budget > 0)
            own = fmax(1e-3, limit > 0 ? fmin(limit, most) : most);
        field_set_number(column, "time_limit", own);
        field_set_number(column, "share", share);
    }
    return SYNCHRO_OK;
}

static synchro_code add_memory(cJSON *settings, const char *memory, synchro_error *error) {
    if (!memory)
        return SYNCHRO_OK;
    field_set_text(settings, "memory", memory);
    synchro_solver *solver = synchro_solver_new(error);
    if (!solver)
        return error->code;
    synchro_code code = synchro_solver_set(solver, "memory", memory, error);
    synchro_solver_free(solver);
    return code;
}

static synchro_code add_peer(cJSON *settings, const char *path, synchro_error *error) {
    if (!path)
        return SYNCHRO_OK;
    char *program = peer_find(path, error);
    if (!program)
        return error->code;
    field_set_text(settings, "peer", path);
    free(program);
    return SYNCHRO_OK;
}

cJSON *settings_new(const struct experiment *experiment, const struct flags *flags, bool may_choose,
                    synchro_error *error) {
    uint64_t seed = 1;
    if (flag_integer("--seed", flags->seed, 0, MOST_SEED, &seed, error))
        return NULL;
    cJSON *settings = cJSON_CreateObject();
    field_set_text(settings, "experiment", experiment->name);
    field_set_number(settings, "seed", (double)seed);
    cJSON *groups = cJSON_AddArrayToObject(settings, "groups");
    cJSON *columns = cJSON_AddArrayToObject(settings, "columns");
    if (!groups || !columns)
        (void)fail_memory(error, "the settings");
    else if (!groups_add(groups, experiment, flags, error) &&
             !columns_add(columns, experiment, flags, error) &&
             !add_limits(settings, experiment, flags, may_choose, error) &&
             !add_memory(settings, flags->memory, error) && !add_peer(settings, flags->peer, error))
        return settings;
    cJSON_Delete(settings);
    return NULL;
}

const char *settings_difference(const cJSON *one, const cJSON *other) {
    static const struct {
        const char *key, *words;
    } parts[] = {
        {"experiment", "the experiment"},
        {"seed", "--seed"},
        {"groups", "the automata (--n, --k, --family, --count or the files)"},
        {"budget", "--budget"},
        {"peer", "--peer"},
        {"columns", "the columns (--engines, --threads, --backend or --time-limit)"},
        {"memory", "--memory"},
        {"pairs", "how the pairs are chosen"},
    };
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const cJSON *a = field(one, parts[i].key);
        const cJSON *b = field(other, parts[i].key);
        if ((a || b) && !cJSON_Compare(a, b, true))
            return parts[i].words;
    }
    return NULL;
}
