#include "solving.h"

#include "base/util.h"

enum { COUNT = 600, HOPELESS_STATES = 1000 };

static synchro_automaton *random_automaton(uint32_t states, uint64_t index) {
    return synchro_automaton_generate("random", states, 2, 1, index, NULL);
}

/* Takes the automata through a batch, and frees the solver. */
static void solve_all(synchro_solver *solver, synchro_automaton **automata, size_t count,
                      synchro_result **results) {
    synchro_error error = {0};
    synchro_batch *batch = synchro_batch_new(solver, &error);
    cr_assert_not_null(batch, "%s", error.message);
    for (size_t submitted = 0, taken = 0; taken < count; taken++) {
        while (submitted < count && synchro_batch_has_room(batch))
            cr_assert_eq(synchro_batch_submit(batch, automata[submitted++], &error), SYNCHRO_OK);
        results[taken] = synchro_batch_next(batch, &error);
        cr_assert_not_null(results[taken], "%s", error.message);
    }
    synchro_batch_free(batch);
    synchro_solver_free(solver);
}

static void free_all(synchro_automaton **automata, synchro_result **results, size_t count) {
    for (size_t i = 0; i < count; i++) {
        synchro_automaton_free(automata[i]);
        synchro_result_free(results[i]);
    }
}

static void assert_as_alone(synchro_solver *alone, const synchro_automaton *automaton,
                            const synchro_result *result) {
    synchro_result *expected = solve_by(alone, automaton);
    cr_assert_eq(result->status, expected->status);
    cr_assert_eq(result->lower, expected->lower);
    cr_assert_eq(result->upper, expected->upper);
    cr_assert_eq(result->note_count, expected->note_count);
    if (expected->word)
        cr_assert_arr_eq(result->word, expected->word, expected->upper * sizeof *expected->word);
    synchro_result_free(expected);
}

