#include "plan/layered_steps.h"

#include "exact/layered/tuning.h"
#include "exact/subsets/subsets.h"
#include "heuristics/beam.h"
#include "plan/pipeline.h"

#include <math.h>

enum { SECOND_BEAM_GROWTH = 16 };

static bool has_word(const struct run *run) {
    return run->search.upper != SYNCHRO_NO_WORD;
}

/* A variant without a greedy word may have no word at all, so this beam gives up early. */
void seek_any_word(struct run *run) {
    double steps = tuned(&run->tuning, &pipeline_tunables[BLIND_STEPS]);
    if (!has_word(run))
        run_stage_within(run, "beam", (uint64_t)(steps * run->search.question.automaton->states));
}

double first_beam_work(const struct search *search) {
    return beam_pass_work(search, layered_tuned(search, FIRST_BEAM));
}

double run_first_beam(struct run *run) {
    double width = layered_tuned(&run->search, FIRST_BEAM);
    if (has_word(run))
        run_stage_with_width(run, "beam", beam_tuned_pass, width);
    return width;
}

double run_second_beam(struct run *run, double width) {
    const struct search *search = &run->search;
    if (!has_word(run) || width > layered_tuned(search, FIRST_BEAM) || subsets_fits(search))
        return width;
    double work = beam_guess_work(search, (double)search->upper);
    double wider = fmin(beam_next_width(search, work, width), SECOND_BEAM_GROWTH * width);
    if (wider <= 0)
        return width;
    run_stage_with_width(run, "beam", beam_tuned_pass, wider);
    return wider;
}

void run_layered(struct run *run, double beam_width) {
    if (has_word(run))
        run_stage_with_width(run, "layered", layered_search_after_beam, beam_width);
}
