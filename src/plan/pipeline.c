#include "plan/pipeline.h"

#include "device/devices.h"
#include "exact/layered/tuning.h"
#include "exact/short_words/short_words.h"
#include "exact/subsets/subsets.h"
#include "heuristics/beam.h"

#include <math.h>

enum { SECOND_BEAM_GROWTH = 16 };
/* A worst case of subsets that no other start could save much of. */
enum { QUICK_WORK = 200000 };
enum { FEW_STATES, HOPELESS_WORK, BLIND_STEPS };

const struct tunable pipeline_tunables[] = {
    [FEW_STATES] = {"auto.few-states", 12, 0, 64, "up to this many states, subsets always runs"},
    [HOPELESS_WORK] = {"auto.hopeless", 1e17, 0, 1e300,
                       "work of layered from which history takes words longer than the states"},
    [BLIND_STEPS] = {"auto.blind-steps", 4, 0, 1e9,
                     "letters a state that the beam tries while no word is known"},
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

/* A variant without a greedy word may have no word at all, so this beam gives up early. */
static void seek_any_word(struct run *run) {
    if (!has_word(run))
        run_stage_within(run, "beam", (uint64_t)(setting(run, BLIND_STEPS) * states(run)));
}

/* A narrow pass, and one more if the bound promises much work. Returns the last width. The engine
 * widens the beam further itself, once it has measured that work. */
static double run_first_beam(struct run *run) {
    double width = tuned(&run->tuning, &layered_tunables[FIRST_BEAM]);
    seek_any_word(run);
    if (!has_word(run))
        return width;
    run_stage_with_width(run, "beam", beam_tuned_pass, width);
    double work = beam_guess_work(&run->search, (double)run->search.upper);
    double wider = fmin(beam_next_width(&run->search, work, width), SECOND_BEAM_GROWTH * width);
    if (wider <= 0 || subsets_fits(&run->search))
        return width;
    run_stage_with_width(run, "beam", beam_tuned_pass, wider);
    return wider;
}

static void run_layered(struct run *run, double beam_width) {
    if (has_word(run))
        run_stage_with_width(run, "layered", layered_search_after_beam, beam_width);
}

/* The cost of subsets depends on the states alone, and that of layered on the word's length. With
 * so few states, layered takes about a twelfth of the guess, in the units of subsets. */
static bool prefers_subsets(const struct run *run, double length) {
    return subsets_fits(&run->search) &&
           (states(run) <= setting(run, FEW_STATES) ||
            subsets_cost(&run->search) <= beam_guess_work(&run->search, length) / 12);
}

/* Layered keeps no history, so on very long words it meets the same sets again and again. */
static bool prefers_history(const struct run *run) {
    double length = (double)run->search.upper;
    return length > states(run) &&
           beam_guess_work(&run->search, length) > setting(run, HOPELESS_WORK);
}

/* Each engine is reached only if those before it declined or ran out of memory. */
static void run_auto(struct run *run) {
    run_stage_once(run, "history-probe");
    /* A beam seldom takes more than two thirds off a greedy word. */
    if (run->search.question.dropping || prefers_subsets(run, (double)run->search.upper / 3))
        run_stage(run, "subsets");
    double beam_width = run_first_beam(run);
    if (prefers_subsets(run, (double)run->search.upper))
        run_stage_once(run, "subsets");
    if (!prefers_history(run))
        run_layered(run, beam_width);
    if (subsets_fits(&run->search))
        run_stage_once(run, "subsets");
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
    if (!engine) {
        run_auto(run);
    } else if (engine == stage_find("layered")) {
        double beam_width = run_first_beam(run);
        run_layered(run, beam_width);
        if (!has_word(run))
            run_stage(run, "history");
    } else {
        run_stage(run, engine->name);
    }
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
        seek_any_word(run);
    else if (!beam_adapts)
        run_stage(run, "beam");
    if (has_word(run) && beam_adapts)
        run_stage(run, "beam-adaptive");
}
