/* What Algorithm 3 does with each list. The recursion and Split are in baselines/descent.c. */
#include "exact/baselines/sz2022/engine.h"

#include "base/util.h"
#include "exact/baselines/descent.h"
#include "exact/baselines/estimate.h"
#include "exact/baselines/order.h"
#include "exact/baselines/sz2022/trie.h"

enum {
    LARGEST_DIVISOR = 16, /* of the free memory: the most that the C largest sets may take */
    LEAST_CHUNK = 256,    /* a shorter list is not worth sharing among threads */
    TASKS_PER_THREAD = 4,
};

struct dfs {
    struct sz_engine *engine;
    struct static_trie trie;
    struct rows largest;
    /* The list in hand, largest sets first. */
    const struct rows *sets;
    size_t chunk;
    struct meeting *meeting;
    atomic_bool met;
};

/* Sets of different sizes differ, so each size is sorted on its own. */
static void mark_duplicates_of_size(void *context, size_t rank, unsigned worker) {
    (void)worker;
    const struct dfs *dfs = context;
    const struct bisearch *both = &dfs->engine->both;
    const size_t *starts = both->size_starts + rank;
    struct rows group = rows_slice(dfs->sets, starts[0], starts[1] - starts[0]);
    if (group.count < 2 || search_stopped(both->search))
        return;
    rows_sort(&group, both->search, NULL);
    rows_mark_duplicates(&group, both->search);
}

static void remove_duplicates(struct dfs *dfs, struct rows *sets) {
    const struct bisearch *both = &dfs->engine->both;
    pool_for(both->search->pool, both->action.states - 1, mark_duplicates_of_size, dfs);
    rows_compact(sets, both->search);
}

static void delete_subsets_of_largest(struct dfs *dfs, struct rows *sets) {
    struct search *search = dfs->engine->both.search;
    struct rows *largest = &dfs->largest;
    largest->count = MIN(largest->capacity, sets->count);
    memcpy(largest->data, sets->data, largest->count * row_bytes(sets->limbs));
    rows_sort(largest, search, search->pool);
    rows_mark_duplicates(largest, search);
    rows_compact(largest, search);
    mark_proper_subsets(&dfs->engine->marker, largest, sets);
}

/* The audit: the trie must find a subset of one of its own sets. */
static void query_plant(const struct dfs *dfs, uint64_t lot, unsigned worker) {
    const struct rows *forward = &dfs->trie.sets;
    uint64_t row[(SYNCHRO_MAX_STATES + 64) / 64 + 1];
    row_copy(row, rows_at(forward, lot % forward->count), forward->limbs);
    struct rows plant = {row, 1, 1, forward->limbs};
    struct meeting meeting;
    bool found = static_trie_contains_subset(&dfs->trie, &plant, worker, &meeting);
    if (dfs->trie.search->limit == LIMIT_NONE)
        audit_check(dfs->trie.search, found, "the static trie");
}

/* One joint query for each size in a chunk of the list. */
static void query_chunk(void *context, size_t task, unsigned worker) {
    struct dfs *dfs = context;
    const struct rows *sets = dfs->sets;
    size_t first = task * dfs->chunk, end = MIN(first + dfs->chunk, sets->count);
    query_plant(dfs, mix64(*rows_at(sets, first) + sets->count), worker);
    while (first < end && !dfs->met && !search_stopped(dfs->trie.search)) {
        uint32_t size = row_size(rows_at(sets, first), sets->limbs);
        struct rows group = rows_slice(sets, first, 1);
        while (first + group.count < end &&
               row_size(rows_at(&group, group.count), sets->limbs) == size)
            group.count++;
        struct meeting meeting;
        if (static_trie_contains_subset(&dfs->trie, &group, worker, &meeting) &&
            !atomic_exchange(&dfs->met, true))
            *dfs->meeting = (struct meeting){meeting.forward_link, first + meeting.backward_index};
        first += group.count;
    }
}

static bool visit(void *context, struct rows *sets, size_t depth, size_t below,
                  struct meeting *meeting) {
    struct dfs *dfs = context;
    const struct sz_settings *settings = &dfs->engine->settings;
    struct pool *pool = dfs->trie.search->pool;
    dfs->sets = sets;
    /* A reduction pays only if the sets that it deletes would have had enough descendants. */
    double offspring = descendants(dfs->engine->both.action.letters, (double)below);
    if (below > 1 && (depth - 1) % settings->dfs_duplicates_period == 0)
        remove_duplicates(dfs, sets);
    if (offspring >= settings->dfs_reduction_offspring &&
        (depth - 1) % settings->dfs_reduction_period == 0)
        delete_subsets_of_largest(dfs, sets);

    size_t threads = pool_threads(pool);
    size_t fair = threads == 1 ? SIZE_MAX : ceil_div(sets->count, TASKS_PER_THREAD * threads);
    dfs->chunk = MIN(settings->chunk, MAX(fair, LEAST_CHUNK));
    dfs->meeting = meeting;
    dfs->met = false;
    pool_for(pool, ceil_div(sets->count, dfs->chunk), query_chunk, dfs);
    return dfs->met;
}

synchro_code sz_dfs(struct sz_engine *engine, synchro_error *error) {
    struct bisearch *both = &engine->both;
    struct budget *budget = both->search->budget;
    const struct sz_settings *settings = &engine->settings;
    rows_free(&engine->histories[FORWARD].sets, budget);
    rows_free(&engine->histories[BACKWARD].sets, budget);

    struct dfs dfs = {.engine = engine, .largest.limbs = both->action.limbs};
    size_t room = budget_left(budget) / LARGEST_DIVISOR / row_bytes(both->action.limbs);
    bool ready = build_static_trie(&dfs.trie, &both->sides[FORWARD].list, both->action.states,
                                   settings->trie_min, both->search) &&
                 rows_reserve(&dfs.largest, budget, MIN(settings->dfs_largest, room));
    synchro_code code = ready ? descend(both, settings->dfs_min_list_size, visit, &dfs, error)
                              : bisearch_starved(both, "the static trie", error);
    rows_free(&dfs.largest, budget);
    static_trie_free(&dfs.trie);
    return code;
}