Test(batch_threads, results_come_in_order_with_the_words_of_single_solves) {
    synchro_automaton *automata[COUNT];
    synchro_result *results[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        automata[i] = random_automaton(1 + (uint32_t)(mix64(i) % 40), i);
    solve_all(solver_with(OPTIONS("threads", "2")), automata, COUNT, results);
    synchro_solver *alone = solver_with(OPTIONS("threads", "1"));
    for (size_t i = 0; i < COUNT; i++)
        assert_as_alone(alone, automata[i], results[i]);
    synchro_solver_free(alone);
    free_all(automata, results, COUNT);
}

Test(batch_threads, a_hard_one_among_small_ones_gets_the_whole_time_limit) {
    enum { FEW = 40, HARD = 17 };
    synchro_automaton *automata[FEW];
    synchro_result *results[FEW];
    for (size_t i = 0; i < FEW; i++)
        automata[i] = i == HARD ? random_automaton(HOPELESS_STATES, 0) : random_automaton(8, i);
    solve_all(solver_with(OPTIONS("threads", "3", "time-limit", "0.4")), automata, FEW, results);
    for (size_t i = 0; i < FEW; i++)
        cr_assert_eq(results[i]->status == SYNCHRO_BOUNDED, i == HARD);
    cr_assert_str_eq(results[HARD]->limit, "time");
    cr_assert_geq(results[HARD]->seconds, 0.4);
    free_all(automata, results, FEW);
}

/* The table of pairs of the large ones fits the ceiling, but not one thread's share of it. */
Test(batch_threads, a_share_of_the_memory_is_no_limit) {
    enum { FEW = 6 };
    synchro_automaton *automata[FEW];
    synchro_result *results[FEW];
    for (size_t i = 0; i < FEW; i++)
        automata[i] = random_automaton(i == 3 ? 1500 : 8, i);
    const char *const *options = OPTIONS("threads", "2", "memory", "20M", "heuristic", "eppstein");
    solve_all(solver_with(options), automata, FEW, results);
    synchro_solver *alone = solver_with(options);
    for (size_t i = 0; i < FEW; i++) {
        cr_assert_null(results[i]->limit);
        assert_as_alone(alone, automata[i], results[i]);
    }
    synchro_solver_free(alone);
    free_all(automata, results, FEW);
}

static int cancel_a_long_search(const synchro_progress *progress, void *user) {
    bool *armed = user;
    enum { LONGEST_OF_THE_SMALL = 16 };
    bool is_hard = progress->upper > LONGEST_OF_THE_SMALL && progress->upper != SYNCHRO_NO_WORD;
    bool cancels = *armed && is_hard && progress->seconds > 0.015;
    *armed &= !cancels;
    return cancels;
}

Test(batch_threads, one_cancellation_ends_one_automaton) {
    enum { FEW = 8, HARD = 3 };
    synchro_automaton *automata[FEW];
    synchro_result *results[FEW];
    for (size_t i = 0; i < FEW; i++)
        automata[i] = i == HARD ? random_automaton(HOPELESS_STATES, 0) : random_automaton(5, i);
    synchro_solver *solver = solver_with(OPTIONS("threads", "2", "time-limit", "30"));
    bool armed = true;
    synchro_solver_on_progress(solver, cancel_a_long_search, &armed);
    solve_all(solver, automata, FEW, results);
    for (size_t i = 0; i < FEW; i++)
        cr_assert_eq(results[i]->limit != NULL, i == HARD);
    cr_assert_str_eq(results[HARD]->limit, "cancelled");
    free_all(automata, results, FEW);
}

Test(batch_threads, an_error_concerns_one_automaton_and_pending_ones_may_be_dropped) {
    synchro_automaton *automata[] = {random_automaton(9, 0), random_automaton(3, 0),
                                     random_automaton(9, 1), random_automaton(HOPELESS_STATES, 0)};
    synchro_solver *solver = solver_with(OPTIONS("threads", "2", "to", "5"));
    synchro_error error = {0};
    synchro_batch *batch = synchro_batch_new(solver, &error);
    for (size_t i = 0; i < COUNT_OF(automata); i++)
        cr_assert_eq(synchro_batch_submit(batch, automata[i], &error), SYNCHRO_OK);
    for (size_t i = 0; i < 3; i++) {
        synchro_result *result = synchro_batch_next(batch, &error);
        cr_assert_eq(result == NULL, i == 1);
        synchro_result_free(result);
    }
    cr_assert_not_null(strstr(error.message, "--to"));
    cr_assert_eq(synchro_batch_pending(batch), 1);
    synchro_batch_free(batch);
    synchro_result_free(solve_by(solver, automata[0]));
    synchro_solver_free(solver);
    for (size_t i = 0; i < COUNT_OF(automata); i++)
        synchro_automaton_free(automata[i]);
}

Test(batch, misuse_is_refused) {
    synchro_automaton *automaton = random_automaton(4, 0);
    synchro_solver *solver = solver_with(NULL);
    synchro_error error = {0};
    synchro_batch *batch = synchro_batch_new(solver, &error);
    cr_assert_null(synchro_batch_next(batch, &error));
    cr_assert_eq(error.code, SYNCHRO_ERROR_USAGE);
    cr_assert_null(synchro_batch_new(solver, NULL));
    cr_assert_null(synchro_batch_new(NULL, NULL));
    cr_assert_null(synchro_solve(solver, automaton, NULL));
    cr_assert_eq(synchro_solver_set(solver, "threads", "1", NULL), SYNCHRO_ERROR_USAGE);
    cr_assert_eq(synchro_batch_submit(batch, NULL, NULL), SYNCHRO_ERROR_USAGE);
    while (synchro_batch_has_room(batch))
        cr_assert_eq(synchro_batch_submit(batch, automaton, NULL), SYNCHRO_OK);
    cr_assert_eq(synchro_batch_submit(batch, automaton, NULL), SYNCHRO_ERROR_USAGE);
    synchro_batch_free(batch);
    synchro_solver_free(solver);
    synchro_automaton_free(automaton);
}
