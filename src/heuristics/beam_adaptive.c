/* How wide a beam is worth: a bound that is one too high costs the exact search a quarter more. */
#include "heuristics/beam.h"

#include "base/util.h"
#include "sets/list.h"

#include <math.h>

enum { LEAST_GROWTH = 3, MOST_GROWTH = 16 };

static double setting(const struct search *search, const char *name) {
    return tuned(search->tuning, tunable_find(beam_tunables, name));
}

double beam_guess_work(const struct search *search, double length) {
    return 12 * pow(search->question.automaton->letters, 0.55 * length);
}

double beam_pass_work(const struct search *search, double width) {
    const synchro_automaton *automaton = search->question.automaton;
    double states = automaton->states;
    double steps = search->upper == SYNCHRO_NO_WORD ? states * states : (double)search->upper;
    return width * steps * automaton->letters * (25 + 10.0 * set_limbs(automaton->states));
}

/* It widens by degrees, since each letter saved makes the next pass cheaper and narrower. */
double beam_next_width(const struct search *search, double exact_work, double width) {
    const synchro_automaton *automaton = search->question.automaton;
    double n = automaton->states;
    double each = beam_pass_work(search, 1);
    /* Half of a pass stays on one thread, whereas the exact search spreads over all. */
    double share = setting(search, "beam.share") * 2 / (1 + pool_threads(search->pool));
    double wanted = MIN(share * exact_work / each, n * n * log2(n + 1));
    if (!(wanted >= LEAST_GROWTH * width))
        return 0;
    return wanted > 2 * MOST_GROWTH * width ? MIN(MOST_GROWTH * width, wanted / 8) : wanted;
}

/* No exact search follows on a large automaton, so a share of its work would be no limit. */
static double widest_affordable(const struct search *search) {
    return fmax(1, setting(search, "beam.most-work") / beam_pass_work(search, 1));
}

synchro_code beam_adaptive(struct search *search, synchro_error *error) {
    double width = fmin(setting(search, "beam.first-width"), widest_affordable(search));
    for (;;) {
        synchro_code code = beam_tuned_pass(search, width, error);
        if (code || search->upper == SYNCHRO_NO_WORD || search_settled(search) ||
            search_stopped(search))
            return code;
        double exact_work = beam_guess_work(search, (double)search->upper);
        double wider = fmin(beam_next_width(search, exact_work, width), widest_affordable(search));
        if (wider < LEAST_GROWTH * width)
            return SYNCHRO_OK;
        width = wider;
    }
}
