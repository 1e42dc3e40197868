#include "exact/history/history.h"

#include "base/error.h"
#include "exact/history/sides.h"
#include "exact/subsets/subsets.h"

#include <math.h>

const struct tunable history_tunables[] = {
    [HISTORY_LEAF] = {"history.leaf", INDEX_LEAF_SETS, 2, INDEX_LEAF_SETS,
                      "sets in a leaf of the index: fewer nodes, and less pruning by them"},
    [HISTORY_BATCH] = {"history.batch", 1 << 22, 1, 1 << 26,
                       "candidates sorted together: fewer dominated sets kept, and more memory"},
    [HISTORY_SLICED_LETTERS] = {"history.sliced-letters", 48, 1, 1e9,
                                "larger alphabets go letter by letter rather than 64 at a time"},
    [HISTORY_SLICED_SETS] = {"history.sliced-sets", 256, 0, 1e9,
                             "letters sifted for one set, each at a pass over the alphabet, before "
                             "the rest are simply tried"},
    [HISTORY_MOST_SETS] = {"history.most-sets", 4e9, 1, 4e9,
                           "sets on one side before iterative deepening: less time, more memory"},
    [HISTORY_PROBE_WORK] = {"history.probe-work", 6, 0, 1e9,
                            "the probe's free work, in units of k n^2: it settles more automata, "
                            "and delays the others"},
    [HISTORY_PROBE_FLATNESS] = {"history.probe-flatness", 1.0 / 16, 0, 1e9,
                                "the probe goes on while a level costs this share of all before "
                                "it: more bears with faster growth"},
    [HISTORY_PROBE_SHARE] = {"history.probe-share", 1.0 / 32, 0, 1e9,
                             "the probe's work as a share of the bitmap search's worst case"},
    {0},
};

/* A level is abandoned for the other side's once it costs this many times that side's estimate. */
enum { PATIENCE = 4 };
/* Past this many states the probe's free work grows only linearly, so that the beam is not kept
 * waiting. */
enum { PROBE_STATES = 500 };
/* The probe also goes on if the levels left to the upper bound, each this much dearer than the one
 * before, cost no more than it has spent. */
static const double LEVEL_GROWTH = 1.5;

struct probe {
    double free_work, flatness, most_work;
};

/* Under polynomial growth a level is an ever smaller share of the work before it; under exponential
 * growth that share stays the same. */
static bool is_promising(const struct history *h, const struct probe *probe, uint64_t estimate) {
    double spent = (double)h->effort.work, next = (double)estimate;
    double gap = (double)(h->search->upper - 1 - h->sides[0].depth - h->sides[1].depth);
    if (isfinite(probe->most_work))
        return spent + next <= probe->most_work;
    return spent + next <= probe->free_work || next <= spent * probe->flatness ||
           next * (pow(LEVEL_GROWTH, gap) - 1) / (LEVEL_GROWTH - 1) <= spent;
}

/* Each new set is tested against the whole other side, so no word has `depth + depth` letters or
 * fewer, and the first meeting gives a shortest one. A side without new sets has shown them all. */
static synchro_code add_levels(struct history *h, const struct probe *probe) {
    struct search *search = h->search;
    const synchro_automaton *automaton = search->question.automaton;
    struct side *forward = &h->sides[0], *backward = &h->sides[1];
    /* Enough for the first backward level of a small alphabet. */
    uint64_t least_allowance = (uint64_t)PATIENCE * automaton->states * (automaton->states + 64);
    for (;;) {
        search_raise_lower(search, forward->depth + backward->depth + 1);
        if (search_settled(search))
            return SYNCHRO_OK;
        if (forward->level_begin == forward->level_end ||
            backward->level_begin == backward->level_end) {
            search_raise_lower(search, SYNCHRO_NO_WORD);
            return SYNCHRO_OK;
        }
        struct side *side = forward->estimate < backward->estimate ? forward : backward;
        if (probe && !is_promising(h, probe, side->estimate))
            return SYNCHRO_OK;
        uint64_t allowance = PATIENCE * MAX(forward->estimate, backward->estimate);
        enum level_outcome outcome = history_add_level(h, side, MAX(allowance, least_allowance));
        if (outcome == LEVEL_ENDED)
            return h->code;
        if (outcome == LEVEL_NO_ROOM)
            return probe ? SYNCHRO_OK : history_deepen(h, side);
    }
}

static synchro_code run(struct search *search, const struct probe *probe, synchro_error *error) {
    if (search->question.dropping || search_settled(search))
        return SYNCHRO_OK;
    struct history h;
    enum level_outcome outcome = history_open(&h, search, error);
    synchro_code code = outcome == LEVEL_ADDED ? add_levels(&h, probe) : h.code;
    if (outcome == LEVEL_NO_ROOM && !probe)
        code = fail_memory(error, "the first sets of the search");
    history_close(&h);
    return code;
}

synchro_code history_search(struct search *search, synchro_error *error) {
    return run(search, NULL, error);
}

synchro_code history_probe(struct search *search, synchro_error *error) {
    const struct tuning *tuning = search->tuning;
    const synchro_automaton *automaton = search->question.automaton;
    double table =
        (double)automaton->letters * automaton->states * MIN(automaton->states, PROBE_STATES);
    struct probe probe = {.free_work = tuned(tuning, &history_tunables[HISTORY_PROBE_WORK]) * table,
                          .flatness = tuned(tuning, &history_tunables[HISTORY_PROBE_FLATNESS]),
                          .most_work = tuned(tuning, &history_tunables[HISTORY_PROBE_SHARE]) *
                                       subsets_cost(search)};
    /* Below that, the bitmap search is over before this one has started. */
    return probe.most_work < probe.free_work ? SYNCHRO_OK : run(search, &probe, error);
}
