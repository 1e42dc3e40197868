#include "api/verify.h"

#include "api/solver.h"
#include "base/error.h"
#include "plan/replay.h"

#include <inttypes.h>
#include <stdlib.h>

synchro_code verify_goal(struct goal *goal, const synchro_solver *solver,
                         const synchro_automaton *automaton, synchro_error *error) {
    *goal = (struct goal){0};
    if (!solver || !automaton)
        return fail(error, SYNCHRO_ERROR_USAGE, "the %s is NULL", solver ? "automaton" : "solver");
    synchro_code code = options_check(&solver->options, error);
    if (code)
        return code;
    return goal_init(goal, automaton, &solver->options.goal, error);
}

static synchro_code check_letters(const synchro_automaton *automaton, const uint32_t *word,
                                  uint64_t length, synchro_error *error) {
    if (length && !word)
        return fail(error, SYNCHRO_ERROR_USAGE, "the word is NULL");
    for (uint64_t i = 0; i < length; i++)
        if (word[i] >= automaton->letters)
            return fail(error, SYNCHRO_ERROR_USAGE, "step %" PRIu64 ": no letter %" PRIu32, i + 1,
                        word[i]);
    return SYNCHRO_OK;
}

/* Takes the states from the replay. */
static synchro_verdict *verdict_of(struct replay *replay, synchro_error *error) {
    synchro_verdict *verdict = malloc(sizeof *verdict);
    if (!verdict) {
        (void)fail_memory(error, "the verdict");
        return NULL;
    }
    replay_sort(replay);
    *verdict = (synchro_verdict){.resets = replay_verdict(replay) == VERDICT_RESETS,
                                 .applied = replay->steps,
                                 .states = replay->states,
                                 .state_count = replay->count,
                                 .undefined_on = replay->blocked_at};
    replay->states = NULL;
    return verdict;
}

synchro_verdict *verify_word(const struct goal *goal, const uint32_t *word, uint64_t length,
                             synchro_error *error) {
    if (check_letters(goal->automaton, word, length, error))
        return NULL;
    struct replay replay;
    synchro_verdict *verdict = NULL;
    if (!replay_begin(&replay, goal, error)) {
        replay_word(&replay, word, length);
        verdict = verdict_of(&replay, error);
    }
    replay_end(&replay);
    return verdict;
}

synchro_verdict *synchro_verify(const synchro_solver *solver, const synchro_automaton *automaton,
                                const uint32_t *word, uint64_t length, synchro_error *error) {
    struct goal goal;
    synchro_verdict *verdict = NULL;
    if (!verify_goal(&goal, solver, automaton, error))
        verdict = verify_word(&goal, word, length, error);
    goal_free(&goal);
    return verdict;
}

void synchro_verdict_free(synchro_verdict *verdict) {
    if (verdict)
        free((void *)verdict->states);
    free(verdict);
}
