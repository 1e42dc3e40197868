#include "exact/layered/layered.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/backward.h"
#include "exact/layered/pass.h"
#include "exact/layered/tuning.h"
#include "heuristics/beam.h"

#include <math.h>
#include <stdio.h>

/* Refuted chunks are certain and planned work is not, so they are given up only for this factor. */
enum { FRESH_START_GAIN = 3 };
/* A pass waits for its rung only if that leaves this many times its own memory. */
enum { WAITING_ROOM = 16 };

/* What one call of test_length leaves for the next. */
struct course {
    uint64_t rung;     /* a shorter length to test first, or 0 */
    double beam_width; /* of the widest pass so far */
    /* The planned pass for the longest length, kept open while its rungs are refuted. */
    struct pass top;
    uint64_t top_length; /* 0 if it is closed */
    bool top_is_small;
};

/* Spends a small share of the planned work on beams. True if they lowered the bound. A beam that
 * lacks memory has only missed its chance. */
static bool beam_improves(const struct pass *pass, struct course *course, synchro_code *code,
                          synchro_error *error) {
    struct search *search = pass->frame.search;
    uint64_t upper = search->upper;
    const char *stage = search->stage;
    search->stage = "beam";
    while (!*code && search->upper == upper && !search_stopped(search)) {
        double width = beam_next_width(search, pass->shape.work, course->beam_width);
        if (width <= 0)
            break;
        course->beam_width = width;
        *code = beam_tuned_pass(search, width, error);
    }
    search->stage = stage;
    search->share = 0;
    *code = *code == SYNCHRO_ERROR_MEMORY ? SYNCHRO_OK : *code;
    return search->upper < upper;
}

/* The length to refute before this one, or 0. Ghosts need one; a long search takes one that costs
 * about a sixtieth as much, to have a good lower bound if it is stopped. */
static uint64_t lower_rung(const struct pass *pass, uint64_t length) {
    const struct search *search = pass->frame.search;
    uint64_t letters = length;
    if (pass->shape.work > layered_tuned(search, LADDER_WORK))
        letters = (uint64_t)ceil(7.5 / log(MAX(search->question.automaton->letters, 2)));
    if (frame_has_ghosts(&pass->frame))
        letters = MIN(letters, pass->shape.steps + 1);
    return length >= search->lower + letters ? length - letters : 0;
}

static void forgo_ledger(struct search *search, const char *cause) {
    char warning[200];
    snprintf(warning, sizeof warning, "the checkpoint's chunks %s, so they are searched again",
             cause);
    search->ledger->unusable = true;
    if (search->ledger->inherited)
        search_warn(search, warning);
}

/* A stored cut caps the forward steps. If it was made for less memory or more ranks, the chunks
 * that it leaves open may cost more than all the chunks of a free plan. */
static bool fresh_start_pays(const struct pass *pass, uint64_t length) {
    struct search *search = pass->frame.search;
    const struct ledger *ledger = search->ledger;
    size_t open = 0;
    for (size_t i = 0; i < ledger->count; i++)
        open += !ledger->refuted[i];
    double left = pass->shape.work * (double)open / (double)ledger->count;
    if (left <= layered_tuned(search, LADDER_WORK) ||
        backward_depth(&pass->frame, pass->shape.steps, length) > ledger->cut.letters + 1)
        return false;
    struct pass fresh;
    bool pays = !pass_open(&fresh, search, length, NULL, chunks_ranks(search), NULL) &&
                !search_stopped(search) && pass_has_ends(&fresh) &&
                !pass_plan(&fresh, length, NULL) && !search_stopped(search) &&
                FRESH_START_GAIN * fresh.shape.work < left;
    pass_close(&fresh);
    return pays;
}

/* Opens and plans a pass. False if that leaves nothing to do with it; close it either way. */
static bool prepare(struct pass *pass, struct search *search, uint64_t length,
                    const struct cut *kept, synchro_code *code, synchro_error *error) {
    *code = pass_open(pass, search, length, kept, chunks_ranks(search), error);
    if (*code || search_stopped(search))
        return false;
    if (!pass_has_ends(pass)) {
        search_raise_lower(search, length + 1);
        return false;
    }
    *code = pass_plan(pass, length, error);
    return !*code && !search_stopped(search);
}

/* Looks for words of `length` letters, and raises the lower bound past it if there is none. Every
 * shorter length must be refuted already, or follow by padding. A long search first gives way to a
 * shorter length, which it names in the course. */
