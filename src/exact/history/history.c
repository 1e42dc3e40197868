#include "exact/history/history.h"

#include "base/error.h"
#include "exact/history/sides.h"
#include "exact/subsets/subsets.h"
#include "heuristics/beam.h"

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
                                "work that grows by less than this share a letter is forecast as "
                                "a polynomial: more bears with faster growth"},
    [HISTORY_PROBE_SHARE] =
        {"history.probe-share", 1.0 / 32, 0, 1e9,
         "the share of the favourite engine's work that measuring each other one "
         "may take: fewer wrong choices, and a later start"},
    {0},
};

/* A level is abandoned for the other side's once it costs this many times that side's estimate. */
enum { PATIENCE = 4 };
/* What a unit of the index's work takes, once that has outgrown the first cache. */
static const double TURN_SCALE = 2;
/* So few states give too little free work to see that growth is polynomial. This much does. */
static const double BITMAP_PROBE = 5e5;
/* The probe's rival is a beam of this width, and its free work at most one part in so many of that.
 */
enum { PROBE_BEAM_WIDTH = 256, PROBE_PARTS = 4 };

static double setting(const struct search *search, int which) {
    return tuned(search->tuning, &history_tunables[which]);
}

/* The singletons are stored, and a small alphabet is applied to each. */
static bool may_open(const struct search *search, struct turn *turn) {
    const synchro_automaton *automaton = search->question.automaton;
    double letters = fmin(automaton->letters, setting(search, HISTORY_SLICED_LETTERS));
    double work = letters * automaton->states * (automaton->states + CANDIDATE_WORK);
    return !turn || work <= turn->free_work || turn_allows_plan(turn, work, search->upper);
}

static bool may_add_level(const struct history *h, const struct side *side, struct turn *turn) {
    double length = (double)(h->sides[0].depth + h->sides[1].depth + 1);
    double work = TURN_SCALE * (double)(h->effort.work + side->estimate);
    return turn_allows_step(turn, (struct milestone){length, work}, work, h->search->upper);
}

/* Each new set is tested against the whole other side, so no word has `depth + depth` letters or
 * fewer, and the first meeting gives a shortest one. A side without new sets has shown them all. */
static synchro_code add_levels(struct history *h, struct turn *turn) {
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
        if (!may_add_level(h, side, turn))
            return SYNCHRO_OK;
        uint64_t allowance = PATIENCE * MAX(forward->estimate, backward->estimate);
        enum level_outcome outcome = history_add_level(h, side, MAX(allowance, least_allowance));
        if (outcome == LEVEL_ENDED)
            return h->code;
        if (outcome == LEVEL_NO_ROOM)
            return turn ? SYNCHRO_OK : history_deepen(h, side);
    }
}

static synchro_code run(struct search *search, struct turn *turn, synchro_error *error) {
    if (search->question.dropping || search_settled(search) || !may_open(search, turn))
        return SYNCHRO_OK;
    struct history h;
    enum level_outcome outcome = history_open(&h, search, error);
    synchro_code code = outcome == LEVEL_ADDED ? add_levels(&h, turn) : h.code;
    if (outcome == LEVEL_NO_ROOM && !turn)
        code = fail_memory(error, "the first sets of the search");
    history_close(&h);
    return code;
}

synchro_code history_search(struct search *search, synchro_error *error) {
    return run(search, search->turn, error);
}

/* Any other way starts with a beam, or takes the bitmap. */
struct turn history_probe_turn(const struct search *search) {
    const synchro_automaton *automaton = search->question.automaton;
    double table = (double)automaton->letters * automaton->states * automaton->states;
    double rival = fmin(beam_pass_work(search, PROBE_BEAM_WIDTH), subsets_cost(search));
    double free_work = fmin(setting(search, HISTORY_PROBE_WORK) * table, rival / PROBE_PARTS);
    if (subsets_fits(search))
        free_work =
            fmax(free_work, fmin(rival * setting(search, HISTORY_PROBE_SHARE), BITMAP_PROBE));
    double flatness = setting(search, HISTORY_PROBE_FLATNESS);
    return (struct turn){.free_work = free_work, .rival = rival, .flatness = flatness};
}

synchro_code history_probe(struct search *search, synchro_error *error) {
    struct turn own = history_probe_turn(search);
    return run(search, search->turn ? search->turn : &own, error);
}
