#include "exact/history/history.h"
#include "exact/tuples/tuples.h"
#include "heuristics/greedy.h"
#include "heuristics/pairs.h"
#include "sets/simd.h"
#include "support/oracle.h"
#include "tuples/automata.h"

static void expect_exact(const struct trial *trial, uint64_t first_seed, uint64_t count,
                         uint32_t most_states) {
    for (uint64_t seed = first_seed; seed < first_seed + count / TRIAL_THRIFT; seed++) {
        struct posed posed;
        pose_some(&posed, seed, most_states);
        trial_expect_exact(trial, posed.question, true);
        posed_free(&posed);
    }
}

/* Only the search itself finds words, and all that it learns is checked. */
static struct trial bare_trial(void) {
    struct trial trial = {.stage = tuples_search};
    trial_tune(&trial, tuples_tunables, "tuples.beam-share", 0);
    trial_tune(&trial, tuples_tunables, "tuples.audit-period", 1);
    return trial;
}

static struct trial threaded_trial(void) {
    struct trial trial = bare_trial();
    trial.threads = 3;
    trial_tune(&trial, tuples_tunables, "tuples.round-work", 5000);
    trial_tune(&trial, tuples_tunables, "tuples.bin", 2);
    return trial;
}

/* The threshold by another engine, for sizes that the oracle cannot reach. */
static uint64_t threshold_by_history(struct question question) {
    struct attempt attempt;
    cr_assert_eq(attempt_run(&attempt, &(struct trial){.stage = history_search}, question, 0), 0);
    uint64_t threshold = attempt.search.lower;
    attempt_end(&attempt, threshold);
    return threshold;
}

static void expect_settled(const struct trial *trial, struct question question,
                           uint64_t threshold) {
    struct attempt attempt;
    cr_assert_eq(attempt_run(&attempt, trial, question, 0), SYNCHRO_OK);
    cr_assert(search_settled(&attempt.search));
    attempt_end(&attempt, threshold);
}

Test(tuples, agrees_with_the_oracle_on_every_variant) {
    expect_exact(&(struct trial){.stage = tuples_search}, 0, 150, 18);
    struct trial trial = bare_trial();
    expect_exact(&trial, 1000, 600, 18);
    trial.slack = 3;
    expect_exact(&trial, 2000, 150, 18);
}

Test(tuples, answers_every_tiny_question) {
    struct trial trial = bare_trial();
    for (uint64_t code = 0; code < 729; code++) {
        synchro_automaton *automaton = trial_enumerated(3, 2, code);
        bool target[3] = {code % 2, code % 4 > 1, true};
        bool start[3] = {code % 5 < 3, code % 7 < 4, true};
        trial_expect_exact(&trial, (struct question){.automaton = automaton}, true);
        trial_expect_exact(&trial, (struct question){automaton, start, target, false}, true);
        synchro_automaton_free(automaton);
    }
}

Test(tuples, threads_lend_subtrees_and_share_tuples) {
    struct trial trial = threaded_trial();
    expect_exact(&trial, 3000, 60, 22);
}

/* The bins of a shelf fill several blocks here, and the sets take up to five limbs. */
Test(tuples, every_instruction_set_agrees_on_wide_sets_and_full_shelves) {
    synchro_automaton *ring = synchro_automaton_generate("ring", 44, 3, 3, 0, NULL);
    struct question question = {.automaton = ring};
    uint64_t threshold = threshold_by_history(question);
    for (int level = SIMD_PLAIN; level <= SIMD_AVX512; level++) {
        struct trial trial = bare_trial();
        trial_tune(&trial, simd_tunables, "simd.level", level);
        trial_tune(&trial, tuples_tunables, "tuples.bin", 2);
        expect_settled(&trial, question, threshold);
        expect_exact(&trial, 4000, 60, 20);

        const uint32_t sizes[] = {63, 64, 65, 129, 257};
        trial_tune(&trial, tuples_tunables, "tuples.beam-share", 0.1);
        trial_tune(&trial, tuples_tunables, "tuples.audit-period", 8);
        for (size_t i = 0; i < COUNT_OF(sizes) - (level != SIMD_AVX2); i++) {
            synchro_automaton *wide = trial_wide(i + 8 * (uint64_t)level, sizes[i]);
            trial_expect_exact(&trial, (struct question){.automaton = wide}, false);
            synchro_automaton_free(wide);
        }
    }
    synchro_automaton_free(ring);
}

Test(tuples, takes_large_alphabets) {
    struct trial trial = bare_trial();
    for (uint64_t seed = 0; seed < 10; seed++) {
        synchro_automaton *automaton = synchro_automaton_generate("ring", 16, 20, seed, 0, NULL);
        trial_expect_exact(&trial, (struct question){.automaton = automaton}, true);
        synchro_automaton_free(automaton);
    }
}

/* Letter 0 turns three cycles. Letter 1 takes the last state of each to the target, and the others
 * to a trap. So the first states of the cycles need the product of their lengths. */
