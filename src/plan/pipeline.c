#include "plan/pipeline.h"

#include "device/devices.h"
#include "exact/short_words/short_words.h"
#include "exact/subsets/subsets.h"
#include "plan/layered_steps.h"
#include "plan/race.h"

/* A worst case of subsets that no other start could save much of. */
enum { QUICK_WORK = 200000 };

const struct tunable pipeline_tunables[] = {
    [FEW_STATES] = {"auto.few-states", 12, 0, 64, "up to this many states, subsets goes first"},
    [HOPELESS_WORK] = {"auto.hopeless", 1e17, 0, 1e300,
                       "work of layered from which history takes words longer than the states"},
    [BLIND_STEPS] = {"auto.blind-steps", 4, 0, 1e9,
                     "letters a state that the beam tries while no word is known"},
    [LOYALTY] = {"auto.loyalty", 3, 1.1, 1e300,
                 "an engine gives way once it expects this many times the work of another: fewer "
                 "fresh starts, and longer with the wrong one"},
    [LEAST_TURN] = {"auto.least-turn", 5e5, 1, 1e12,
                    "the least work of a turn, in units of about a nanosecond: better forecasts, "
                    "and more work for the losers"},
    {0},
};

static double setting(const struct run *run, int which) {
    return tuned(&run->tuning, &pipeline_tunables[which]);
}

static double states(const struct run *run) {
    return run->search.question.automaton->states;
}

static bool has_word(const struct run *run) {
    return run->search.upper != SYNCHRO_NO_WORD;
}

static void run_auto(struct run *run) {
    if (!has_word(run))
        run_stage_once(run, "best-first");
    if (run->search.question.dropping)
        run_stage(run, "subsets");
    else
        race_engines(run);
}

static void run_layered_alone(struct run *run) {
    seek_any_word(run);
    double beam_width = run_first_beam(run);
    beam_width = run_second_beam(run, beam_width);
    run_layered(run, beam_width);
    if (!has_word(run))
        run_stage(run, "history");
}

/* Most small automata are settled sooner than their pairs are tested. A bound keeps subsets from
 * proving that there is no word, since the pair test can say why. */
static void try_short_answers(struct run *run) {
    if (run->resumed || run->search.question.dropping)
        return;
    if (states(run) <= setting(run, FEW_STATES) && subsets_cost(&run->search) <= QUICK_WORK)
        run_stage_within(run, "subsets", (uint64_t)(states(run) * states(run)));
    else if (short_words_suits(&run->search) && !devices_asked(run->search.devices))
        run_stage_once(run, "short-words");
}

void pipeline_exact(struct run *run, const struct stage *engine) {
    if (engine)
        run_require(run, engine);
    else
        try_short_answers(run);
    run_stage_once(run, "pairs");
    run_stage_once(run, "eppstein");
    if (!engine)
        run_auto(run);
    else if (engine == stage_find("layered"))
        run_layered_alone(run);
    else
        run_stage(run, engine->name);
}

void pipeline_heuristic(struct run *run, const struct stage *heuristic, size_t beam_size,
                        bool beam_adapts) {
    run_require(run, heuristic);
    /* A greedy stage runs its own pair test; ours might offer Eppstein's word in its name. */
    if (heuristic != stage_find("beam")) {
        run_stage(run, heuristic->name);
        return;
    }
    if (beam_size)
        run_tune(run, "beam.width", (double)beam_size);
    run_stage(run, "pairs");
    run_stage(run, "eppstein");
    if (!has_word(run))
        run_stage(run, "best-first");
    if (!has_word(run))
        seek_any_word(run);
    else if (!beam_adapts)
        run_stage(run, "beam");
    if (has_word(run) && beam_adapts)
        run_stage(run, "beam-adaptive");
}
