#include "exact/baselines/kks2015/kks2015.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/baselines/descent.h"
#include "exact/baselines/estimate.h"
#include "exact/baselines/kks2015/radix.h"
#include "exact/baselines/order.h"

enum { BEAM, REDUCE_FACTOR, SMALL_FACTOR, VISITED_GROWTH, SET_COST, DFS_WEIGHT, DFS_MIN_LIST };

const struct tunable kks2015_tunables[] = {
    [BEAM] = {"kks2015.beam", 4, 0, 1e9, "the beam's width over n log2 n (0: no beam)"},
    [REDUCE_FACTOR] = {"kks2015.reduce", 16, 0, 1e9,
                       "forward sets over n before unreachable states are dropped: fewer states"},
    [SMALL_FACTOR] = {"kks2015.small-list", 16, 0, 1e9,
                      "sets over n on each side before the beam runs and costs decide"},
    [VISITED_GROWTH] = {"kks2015.visited-growth", 4, 1, 1e9,
                        "growth of a visited trie between rebuilds: fewer of them, more memory"},
    [SET_COST] = {"kks2015.set-cost", 512, 0, 1e9, "making a set, in visits to trie nodes"},
    [DFS_WEIGHT] = {"kks2015.dfs-weight", 0.125, 0, 1e100,
                    "the depth-first phase's estimated cost: a later switch, longer lists"},
    [DFS_MIN_LIST] = {"kks2015.dfs-min-list-size", 1024, 0, 1e12,
                      "sets a depth-first level: longer lists, a shallower first round"},
    {0},
};

struct kks {
    struct bisearch both;
    struct radix_trie current;    /* the forward list */
    struct radix_trie visited[2]; /* by direction */
    size_t rebuilt_count[2];
    double growth[2]; /* of each list in its last step */
};

static double setting(const struct kks *kks, int which) {
    return tuned(kks->both.search->tuning, &kks2015_tunables[which]);
}

static bool is_running(const struct kks *kks) {
    return !search_settled(kks->both.search) && !search_stopped(kks->both.search);
}

static size_t list_count(const struct kks *kks, enum direction direction) {
    return kks->both.sides[direction].list.count;
}

static void free_tries(struct kks *kks) {
    struct budget *budget = kks->both.search->budget;
    radix_free(&kks->current, budget);
    radix_free(&kks->visited[FORWARD], budget);
    radix_free(&kks->visited[BACKWARD], budget);
}

static bool start_tries(struct kks *kks) {
    struct search *search = kks->both.search;
    free_tries(kks);
    struct radix_trie *tries[] = {&kks->visited[FORWARD], &kks->visited[BACKWARD], &kks->current};
    for (size_t i = 0; i < COUNT_OF(tries); i++) {
        enum direction direction = i % 2;
        const struct rows *list = &kks->both.sides[direction].list;
        *tries[i] = radix_empty(&kks->both.action, direction);
        if (!radix_reserve(tries[i], search->budget, list->count))
            return false;
        radix_insert(tries[i], list, search);
        kks->rebuilt_count[direction] = list->count;
        kks->growth[direction] = kks->both.action.letters;
    }
    return true;
}

/* By size, those that cover most first. Within a size the order is lexicographic, since such
 * neighbours go down the same paths of a trie, which the cache rewards. */
static void order_for_queries(struct kks *kks, enum direction direction, struct rows *sets) {
    struct bisearch *both = &kks->both;
    uint32_t n = both->action.states;
    const size_t *starts = both->size_starts;
    rows_sort_by_size(sets, n, direction == BACKWARD, both->size_starts, both->search);
    for (size_t rank = 0; rank <= n && !both->search->limit; rank++) {
        struct rows group = rows_slice(sets, starts[rank], starts[rank + 1] - starts[rank]);
        if (group.count > 1 && !search_stopped(both->search))
            rows_sort(&group, both->search, NULL);
    }
}

/* Keeps the sets that no visited set covers, and visits them. No shortest word is lost: a covering
 * set was reached no later and is no harder to finish from. Taken in order of size, a set can
 * only be covered by earlier ones, so the list ends up an antichain. */
