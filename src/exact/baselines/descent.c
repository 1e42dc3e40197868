#include "exact/baselines/descent.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/baselines/order.h"

#include <assert.h>

/* What a level costs beside its sets: its record, its letter and the allocator's header. */
enum { LEVEL_OVERHEAD = 160, FIXED_OVERHEAD = 512 };

/* Sets for each thread in the last two levels. No reduction gains from more there, and fresh pages
 * cost more than longer lists save. */
enum { LATE_LIST = 1 << 20 };

struct level {
    struct rows sets; /* links are positions in the level above * letters + letter */
    size_t done;      /* sets whose preimages have been searched */
    bool whole;       /* nothing above was split, so these are all the sets of their depth */
};

struct inverse_dfs {
    struct bisearch *both;
    descent_visit visit;
    void *context;
    size_t memory;        /* for all levels */
    size_t reach;         /* the deepest level of this round */
    struct level *levels; /* the first borrows the backward list */
};

/* The memory of a level, for each set of the part that it is made from. */
static size_t bytes_per_parent(const struct inverse_dfs *d) {
    return (d->both->action.letters + (size_t)1) * row_bytes(d->both->action.limbs);
}

static size_t levels_that_fit(const struct inverse_dfs *d, size_t part) {
    return d->memory / (part * bytes_per_parent(d) + LEVEL_OVERHEAD);
}

/* Split: available memory / ((k + 1)(R - r)), for the part that level `depth` is made from. */
static size_t part_size(const struct inverse_dfs *d, size_t depth) {
    size_t part = (d->memory / d->reach - LEVEL_OVERHEAD) / bytes_per_parent(d);
    size_t late = LATE_LIST * (size_t)pool_threads(d->both->search->pool);
    size_t most = depth + 2 > d->reach ? MIN(late, ROWS_MOST) : ROWS_MOST;
    return MIN(part, MAX(1, most / d->both->action.letters));
}

static void shorten_reach(struct inverse_dfs *d, size_t reach) {
    for (; d->reach > reach; d->reach--)
        rows_free(&d->levels[d->reach].sets, d->both->search->budget);
}

static synchro_code offer(struct inverse_dfs *d, size_t depth, struct meeting meeting,
                          synchro_error *error) {
    struct budget *budget = d->both->search->budget;
    uint32_t *middle = budget_alloc(budget, depth, sizeof *middle), k = d->both->action.letters;
    if (!middle)
        return fail_memory(error, "the word");
    for (size_t i = 0; i < depth; i++) {
        const struct rows *sets = &d->levels[depth - i].sets;
        uint64_t link = row_link(rows_at(sets, meeting.backward_index), sets->limbs);
        middle[i] = (uint32_t)(link % k);
        meeting.backward_index = link / k;
    }
    synchro_code code = bisearch_offer(d->both, meeting, middle, depth, error);
    budget_free(budget, middle);
    return code;
}

/* Makes the level below `parent` from its next part. */
static bool fill_below(struct inverse_dfs *d, struct level *parent) {
    struct bisearch *both = d->both;
    struct level *child = parent + 1;
    size_t count =
        MIN(part_size(d, (size_t)(child - d->levels)), parent->sets.count - parent->done);
    assert(count >= 1);
    struct rows part = rows_slice(&parent->sets, parent->done, count);
    child->sets.limbs = part.limbs;
    child->done = 0;
    child->whole = parent->whole && count == parent->sets.count;
    if (!action_apply(&both->action, BACKWARD, &part, parent->done, &child->sets, both->search))
        return false;
    parent->done += count;
    rows_sort_by_size(&child->sets, both->action.states, true, both->size_starts, both->search);
    /* A shortest word has no proper suffix whose preimage is a singleton: it could end earlier. */
    child->sets.count = both->size_starts[both->action.states - 1];
    return !search_stopped(both->search);
}

/* Looks at every length down to `reach`, which shrinks when a word is found. */
static synchro_code walk(struct inverse_dfs *d, synchro_error *error) {
    struct search *search = d->both->search;
    uint64_t length = bisearch_length(d->both);
    for (size_t height = 1; height && !search_settled(search);) {
        struct level *parent = &d->levels[height - 1], *child = parent + 1;
        assert(parent->done <= parent->sets.count);
        if (height > d->reach || parent->done == parent->sets.count) {
            height--;
            continue;
        }
        if (!fill_below(d, parent))
            return bisearch_starved(d->both, "the depth-first search", error);
        struct meeting meeting;
        bool met = d->visit(d->context, &child->sets, height, d->reach - height, &meeting);
        if (search_stopped(search))
            return SYNCHRO_OK;
        if (met) {
            synchro_code code = offer(d, height, meeting, error);
            if (code)
                return code;
            shorten_reach(d, height - 1);
            continue;
        }
        if (child->whole) {
            assert(parent->whole && parent->done == parent->sets.count);
            bisearch_refute(d->both, length + height);
        }
        height++;
    }
    if (!search_settled(search))
        bisearch_refute(d->both, length + d->reach);
    return SYNCHRO_OK;
}

static synchro_code run_round(struct inverse_dfs *d, size_t reach, synchro_error *error) {
    struct budget *budget = d->both->search->budget;
    d->levels = budget_alloc(budget, reach + 1, sizeof *d->levels);
    if (!d->levels)
        return fail_memory(error, "the depth-first search");
    d->reach = reach;
    d->levels[0] = (struct level){.sets = d->both->sides[BACKWARD].list, .whole = true};
    synchro_code code = walk(d, error);
    shorten_reach(d, 0);
    budget_free(budget, d->levels);
    return code;
}

synchro_code descend(struct bisearch *both, size_t least_list, descent_visit visit, void *context,
                     synchro_error *error) {
    struct search *search = both->search;
    uint64_t length = bisearch_length(both);
    size_t left = budget_left(search->budget), kept = FIXED_OVERHEAD + length * sizeof(uint32_t);
    struct inverse_dfs d = {both, visit, context, left - MIN(left, kept), 0, NULL};
    rows_sort_by_size(&both->sides[BACKWARD].list, both->action.states, true, both->size_starts,
                      search);
    size_t wanted = MAX(1, levels_that_fit(&d, ceil_div(least_list, both->action.letters)));
    synchro_code code = SYNCHRO_OK;
    for (size_t searched = 0; !code && !search_settled(search) && !search_stopped(search);) {
        size_t reach = MIN(MIN(wanted, levels_that_fit(&d, 1)), bisearch_bound(both) - 1 - length);
        if (reach <= searched)
            return fail_memory(error, "the depth-first search");
        code = run_round(&d, reach, error);
        searched = reach;
        wanted = 2 * reach;
    }
    return code;
}