static synchro_code run_or_give_way(struct pass *pass, uint64_t length, struct course *course,
                                    synchro_error *error) {
    struct search *search = pass->frame.search;
    synchro_code code = SYNCHRO_OK;
    if (length + 1 == search->upper && beam_improves(pass, course, &code, error))
        return code;
    course->rung = lower_rung(pass, length);
    return course->rung || code || search_stopped(search) ? code
                                                          : pass_run(pass, length, false, error);
}

static void close_top(struct course *course) {
    if (course->top_length)
        pass_close(&course->top);
    course->top_length = 0;
}

static synchro_code test_top(struct search *search, uint64_t length, struct course *course,
                             synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    bool ready = course->top_length && course->top_length == length;
    if (!ready) {
        close_top(course);
        size_t before = budget_left(search->budget);
        ready = prepare(&course->top, search, length, NULL, &code, error);
        size_t left = budget_left(search->budget);
        course->top_length = length;
        course->top_is_small = before - MIN(before, left) <= left / WAITING_ROOM;
    }
    if (ready)
        code = run_or_give_way(&course->top, length, course, error);
    if (!course->rung || !course->top_is_small)
        close_top(course);
    return code;
}

/* With `kept`, it goes on from the ledger, whose cut that is. */
static synchro_code test_length(struct search *search, uint64_t length, const struct cut *kept,
                                struct course *course, synchro_error *error) {
    if (!kept && length + 1 == search->upper)
        return test_top(search, length, course, error);
    struct pass pass;
    synchro_code code = SYNCHRO_OK;
    if (prepare(&pass, search, length, kept, &code, error)) {
        if (!kept)
            code = run_or_give_way(&pass, length, course, error);
        else if (fresh_start_pays(&pass, length))
            forgo_ledger(search, "would force a much slower plan");
        else
            code = pass_run(&pass, length, true, error);
    }
    pass_close(&pass);
    return code;
}

/* Whether the ledger has refuted chunks at a length that is still in question. */
static bool ledger_is_live(const struct search *search) {
    const struct ledger *ledger = search->ledger;
    return ledger && ledger->count && !ledger->unusable && ledger->length >= search->lower;
}

/* Tests `length`, with the ledger's chunks if they hold there. */
static synchro_code take_step(struct search *search, uint64_t length, bool pads,
                              struct course *course, synchro_error *error) {
    if (!ledger_is_live(search) || (!pads && search->ledger->length != length))
        return test_length(search, length, NULL, course, error);
    struct cut cut = search->ledger->cut;
    length = MIN(length, search->ledger->length);
    if ((uint64_t)cut.tail + cut.letters >= length) {
        forgo_ledger(search, "are longer than the words still in question");
        return SYNCHRO_OK;
    }
    synchro_code code = test_length(search, length, &cut, course, error);
    if (code != SYNCHRO_ERROR_MEMORY)
        return code;
    forgo_ledger(search, "need more memory than there is");
    return SYNCHRO_OK;
}

synchro_code layered_search(struct search *search, synchro_error *error) {
    return layered_search_after_beam(search, layered_tuned(search, FIRST_BEAM), error);
}

synchro_code layered_search_after_beam(struct search *search, double beam_width,
                                       synchro_error *error) {
    if (search->question.dropping)
        return fail(error, SYNCHRO_ERROR_USAGE, "the layered engine cannot let states drop out");
    if (question_answered_by(&search->question, NULL, 0))
        return search_offer(search, NULL, 0, error);
    search_raise_lower(search, 1);
    bool pads = question_pads(&search->question);
    struct ledger *ledger = search->ledger;
    double began = clock_seconds(), backward = ledger ? ledger->effort.backward_seconds : 0;
    synchro_code code = SYNCHRO_OK;
    struct course course = {.beam_width = beam_width};
    while (!code && !search_settled(search) && !search_stopped(search)) {
        uint64_t length = course.rung ? course.rung : search->upper - 1;
        if (!pads || search->upper == SYNCHRO_NO_WORD)
            length = search->lower;
        course.rung = 0;
        search->share = 0;
        code = take_step(search, length, pads, &course, error);
    }
    close_top(&course);
    if (ledger)
        ledger->effort.forward_seconds +=
            clock_seconds() - began - (ledger->effort.backward_seconds - backward);
    return code;
}
