#include "exact/subsets/subsets.h"

#include "base/error.h"
#include "exact/history/history.h"
#include "exact/subsets/engines.h"
#include "heuristics/reach.h"
#include "search/turn.h"

#include <math.h>

const struct tunable subsets_tunables[] = {
    [SUBSETS_BITMAP_STATES] = {"subsets.bitmap-states", 32, 0, 32,
                               "the bitmap for more states; each one doubles its size"},
    [SUBSETS_HASHED_SHARE] = {"subsets.hashed-share", 1.0 / 8192, 0, 1,
                              "hashed images for each subset before a bitmap is cleared: more "
                              "spares sparse searches the bitmap, and delays dense ones"},
    [SUBSETS_TASK_IMAGES] = {"subsets.task-images", 1 << 16, 1, 1 << 20,
                             "images in one task: fewer hand-overs, and coarser sharing"},
    [SUBSETS_PATIENCE] = {"best-first.patience", 32, 0, 1e9,
                          "images tried for a merge, for each state and letter of the lower bound: "
                          "more words, and longer where there is none"},
    {0},
};

bool subsets_fits(const struct search *search) {
    return counted_states(&search->question) <=
               tuned(search->tuning, &subsets_tunables[SUBSETS_BITMAP_STATES]) &&
           subsets_bitmap_bytes(&search->question) <= budget_left(search->budget) / 4 * 3;
}

double subsets_cost(const struct search *search) {
    const struct question *question = &search->question;
    if (!subsets_fits(search))
        return INFINITY;
    return ldexp(subsets_set_work(question), (int)counted_states(question));
}

/* Settles the questions that need no letter or have no start state. */
static synchro_code settle_trivial(struct search *search, synchro_error *error) {
    const struct question *question = &search->question;
    uint32_t count = 0, last = 0;
    for (uint32_t q = 0; q < counted_states(question); q++) {
        if (!question->start || question->start[q]) {
            count++;
            last = q;
        }
    }
    if (count == 1 && (!question->target || question->target[last]))
        return search_offer(search, NULL, 0, error);
    search_raise_lower(search, count ? 1 : SYNCHRO_NO_WORD);
    return SYNCHRO_OK;
}

static synchro_code search_forward(struct search *search, synchro_error *error) {
    synchro_code code = settle_trivial(search, error);
    if (code || search_settled(search))
        return code;
    uint32_t *reach = reach_distances(&search->question, search->budget);
    if (!reach)
        return fail_memory(error, "the subset search");
    if (subsets_fits(search)) {
        double images = ldexp(tuned(search->tuning, &subsets_tunables[SUBSETS_HASHED_SHARE]),
                              (int)counted_states(&search->question));
        if (images > 16.0 * search->question.automaton->letters)
            code = subsets_hashed(search, reach, images, error);
        bool open = !search_settled(search) && search->limit == LIMIT_NONE;
        if (open && !turn_is_over(search->turn) && (!code || code == SYNCHRO_ERROR_MEMORY))
            code = subsets_bitmap(search, reach, error);
    } else {
        code = subsets_hashed(search, reach, INFINITY, error);
    }
    budget_free(search->budget, reach);
    return code;
}

synchro_code subsets_search(struct search *search, synchro_error *error) {
    synchro_code code = search_forward(search, error);
    if (code != SYNCHRO_ERROR_MEMORY || search->question.dropping || search->turn)
        return code;
    search_warn(search, "the reachable subsets do not fit in memory: going on with history");
    return history_search(search, error);
}

synchro_code subsets_dropping(struct search *search, synchro_error *error) {
    return search_forward(search, error);
}