Test(tuples, goes_on_past_the_distances_that_the_table_holds) {
    enum { TARGET = 22, TRAP, STATES };
    const size_t cycles[] = {4, 7, 11};
    synchro_automaton *automaton = automaton_alloc(STATES, 2, NULL);
    bool start[STATES] = {false};
    bool target[STATES] = {[TARGET] = true};
    for (size_t i = 0; i < (size_t)2 * STATES; i++)
        automaton->next[i] = TRAP;
    size_t first = 0;
    for (size_t c = 0; c < COUNT_OF(cycles); c++) {
        start[first] = true;
        for (size_t i = 0; i < cycles[c]; i++)
            automaton->next[2 * (first + i)] = (int32_t)(first + (i + 1) % cycles[c]);
        first += cycles[c];
        automaton->next[2 * first - 1] = TARGET;
    }
    struct trial trial = bare_trial();
    trial_tune(&trial, tuples_tunables, "tuples.longest", STATES);
    expect_settled(&trial, (struct question){automaton, start, target, false}, 308);
    synchro_automaton_free(automaton);
}

/* From no room at all, through forgetting and fewer threads, to enough. */
Test(tuples, keeps_to_any_budget) {
    synchro_automaton *room = synchro_automaton_generate("room", 36, 0, 2, 0, NULL);
    struct question question = {.automaton = room};
    uint64_t threshold = threshold_by_history(question);
    unsigned refused = 0;
    unsigned settled = 0;
    for (size_t memory = 256; memory < 1 << 18; memory += memory / 4) {
        struct trial trial = settled % 2 ? threaded_trial() : bare_trial();
        trial_tune(&trial, tuples_tunables, "tuples.beam-share", 1);
        trial.memory = memory;
        struct attempt attempt;
        synchro_code code = attempt_run(&attempt, &trial, question, 0);
        cr_assert(code == SYNCHRO_ERROR_MEMORY || (!code && search_settled(&attempt.search)));
        refused += code != SYNCHRO_OK;
        settled += code == SYNCHRO_OK;
        attempt_end(&attempt, threshold);
    }
    cr_expect(refused > 5 && settled > 5);
    synchro_automaton_free(room);
}

Test(tuples, a_stop_at_any_poll_leaves_true_bounds) {
    struct trial trial = threaded_trial();
    trial.threads = 1;
    trial_tune(&trial, tuples_tunables, "tuples.beam-share", 10);
    synchro_automaton *ring = synchro_automaton_generate("ring", 14, 2, 1, 0, NULL);
    cr_expect_gt(cancel_everywhere(&trial, (struct question){.automaton = ring}), 10);
    synchro_automaton_free(ring);
}

/* Between turns the lower bound may rise by other means. */
static synchro_code take_short_turns(struct search *search, synchro_error *error) {
    struct tuples *engine = NULL;
    synchro_code code = SYNCHRO_OK;
    uint64_t threshold = oracle_threshold(&search->question, NULL);
    for (uint64_t turn = 1; !code && !search_settled(search); turn++) {
        code = tuples_turn(&engine, search, 500, error);
        REQUIRE(tuples_work_left(engine) >= 0, turn);
        if (turn % 16 == 0)
            search_raise_lower(search, MIN(search->lower + 1, threshold));
    }
    tuples_close(engine);
    return code;
}

Test(tuples, turns_add_up_to_a_search) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct posed posed;
        pose_some(&posed, seed, 20);
        trial_expect_exact(&(struct trial){.stage = take_short_turns}, posed.question, false);
        posed_free(&posed);
    }
}

static synchro_code greedy_word(struct search *search, synchro_error *error) {
    synchro_code code = greedy_eppstein(search, error);
    pairs_release(search);
    return code;
}

static bool looks_promising(const char *family, uint32_t states, uint32_t letters, uint64_t seed) {
    synchro_automaton *automaton =
        synchro_automaton_generate(family, states, letters, seed, 0, NULL);
    struct attempt attempt;
    attempt_run(&attempt, &(struct trial){.stage = greedy_word},
                (struct question){.automaton = automaton}, 0);
    bool promising = tuples_look_promising(&attempt.search, (double)attempt.search.lower);
    attempt_end(&attempt, attempt.search.lower);
    synchro_automaton_free(automaton);
    return promising;
}

Test(tuples, tells_geometric_automata_from_random_ones) {
    for (uint64_t seed = 0; seed < 5; seed++) {
        cr_expect(looks_promising("room", 100, 0, seed));
        cr_expect(looks_promising("cave", 100, 0, seed));
        cr_expect(looks_promising("ring", 80, 2, seed));
        cr_expect(looks_promising("ring", 64, 3, seed));
        cr_expect_not(looks_promising("random", 200, 2, seed));
        cr_expect_not(looks_promising("random", 60, 10, seed));
    }
}