static void sift(struct kks *kks, enum direction direction, struct rows *sets) {
    order_for_queries(kks, direction, sets);
    radix_sift(&kks->visited[direction], sets, kks->both.search);
}

/* Forgets the visited sets that later ones cover, if there is room to list them. */
static void rebuild_visited(struct kks *kks, enum direction direction) {
    struct search *search = kks->both.search;
    struct radix_trie *visited = &kks->visited[direction];
    struct rows sets = {.limbs = visited->limbs};
    if (rows_reserve(&sets, search->budget, visited->count)) {
        radix_list(visited, &sets, search);
        radix_clear(visited);
        sift(kks, direction, &sets);
    }
    kks->rebuilt_count[direction] = visited->count;
    rows_free(&sets, search->budget);
}

static bool step_fits(const struct kks *kks, enum direction direction) {
    size_t tries = direction == FORWARD ? 2 : 1;
    return bisearch_affords(&kks->both, direction,
                            tries * radix_bytes_per_set(kks->both.action.limbs));
}

/* False if memory ran out. Then the lists and the current trie are as they were. */
static bool take_step(struct kks *kks, enum direction direction) {
    struct bisearch *both = &kks->both;
    struct budget *budget = both->search->budget;
    struct radix_trie *visited = &kks->visited[direction];
    const struct rows *list = &both->sides[direction].list;
    if ((double)visited->count >
        setting(kks, VISITED_GROWTH) * (double)kks->rebuilt_count[direction])
        rebuild_visited(kks, direction);

    struct rows next = {.limbs = list->limbs};
    bool done = action_apply(&both->action, direction, list, 0, &next, both->search) &&
                radix_reserve(visited, budget, visited->count + next.count);
    if (done) {
        sift(kks, direction, &next);
        rows_sort(&next, both->search, NULL);
        kks->growth[direction] = (double)next.count / (double)list->count;
        done = !search_stopped(both->search) &&
               (direction == BACKWARD || radix_reserve(&kks->current, budget, next.count)) &&
               bisearch_advance(both, direction, &next);
    }
    rows_free(&next, budget);
    if (done && direction == FORWARD) {
        radix_clear(&kks->current);
        radix_insert(&kks->current, list, both->search);
    }
    return done;
}

static bool meets(struct kks *kks, const struct rows *backward, struct meeting *meeting) {
    return radix_find(&kks->current, backward, &meeting->backward_index, &meeting->forward_link,
                      kks->both.search);
}

static synchro_code check_meet_condition(struct kks *kks, synchro_error *error) {
    struct meeting meeting;
    bool met = meets(kks, &kks->both.sides[BACKWARD].list, &meeting);
    return bisearch_conclude(&kks->both, met ? &meeting : NULL, error);
}

static double meet_cost(const struct kks *kks, const double sizes[2]) {
    const struct bisearch_side *sides = kks->both.sides;
    return sizes[BACKWARD] *
           exp_nvn(sizes[FORWARD], sides[FORWARD].census.density, sides[BACKWARD].census.density);
}

/* The expected cost of a step. It updates `sizes` to those expected after it. */
static double step_cost(const struct kks *kks, enum direction direction, double sizes[2]) {
    const struct radix_trie *visited = &kks->visited[direction];
    double made = sizes[direction] * kks->both.action.letters;
    double past = (double)visited->total_size / (double)visited->count / visited->states;
    double density = kks->both.sides[direction].census.density;
    sizes[direction] *= kks->growth[direction];
    double stored = (double)visited->count + sizes[direction] / 2;
    double query = direction == FORWARD ? exp_nvn(stored, past, density)
                                        : exp_nvn(stored, 1 - past, 1 - density);
    return made * (setting(kks, SET_COST) + query) + meet_cost(kks, sizes);
}

static double dfs_cost(const struct kks *kks, const double sizes[2], double levels) {
    return setting(kks, DFS_WEIGHT) * descendants(kks->both.action.letters, levels) *
           (setting(kks, SET_COST) * sizes[BACKWARD] + meet_cost(kks, sizes));
}

