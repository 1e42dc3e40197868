#include "exact/layered/layered.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/inheritance.h"
#include "exact/layered/tuning.h"
#include "heuristics/beam.h"
#include "search/turn.h"

#include <math.h>

/* A pass waits for a shorter one only if that leaves this many times its own memory. */
enum { WAITING_ROOM = 16 };

static void make_way(struct pass *pass, size_t memory_before, double *beam_width,
                     uint64_t *next_length);
static void run_shorter_passes(struct pass *pass, size_t memory_before, double *beam_width,
                               uint64_t *next_length);

/* The five steps of docs/algorithm.md. They look for words of the pass's length, and raise the
 * lower bound past it if there is none. Every shorter length must be refuted, or follow by padding.
 */
static void run_pass(struct pass *pass, double *beam_width, uint64_t *next_length) {
    size_t memory_before = budget_left(pass->search->budget);
    pass_frame(pass);
    pass_shape(pass);
    pass_forecast(pass);
    if (!pass->cut)
        make_way(pass, memory_before, beam_width, next_length);
    else if (!pass->remote_queue)
        inheritance_weigh(pass);
    pass_refine(pass);
    if (!pass->cut) /* fewer steps may need a longer length refuted */
        run_shorter_passes(pass, memory_before, beam_width, next_length);
    do {
        pass_share(pass);
        pass_cover(pass);
        while (pass_take_part(pass)) {
            pass_index(pass);
            pass_search_backward(pass);
        }
    } while (pass_shrink(pass));
    pass_conclude(pass);
}

/* Spends a small share of the planned work on beams. A beam that lacks memory has only missed its
 * chance. */
static void widen_beam(struct pass *pass, double *beam_width) {
    struct search *search = pass->search;
    const char *stage = search->stage;
    search->stage = "beam";
    while (search->upper == pass->length + 1 && !pass_is_over(pass)) {
        double width = beam_next_width(search, pass_own_work(pass), *beam_width);
        if (width <= 0)
            break;
        *beam_width = width;
        beam_tuned_pass(search, width, &pass->failure);
    }
    search->stage = stage;
    search->share = 0;
    if (pass->failure.code == SYNCHRO_ERROR_MEMORY)
        pass->failure.code = SYNCHRO_OK;
}

/* The length to refute before the pass's own, or 0. Ghosts need one; a long search takes one that
 * costs about a sixtieth as much, to have a good lower bound if it is stopped. */
static uint64_t shorter_length_first(const struct pass *pass) {
    const struct search *search = pass->search;
    uint64_t letters = pass->length;
    if (pass->shape.work > layered_tuned(search, LADDER_WORK))
        letters = (uint64_t)ceil(7.5 / log(MAX(search->question.automaton->letters, 2)));
    if (frame_has_ghosts(&pass->frame))
        letters = MIN(letters, pass->shape.steps + 1);
    return pass->length >= search->lower + letters ? pass->length - letters : 0;
}

/* The pass ends if they find a word; or, naming the shorter length in `next_length`, if it is too
 * large to wait. */
static void run_shorter_passes(struct pass *pass, size_t memory_before, double *beam_width,
                               uint64_t *next_length) {
    struct search *search = pass->search;
    size_t left = budget_left(search->budget);
    bool can_wait = memory_before - MIN(memory_before, left) <= left / WAITING_ROOM;
    while (!pass_is_over(pass) && shorter_length_first(pass)) {
        if (!can_wait) {
            *next_length = shorter_length_first(pass);
            pass->ended = true;
            return;
        }
        struct pass shorter;
        pass_open(&shorter, search, shorter_length_first(pass), NULL, NULL);
        run_pass(&shorter, beam_width, next_length);
        pass_close(&shorter, &pass->failure);
        search->share = 0;
        pass->ended = search->upper <= pass->length || *next_length || inheritance_exists(search);
        pass->ended |= turn_is_over(search->turn);
    }
}

/* Before its costly steps, a pass makes way for other engines, wider beams and shorter lengths. */
static void make_way(struct pass *pass, size_t memory_before, double *beam_width,
                     uint64_t *next_length) {
    if (pass_is_over(pass))
        return;
    struct search *search = pass->search;
    if (!turn_allows_plan(search->turn, pass->shape.work, search->upper)) {
        search->forecast.length = 0;
        pass->ended = true;
        return;
    }
    widen_beam(pass, beam_width);
    pass->ended = search->upper <= pass->length;
    run_shorter_passes(pass, memory_before, beam_width, next_length);
}

/* Without padding, or without a word, each length is tested in turn. */
static uint64_t choose_length(const struct search *search, uint64_t wanted) {
    if (!question_pads(&search->question) || search->upper == SYNCHRO_NO_WORD)
        return search->lower;
    return wanted ? wanted : search->upper - 1;
}

static synchro_code run_passes(struct search *search, double beam_width, synchro_error *error) {
    uint64_t next_length = 0;
    while (!search_settled(search) && !search_stopped(search) && !turn_is_over(search->turn)) {
        uint64_t length = choose_length(search, next_length);
        next_length = 0;
        search->share = 0;
        struct cut cut;
        bool inherits = inheritance_take(search, &length, &cut);
        struct pass pass;
        pass_open(&pass, search, length, inherits ? &cut : NULL, NULL);
        run_pass(&pass, &beam_width, &next_length);
        synchro_code code = pass_close(&pass, error);
        if (code)
            search->forecast.length = 0;
        if (code == SYNCHRO_ERROR_MEMORY && inherits)
            inheritance_forgo(search, "need more memory than there is");
        else if (code)
            return code;
    }
    return SYNCHRO_OK;
}

synchro_code layered_search_after_beam(struct search *search, double beam_width,
                                       synchro_error *error) {
    if (search->question.dropping)
        return fail(error, SYNCHRO_ERROR_USAGE, "the layered engine cannot let states drop out");
    if (question_answered_by(&search->question, NULL, 0))
        return search_offer(search, NULL, 0, error);
    search_raise_lower(search, 1);
    struct ledger *ledger = search->ledger;
    if (!ledger)
        return run_passes(search, beam_width, error);
    double began = clock_seconds();
    double backward_before = ledger->effort.backward_seconds;
    synchro_code code = run_passes(search, beam_width, error);
    double backward = ledger->effort.backward_seconds - backward_before;
    ledger->effort.forward_seconds += clock_seconds() - began - backward;
    return code;
}

synchro_code layered_search(struct search *search, synchro_error *error) {
    return layered_search_after_beam(search, layered_tuned(search, FIRST_BEAM), error);
}

synchro_code layered_assist(struct search *search, struct remote_queue *remote_queue,
                            struct cut cut, uint64_t length, synchro_error *error) {
    struct pass pass;
    pass_open(&pass, search, length, &cut, remote_queue);
    double beam_width = 0;
    uint64_t next_length = 0;
    run_pass(&pass, &beam_width, &next_length);
    return pass_close(&pass, error);
}
