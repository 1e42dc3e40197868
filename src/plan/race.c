#include "plan/race.h"

#include "exact/history/history.h"
#include "exact/subsets/subsets.h"
#include "exact/tuples/tuples.h"
#include "heuristics/beam.h"
#include "heuristics/pair_table.h"
#include "plan/layered_steps.h"
#include "plan/pipeline.h"
#include "search/turn.h"

#include <math.h>

enum engine { HISTORY, SUBSETS, TUPLES, LAYERED, ENGINES };

/* Before it is measured, an engine is given the benefit of the doubt: */
enum {
    BITMAP_SAVING = 32, /* subsets may take this much less than history, on the bitmap */
    HASHED_SAVING = 4,  /* and without it */
    GUESS_SAVING = 12,  /* layered may take this much less than history, or a random automaton */
    BEAM_SAVING = 3,    /* and its beam may shorten a greedy word by this factor */
};
/* A turn for measuring is 4 to 8 times as long as the engine's last. The favourite pauses for such
 * turns when it expects 8 times more than when it was chosen. */
enum { TURN_GROWTH = 4, STAKE_GROWTH = 8 };
/* The longest such turn, which delays the first good bounds of a search that takes days. */
static const double MOST_FREE_WORK = 3e7;
/* The most work for which a byte of kept sets suffices; and more than any plan of layered. */
static const double WORK_A_BYTE = 100, LAST_RESORT = 1e220;
/* Between its turns, tuples may hold one part in so many of the memory. */
enum { WAITING_PARTS = 8 };

struct entrant {
    struct turn turn; /* its last */
    bool had_turn;
    bool is_out; /* it does not apply, or has run out of memory */
};

struct race {
    struct run *run;
    struct search *search;
    struct entrant entrants[ENGINES];
    double beam_width; /* of the widest beam so far, or 0 */
};

static double setting(const struct race *race, int which) {
    return tuned(race->search->tuning, &pipeline_tunables[which]);
}

/* For an engine that keeps every set. Exponential growth past the memory leaves it a last resort,
 * behind one that at least improves the word. */
static double expect_of_lists(const struct race *race, enum engine engine) {
    const struct turn *turn = &race->entrants[engine].turn;
    double work = turn_forecast(turn, race->search->upper);
    bool fits = work <= WORK_A_BYTE * (double)race->search->budget->limit;
    return fits || turn_is_flat(turn) ? work : fmax(work, LAST_RESORT);
}

static double expect_of_history(const struct race *race) {
    return expect_of_lists(race, HISTORY);
}

/* Without the bitmap it gains nothing on lists that grow exponentially. */
static double expect_of_subsets(const struct race *race) {
    const struct entrant *subsets = &race->entrants[SUBSETS];
    double worst = subsets_cost(race->search);
    if (subsets->had_turn)
        return fmin(worst, expect_of_lists(race, SUBSETS));
    if (isfinite(worst))
        return fmin(worst, expect_of_history(race) / BITMAP_SAVING);
    if (turn_is_flat(&race->entrants[HISTORY].turn))
        return expect_of_history(race) / HASHED_SAVING;
    return INFINITY;
}

/* Its bound comes close to the threshold early, and each letter is dear. So it is judged by the
 * work to get halfway to the best word. */
static double tuples_halfway(const struct tuples *engine, double spent) {
    double left = tuples_work_left(engine);
    return fmin(left, sqrt(left * spent));
}

static double expect_of_tuples(const struct race *race) {
    const struct entrant *tuples = &race->entrants[TUPLES];
    if (!tuples->had_turn)
        return tuples_opening_work(race->search);
    if (!tuples->turn.engine)
        return turn_forecast(&tuples->turn, race->search->upper);
    return tuples_halfway(tuples->turn.engine, tuples->turn.spent);
}

/* Where lists grow exponentially, layered tends to beat history, whose early forecasts are low.
 * That does not hold where letters move states only a little. */
static bool layered_outruns_history(const struct race *race) {
    return !turn_is_flat(&race->entrants[HISTORY].turn) && race->entrants[TUPLES].is_out;
}