static bool lists_are_small(const struct kks *kks, enum direction *smaller) {
    *smaller = list_count(kks, FORWARD) < list_count(kks, BACKWARD) ? FORWARD : BACKWARD;
    return (double)list_count(kks, *smaller) <
               setting(kks, SMALL_FACTOR) * kks->both.action.states &&
           step_fits(kks, *smaller);
}

/* The side with the cheaper step, among those that fit and beat going depth-first at once. */
static bool choose_side(const struct kks *kks, enum direction *side) {
    if (lists_are_small(kks, side))
        return true;
    const double now[2] = {(double)list_count(kks, FORWARD), (double)list_count(kks, BACKWARD)};
    double levels = (double)(bisearch_bound(&kks->both) - 1 - bisearch_length(&kks->both));
    double least = INFINITY;
    for (enum direction direction = FORWARD; direction <= BACKWARD; direction++) {
        double sizes[2] = {now[FORWARD], now[BACKWARD]}, cost = step_cost(kks, direction, sizes);
        if (cost < least && step_fits(kks, direction) &&
            cost + dfs_cost(kks, sizes, levels - 1) <= dfs_cost(kks, now, levels)) {
            least = cost;
            *side = direction;
        }
    }
    return least < INFINITY;
}

static bool visit(void *context, struct rows *sets, size_t depth, size_t below,
                  struct meeting *meeting) {
    (void)depth;
    (void)below;
    order_for_queries(context, BACKWARD, sets);
    return meets(context, sets, meeting);
}

static synchro_code inverse_dfs(struct kks *kks, synchro_error *error) {
    radix_free(&kks->visited[FORWARD], kks->both.search->budget);
    radix_free(&kks->visited[BACKWARD], kks->both.search->budget);
    return descend(&kks->both, (size_t)setting(kks, DFS_MIN_LIST), visit, kks, error);
}

/* Takes a few forward steps, and drops the states that the list can no longer reach. */
static synchro_code reduce_automaton(struct kks *kks, synchro_error *error) {
    double enough = setting(kks, REDUCE_FACTOR) * kks->both.action.states;
    synchro_code code = SYNCHRO_OK;
    while (!code && is_running(kks) && (double)list_count(kks, FORWARD) < enough &&
           step_fits(kks, FORWARD) && take_step(kks, FORWARD))
        code = check_meet_condition(kks, error);
    if (code || !is_running(kks))
        return code;
    /* The tries start afresh in any case, since a step that failed has left sets in them. */
    free_tries(kks);
    bisearch_drop_unreachable(&kks->both);
    return start_tries(kks) ? SYNCHRO_OK : bisearch_starved(&kks->both, "the radix tries", error);
}

static synchro_code bidirectional_search(struct kks *kks, synchro_error *error) {
    double n = kks->both.search->question.automaton->states;
    double beam_width = setting(kks, BEAM) * n * log2(n);
    synchro_code code = reduce_automaton(kks, error);
    while (!code && is_running(kks)) {
        enum direction side = FORWARD;
        /* The bound matters only once lists are large, which for slow automata is never. */
        if (beam_width > 0 && !lists_are_small(kks, &side)) {
            code = bisearch_beam(&kks->both, beam_width, error);
            beam_width = 0;
        } else if (choose_side(kks, &side) && take_step(kks, side)) {
            code = check_meet_condition(kks, error);
        } else {
            return inverse_dfs(kks, error);
        }
    }
    return code;
}

synchro_code kks2015_search(struct search *search, synchro_error *error) {
    synchro_code code = bisearch_admit(search, "kks2015", error);
    if (code || search_settled(search))
        return code;
    struct pool *shared = search->pool, *alone = pool_new(1);
    if (!alone)
        return fail_memory(error, "kks2015");
    search->pool = alone;
    struct kks kks = {0};
    code = bisearch_open(&kks.both, search) && start_tries(&kks)
               ? bidirectional_search(&kks, error)
               : bisearch_starved(&kks.both, "the first lists of kks2015", error);
    free_tries(&kks);
    bisearch_close(&kks.both);
    search->pool = shared;
    pool_free(alone);
    return code;
}
