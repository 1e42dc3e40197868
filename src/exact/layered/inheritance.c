#include "exact/layered/inheritance.h"

#include "base/util.h"
#include "exact/layered/backward.h"
#include "exact/layered/tuning.h"

#include <stdio.h>

/* Refuted chunks are certain and planned work is not, so they are given up only for this factor. */
enum { FRESH_START_GAIN = 3 };

bool inheritance_exists(const struct search *search) {
    const struct ledger *ledger = search->ledger;
    return ledger && ledger->count && !ledger->unusable && ledger->length >= search->lower;
}

void inheritance_forgo(struct search *search, const char *cause) {
    char warning[200];
    snprintf(warning, sizeof warning, "the checkpoint's chunks %s, so they are searched again",
             cause);
    search->ledger->unusable = true;
    if (search->ledger->inherited)
        search_warn(search, warning);
}

static bool division_serves(const struct search *search, uint64_t length) {
    const struct ledger *ledger = search->ledger;
    const struct cut *cut = &ledger->cut;
    uint64_t forward = (uint64_t)cut->division.base_letters + cut->division.steps;
    return length == ledger->length && forward + cut->tail + cut->letters < length &&
           shape_can_follow(&cut->division, search->question.automaton->letters);
}

bool inheritance_take(struct search *search, uint64_t *length, struct cut *cut) {
    if (!inheritance_exists(search))
        return false;
    const struct ledger *ledger = search->ledger;
    if (ledger->length != *length && !question_pads(&search->question))
        return false;
    uint64_t shorter = MIN(*length, ledger->length);
    if (ledger->cut.division.parts && !division_serves(search, shorter)) {
        inheritance_forgo(search, "are for the cores of another length");
        return false;
    }
    if ((uint64_t)ledger->cut.tail + ledger->cut.letters >= shorter) {
        inheritance_forgo(search, "are longer than the words still in question");
        return false;
    }
    *length = shorter;
    *cut = ledger->cut;
    return true;
}

static double work_left(const struct pass *pass) {
    const struct ledger *ledger = pass->search->ledger;
    size_t open = 0;
    for (size_t i = 0; i < ledger->count; i++)
        open += !ledger->refuted[i];
    return pass->shape.work * (double)open / (double)ledger->count;
}

static bool fresh_start_beats(const struct pass *pass, double work) {
    struct pass fresh;
    pass_open(&fresh, pass->search, pass->length, NULL, NULL);
    pass_frame(&fresh);
    pass_shape(&fresh);
    bool beats = !pass_is_over(&fresh) && FRESH_START_GAIN * fresh.shape.work < work;
    pass_close(&fresh, NULL);
    return beats;
}

/* A stored cut caps the forward steps, and fixes the parts. If it was made for less memory or more
 * ranks, the chunks that it leaves open may cost more than all the chunks of a free plan. */
void inheritance_weigh(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    double work = work_left(pass);
    int64_t depth = backward_depth(&pass->frame, pass->shape.steps, pass->length);
    bool capped =
        depth <= pass->cut->letters + 1 || pass->cut->division.parts || pass->shape.cramped;
    if (!capped || work <= layered_tuned(pass->search, LADDER_WORK))
        return;
    if (fresh_start_beats(pass, work)) {
        inheritance_forgo(pass->search, "would force a much slower plan");
        pass->ended = true;
    }
}
