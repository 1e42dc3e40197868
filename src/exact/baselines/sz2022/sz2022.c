/* Algorithm 1, with the adaptive beam and the dropping of unreachable states. */
#include "exact/baselines/sz2022/sz2022.h"

#include "base/error.h"
#include "exact/baselines/sz2022/engine.h"

#include <math.h>

/* The exact search's time grows 1.5 times with each letter of a binary word, so its work is taken
 * to be k^(R log2 1.5) sets. */
static const double EXACT_GROWTH = 1.5;

static synchro_code adaptive_beam(struct sz_engine *engine, synchro_error *error) {
    const struct sz_settings *settings = &engine->settings;
    struct bisearch *both = &engine->both;
    double first = fmin(settings->min_beam_size, settings->max_beam_size);
    synchro_code code = bisearch_beam(both, first, error);
    double k = both->action.letters, bound = (double)bisearch_bound(both);
    double exact_sets = fmin(pow(k, bound * log2(EXACT_GROWTH)), 1e200);
    double second =
        fmin(settings->beam_exact_ratio * exact_sets / (k * bound), settings->max_beam_size);
    return code || second <= first ? code : bisearch_beam(both, second, error);
}

static bool is_running(struct sz_engine *engine) {
    return !search_settled(engine->both.search) && !search_stopped(engine->both.search);
}

static synchro_code check_meet_condition(struct sz_engine *engine, synchro_error *error) {
    const struct bisearch_side *sides = engine->both.sides;
    struct meeting meeting;
    bool met = mark_meeting(&engine->marker, &sides[FORWARD].list, &sides[BACKWARD].list, &meeting);
    return bisearch_conclude(&engine->both, met ? &meeting : NULL, error);
}

/* Takes a few forward steps, and drops the states that the list can no longer reach. */
static synchro_code reduce_automaton(struct sz_engine *engine, synchro_error *error) {
    struct bisearch *both = &engine->both;
    synchro_code code = SYNCHRO_OK;
    while (!code && is_running(engine) &&
           both->sides[FORWARD].list.count < engine->settings.reduce_list_size &&
           bisearch_affords(both, FORWARD, row_bytes(both->action.limbs)) &&
           sz_take_step(engine, STEP_BFS))
        code = check_meet_condition(engine, error);
    if (!code && is_running(engine) && bisearch_drop_unreachable(both)) {
        sz_restart_history(engine, FORWARD);
        sz_restart_history(engine, BACKWARD);
    }
    return code;
}

static synchro_code bidirectional_search(struct sz_engine *engine, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    for (bool beam_due = engine->settings.beam; !code && is_running(engine);) {
        /* The bound matters only once lists are large, which for slow automata is never. */
        if (beam_due && !sz_lists_are_small(engine)) {
            code = adaptive_beam(engine, error);
            beam_due = false;
            continue;
        }
        enum step step = calculate_best_step(engine);
        if (step == STEP_DFS || !sz_take_step(engine, step))
            return engine->settings.dfs
                       ? sz_dfs(engine, error)
                       : fail_memory(error, "the lists of sz2022, whose depth-first phase is off");
        code = check_meet_condition(engine, error);
    }
    return code;
}

synchro_code sz2022_search(struct search *search, synchro_error *error) {
    synchro_code code = bisearch_admit(search, "sz2022", error);
    if (code || search_settled(search))
        return code;
    struct sz_engine engine = {.settings = sz_settings_for(search)};
    if (bisearch_open(&engine.both, search) &&
        marker_open(&engine.marker, search, &engine.settings, engine.both.action.limbs)) {
        sz_restart_history(&engine, FORWARD);
        sz_restart_history(&engine, BACKWARD);
        if (engine.both.action.states >= engine.settings.reduce_min_n)
            code = reduce_automaton(&engine, error);
        if (!code)
            code = bidirectional_search(&engine, error);
    } else {
        code = bisearch_starved(&engine.both, "the first lists of sz2022", error);
    }
    rows_free(&engine.histories[FORWARD].sets, search->budget);
    rows_free(&engine.histories[BACKWARD].sets, search->budget);
    marker_close(&engine.marker);
    bisearch_close(&engine.both);
    return code;
}