/* Until it has made its own plan. */
static double guess_layered(const struct race *race, double length) {
    double guess = beam_guess_work(race->search, length);
    if (layered_outruns_history(race))
        guess = fmin(guess, expect_of_history(race));
    return guess / GUESS_SAVING;
}

/* Layered keeps no history, so on very long words it meets the same sets again and again. */
static double expect_of_layered(const struct race *race) {
    const struct search *search = race->search;
    double upper = (double)search->upper;
    if (search->upper == SYNCHRO_NO_WORD)
        return INFINITY;
    if (race->beam_width == 0) {
        double length = fmax((double)search->lower, upper / BEAM_SAVING);
        return first_beam_work(search) + guess_layered(race, length);
    }
    double guess = beam_guess_work(search, upper);
    if (upper > search->question.automaton->states && guess > setting(race, HOPELESS_WORK))
        return INFINITY;
    if (race->entrants[LAYERED].had_turn)
        return turn_forecast(&race->entrants[LAYERED].turn, search->upper);
    return guess_layered(race, upper);
}

static double threads_of(const struct race *race, enum engine engine) {
    bool is_serial = engine == HISTORY || (engine == SUBSETS && !subsets_fits(race->search));
    return is_serial ? 1 : pool_threads(race->search->pool);
}

/* The work that each of the engine's threads has still to do. */
static double expect(const struct race *race, enum engine engine) {
    static double (*const expectations[ENGINES])(const struct race *) = {
        expect_of_history, expect_of_subsets, expect_of_tuples, expect_of_layered};
    if (race->entrants[engine].is_out)
        return INFINITY;
    return expectations[engine](race) / threads_of(race, engine);
}

/* ENGINES if none is left. */
static enum engine favourite(const struct race *race) {
    enum engine best = ENGINES;
    double least = INFINITY;
    for (enum engine engine = HISTORY; engine < ENGINES; engine++) {
        double work = expect(race, engine);
        if (work < least) {
            best = engine;
            least = work;
        }
    }
    return best;
}

/* The least that any other engine expects. */
static double rival_of(const struct race *race, enum engine best) {
    double least = INFINITY;
    for (enum engine engine = HISTORY; engine < ENGINES; engine++) {
        double work = expect(race, engine);
        if (best == LAYERED && engine == HISTORY && layered_outruns_history(race))
            work *= GUESS_SAVING;
        if (engine != best)
            least = fmin(least, work);
    }
    return least;
}

/* It goes on in steps of a quarter of what it has done. */
static synchro_code continue_tuples(struct search *search, double least_step,
                                    synchro_error *error) {
    struct turn *turn = search->turn;
    struct tuples *engine = turn->engine;
    synchro_code code = SYNCHRO_OK;
    if (!engine)
        turn->spent = 0;
    while (!turn->gave_way) {
        double step = fmax(least_step, turn->spent / 4);
        code = tuples_turn(&engine, search, step, error);
        turn->spent += step;
        if (code || search_settled(search) || search_stopped(search))
            break;
        if (turn->spent >= turn->free_work)
            turn_allows_plan(turn, tuples_halfway(engine, turn->spent), search->upper);
    }
    const struct budget *budget = search->budget;
    if (!turn->gave_way || budget->used > budget->limit / WAITING_PARTS) {
        tuples_close(engine);
        engine = NULL;
    }
    turn->engine = engine;
    return code;
}

static void run_engine(struct race *race, enum engine engine) {
    struct run *run = race->run;
    if (engine == HISTORY) {
        run_stage(run, "history");
    } else if (engine == SUBSETS) {
        run_stage(run, "subsets");
    } else if (engine == TUPLES) {
        double step = fmax(setting(race, LEAST_TURN), tuples_opening_work(race->search));
        run_stage_with_width(run, "tuples", continue_tuples, step);
    } else {
        race->beam_width = run_second_beam(run, race->beam_width);
        run_layered(run, race->beam_width);
    }
}

