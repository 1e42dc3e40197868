/* The breadth-first cases of Algorithm 1, with the three reductions. A forward set that contains
 * another, listed no later, needs at least as many letters to be reset, so no shortest word is lost
 * with it. The same goes for a backward set that lies inside another. */
#include "exact/baselines/sz2022/engine.h"

#include "base/util.h"
#include "exact/baselines/order.h"

static void mark_dominated(struct marker *marker, enum direction direction, struct rows *list) {
    (direction == FORWARD ? mark_proper_supersets : mark_proper_subsets)(marker, list, list);
}

/* Gives the history up if it cannot grow: that costs time, and never a word. */
static void extend_history(struct sz_engine *engine, enum direction direction) {
    struct sz_history *history = &engine->histories[direction];
    const struct bisearch_side *side = &engine->both.sides[direction];
    struct search *search = engine->both.search;
    size_t old = history->sets.count, count = old + side->list.count;
    if (count > history->sets.capacity &&
        !rows_reserve(&history->sets, search->budget, count + old / 8)) {
        rows_free(&history->sets, search->budget);
        return;
    }
    rows_merge(&history->sets, &side->list, search);
    history->density += (side->census.density - history->density) * (double)side->list.count /
                        (double)MAX(count, 1);
}

void sz_restart_history(struct sz_engine *engine, enum direction direction) {
    struct sz_history *history = &engine->histories[direction];
    rows_free(&history->sets, engine->both.search->budget);
    *history = (struct sz_history){.sets.limbs = engine->both.action.limbs,
                                   .reduced_count = engine->both.sides[direction].list.count};
    extend_history(engine, direction);
}

static void reduce_history(struct sz_engine *engine, enum direction direction) {
    struct sz_history *history = &engine->histories[direction];
    struct rows *sets = &history->sets;
    struct search *search = engine->both.search;
    struct row_census list = engine->both.sides[direction].census;
    struct pace pace = {search, 0};
    for (size_t i = 0; i < sets->count && !pace_stopped(&pace, 8); i++) {
        uint32_t size = row_size(rows_at(sets, i), sets->limbs);
        if (direction == FORWARD ? size > list.most : size < list.least)
            rows_at(sets, i)[sets->limbs] = TAG_DELETED;
    }
    rows_compact(sets, search);
    mark_dominated(&engine->marker, direction, sets);
    history->reduced_count = sets->count;
    history->density = rows_census(sets, engine->both.action.states, search).density;
}

/* The share of `*count` that is gone, which then follows the list. */
static double share_removed(const struct rows *list, size_t *count) {
    double share = *count ? 1 - (double)list->count / (double)*count : 0;
    *count = list->count;
    return share;
}

static void reduce(struct sz_engine *engine, enum direction direction, struct rows *next) {
    struct search *search = engine->both.search;
    struct ratios *ratios = &engine->ratios[direction];
    const struct rows *history = &engine->histories[direction].sets;
    size_t count = next->count;

    rows_sort(next, search, search->pool);
    rows_mark_duplicates(next, search);
    rows_compact(next, search);
    ratios->dupl = share_removed(next, &count);

    mark_dominated(&engine->marker, direction, next);
    ratios->self = share_removed(next, &count);

    if (history->data)
        (direction == FORWARD ? mark_supersets : mark_subsets)(&engine->marker, history, next);
    ratios->hist = share_removed(next, &count);
}

bool sz_take_step(struct sz_engine *engine, enum step step) {
    enum direction direction = step & 1;
    struct bisearch *both = &engine->both;
    struct sz_history *history = &engine->histories[direction];
    if (step >= STEP_BFS_NH)
        rows_free(&history->sets, both->search->budget);
    else if ((double)history->sets.count >
             engine->settings.history_growth * (double)history->reduced_count)
        reduce_history(engine, direction);

    struct rows next = {.limbs = both->action.limbs};
    bool done = action_apply(&both->action, direction, &both->sides[direction].list, 0, &next,
                             both->search);
    if (done) {
        reduce(engine, direction, &next);
        done = search_stopped(both->search) || bisearch_advance(both, direction, &next);
    }
    rows_free(&next, both->search->budget);
    if (done && history->sets.data && !search_stopped(both->search))
        extend_history(engine, direction);
    return done;
}
