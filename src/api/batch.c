/* A batch gives each automaton one of two ways: an attempt at a desk, beside others, or the whole
 * solver, as synchro_solve does. Limits, devices, ranks and resuming exist only in the second, and
 * every automaton whose attempt yields nothing takes it when its turn comes. */
#include "api/batch.h"

#include "api/desks.h"
#include "api/result.h"
#include "base/error.h"
#include "base/util.h"
#include "device/devices.h"

#include <stdlib.h>

/* The longest attempt: more keeps one thread on each of harder automata, which is the most
 * efficient, and loses more when it has to be given up. */
static const double ATTEMPT_SECONDS = 0.5;
/* The same where a device or other ranks stand idle meanwhile. */
static const double HASTY_ATTEMPT_SECONDS = 0.02;

enum {
    /* An attempt may take one part in this many of the time limit. */
    TIME_LIMIT_DIVISOR = 4,
    /* The desks close while automata typically take more than such a part of the longest attempt.
     */
    TYPICAL_DIVISOR = 3,
    /* About how many of the latest automata make up what is typical. */
    REMEMBERED = 4,
    /* What all threads gain over one, at most, on an automaton that a desk might have solved. */
    MOST_SPEED_UP = 4,
};

struct synchro_batch {
    synchro_solver *solver;
    struct desks *desks;
    double typical_seconds; /* on one thread */
    bool past_checkpoint;   /* some automaton had no record there, so later ones have none */
};

static double attempt_seconds(const synchro_solver *solver) {
    double seconds = ATTEMPT_SECONDS;
    if (solver->helpers || devices_in_use(solver->devices))
        seconds = HASTY_ATTEMPT_SECONDS;
    if (solver->options.time_limit > 0)
        seconds = MIN(seconds, solver->options.time_limit / TIME_LIMIT_DIVISOR);
    return seconds;
}

static bool desks_suit(const synchro_batch *batch) {
    const synchro_solver *solver = batch->solver;
    if (pool_threads(solver->pool) == 1 || devices_asked(solver->devices))
        return false;
    if (solver->options.beam_adapts || !batch->past_checkpoint)
        return false;
    return batch->typical_seconds <= attempt_seconds(solver) / TYPICAL_DIVISOR;
}

/* Chooses the way of the automata that follow. One hard automaton alone does not change it. */
static void learn_from(synchro_batch *batch, const synchro_result *result, unsigned speed_up) {
    double longest = attempt_seconds(batch->solver);
    double seconds = MIN(result->seconds * speed_up, longest);
    batch->typical_seconds += (seconds - batch->typical_seconds) / REMEMBERED;
    batch->past_checkpoint |= !result_of(result)->resumed;
    if (!desks_suit(batch))
        desks_close(batch->desks);
    else if (!desks_are_open(batch->desks))
        desks_open(batch->desks, longest);
}

/* For an automaton that was cancelled before the whole solver got it. */
static int cancel_again(const synchro_progress *progress, void *context) {
    const synchro_solver *solver = context;
    solver->callback(progress, solver->user);
    return true;
}

static synchro_result *solve_whole(synchro_batch *batch, const struct queue_head *head,
                                   synchro_error *error) {
    synchro_solver *solver = batch->solver;
    desks_close(batch->desks);
    struct solver_task task = {head->automaton, desks_bytes(batch->desks), solver->callback,
                               solver->user};
    if (head->cancelled && solver->callback) {
        task.callback = cancel_again;
        task.user = solver;
    }
    synchro_result *result = solver_perform(solver, &task, error);
    if (result && !head->cancelled)
        learn_from(batch, result, MIN(pool_threads(solver->pool), MOST_SPEED_UP));
    return result;
}

static void pass_on_warning(const synchro_solver *solver, const synchro_result *result) {
    synchro_progress progress = {.stage = result->engine,
                                 .lower = result->lower,
                                 .upper = result->upper,
                                 .share = -1,
                                 .seconds = result->seconds,
                                 .warning = checkpoint_take_warning(solver->checkpoint)};
    if (progress.warning)
        solver->callback(&progress, solver->user);
}

/* Records enter the checkpoint in the order of the input. False if it knows the automaton already,
 * or refuses it. */
static bool enter_in_checkpoint(const synchro_solver *solver, struct queue_head *head) {
    if (!solver->checkpoint)
        return true;
    if (!resume_enter(solver->checkpoint, &head->attempt.record))
        return false;
    if (head->cancelled)
        checkpoint_flush(solver->checkpoint, NULL);
    if (solver->callback)
        pass_on_warning(solver, head->attempt.result);
    return true;
}

static synchro_result *result_for(synchro_batch *batch, struct queue_head *head,
                                  synchro_error *error) {
    const synchro_error *failure = head->attempt.failure;
    if (failure) {
        error_set(error, failure->code, "%s", failure->message);
        return NULL;
    }
    synchro_result *result = head->attempt.result;
    if (!result || !enter_in_checkpoint(batch->solver, head))
        return solve_whole(batch, head, error);
    head->attempt.result = NULL;
    learn_from(batch, result, 1);
    return result;
}

synchro_result *synchro_batch_next(synchro_batch *batch, synchro_error *error) {
    if (!synchro_batch_pending(batch)) {
        error_set(error, SYNCHRO_ERROR_USAGE, "no automaton is pending in the batch");
        return NULL;
    }
    struct queue_head head = desks_pop(batch->desks);
    synchro_result *result = result_for(batch, &head, error);
    attempt_free(&head.attempt);
    return result;
}

synchro_code synchro_batch_submit(synchro_batch *batch, const synchro_automaton *automaton,
                                  synchro_error *error) {
    if (!batch || !automaton)
        return fail(error, SYNCHRO_ERROR_USAGE, "the %s is NULL", batch ? "automaton" : "batch");
    if (!desks_have_room(batch->desks))
        return fail(error, SYNCHRO_ERROR_USAGE, "the batch is full: take a result first");
    desks_push(batch->desks, automaton);
    return SYNCHRO_OK;
}

int synchro_batch_has_room(const synchro_batch *batch) {
    return batch && desks_have_room(batch->desks);
}

size_t synchro_batch_pending(const synchro_batch *batch) {
    return batch ? desks_pending(batch->desks) : 0;
}

/* A checkpoint may still refuse the result of an attempt, and have the automaton solved again. */
int synchro_batch_is_ready(const synchro_batch *batch) {
    return batch && !batch->solver->checkpoint && desks_head_is_solved(batch->desks);
}

size_t batch_capacity(const synchro_batch *batch) {
    return desks_capacity(batch->desks);
}

synchro_batch *synchro_batch_new(synchro_solver *solver, synchro_error *error) {
    if (solver_check_free(solver, error))
        return NULL;
    if (solver_prepare(solver, error))
        return NULL;
    synchro_batch *batch = malloc(sizeof *batch);
    if (batch)
        *batch = (synchro_batch){.solver = solver, .desks = desks_new(solver)};
    if (!batch || !batch->desks) {
        free(batch);
        (void)fail_memory(error, "the batch");
        return NULL;
    }
    solver->in_batch = true;
    return batch;
}

void synchro_batch_free(synchro_batch *batch) {
    if (!batch)
        return;
    desks_free(batch->desks);
    batch->solver->in_batch = false;
    free(batch);
}