/* Each turn gets at least twice as far as the engine's last, so the race ends. */
static void take_turn(struct race *race, enum engine engine, double free_work, double rival) {
    struct entrant *entrant = &race->entrants[engine];
    struct turn *turn = &entrant->turn;
    turn->free_work = fmax(free_work, fmax(setting(race, LEAST_TURN), 2 * turn->spent));
    turn->rival = rival * threads_of(race, engine);
    if (engine == SUBSETS && subsets_cost(race->search) <= turn->rival)
        turn->rival = INFINITY;
    turn->flatness = tuned(race->search->tuning, &history_tunables[HISTORY_PROBE_FLATNESS]);
    turn->growth = (struct growth){0};
    turn->gave_way = false;

    race->search->turn = turn;
    run_engine(race, engine);
    race->search->turn = NULL;
    entrant->had_turn = true;
    entrant->is_out = !turn->gave_way;
}

/* The work on which the engine's growth was judged; infinite if more would tell nothing. */
static double measured_work(const struct race *race, enum engine engine) {
    const struct turn *last = &race->entrants[engine].turn;
    if (engine == LAYERED || !isfinite(expect(race, engine)))
        return INFINITY;
    return fmax(fmax(last->free_work, last->spent), setting(race, LEAST_TURN));
}

/* Gives a longer turn to the engine that is least known, and says whether that was due. The turns
 * grow by degrees, since any of them may settle the question. */
static bool measure(struct race *race, enum engine best, double free_work) {
    enum engine least_known = best;
    for (enum engine engine = HISTORY; engine < ENGINES; engine++)
        if (TURN_GROWTH * measured_work(race, engine) < measured_work(race, least_known))
            least_known = engine;
    double measured = measured_work(race, least_known);
    if (free_work < TURN_GROWTH * measured)
        return false;
    double work = fmin(free_work, STAKE_GROWTH * measured);
    take_turn(race, least_known, work, least_known == best ? work : expect(race, best));
    return true;
}

/* Before the favourite starts, a share of its work goes to finding something better. */
static void advance(struct race *race, enum engine best) {
    double stake = expect(race, best);
    double share = tuned(race->search->tuning, &history_tunables[HISTORY_PROBE_SHARE]);
    double free_work = fmin(share * stake, MOST_FREE_WORK);
    /* The others need no short word, but a long run that is stopped should have one. */
    bool beam_is_due = best == LAYERED || first_beam_work(race->search) <= share * share * stake;
    if (race->beam_width == 0 && beam_is_due) {
        race->beam_width = run_first_beam(race->run);
        return;
    }
    bool took_turn = measure(race, best, free_work);
    if (took_turn)
        return;
    double rival = rival_of(race, best);
    double bar = rival * setting(race, LOYALTY);
    /* The others were measured for this stake, so a much higher one calls for a new look. */
    if (isfinite(rival) && best != LAYERED && free_work < MOST_FREE_WORK)
        bar = fmin(bar, STAKE_GROWTH * fmax(stake, setting(race, LEAST_TURN) / share));
    take_turn(race, best, free_work, bar);
}

static void probe(struct race *race) {
    struct entrant *history = &race->entrants[HISTORY];
    history->turn = history_probe_turn(race->search);
    race->search->turn = &history->turn;
    run_stage(race->run, "history-probe");
    race->search->turn = NULL;
    history->had_turn = true;
    history->is_out = !history->turn.gave_way;
}

void race_engines(struct run *run) {
    struct search *search = &run->search;
    if (run_over(run))
        return;
    struct race race = {.run = run, .search = search};
    double farthest_pair = search->pairs ? search->pairs->farthest : 0;
    probe(&race);
    seek_any_word(run);
    race.entrants[TUPLES].is_out =
        search->upper == SYNCHRO_NO_WORD || !tuples_look_promising(search, farthest_pair);
    while (!run_over(run)) {
        enum engine best = favourite(&race);
        if (best == ENGINES)
            break;
        advance(&race, best);
    }
    tuples_close(race.entrants[TUPLES].turn.engine);
    /* Out of turn, it goes on when the memory is full. */
    run_stage(run, "history");
}
