#include "exact/history/history.h"
#include "heuristics/beam.h"
#include "layered/forced.h"
#include "support/oracle.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static bool try_plain(const struct trial *trial, synchro_automaton *automaton) {
    bool ran = forced_expect_exact(*trial, (struct question){.automaton = automaton});
    synchro_automaton_free(automaton);
    return ran;
}

Test(layered, all_tiny_automata) {
    static const uint32_t sizes[][2] = {{1, 1}, {1, 3}, {2, 1}, {2, 3},
                                        {3, 1}, {3, 2}, {4, 1}, {5, 1}};
    unsigned ran = 0;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        synchro_automaton *automaton = NULL;
        for (uint64_t code = 0; (automaton = trial_enumerated(sizes[i][0], sizes[i][1], code));
             code++) {
            struct trial trial = forced_trial(code);
            ran += try_plain(&trial, automaton);
        }
    }
    cr_assert_gt(ran, 1000);
}

Test(layered, seeded_automata_with_everything_forced) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 2500 / TRIAL_THRIFT; seed++) {
        struct trial trial = forced_trial(seed);
        ran += try_plain(&trial, trial_automaton(seed, 11));
    }
    cr_assert_gt(ran, 1500 / TRIAL_THRIFT);
}

Test(layered, seeded_automata_with_the_defaults_and_no_bound) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 400 / TRIAL_THRIFT; seed++)
        ran += try_plain(&(struct trial){.stage = layered_search, .slack = seed % 3},
                         trial_automaton(seed, 11));
    cr_assert_gt(ran, 200 / TRIAL_THRIFT);
}

Test(layered, both_sides_of_each_limb_boundary) {
    unsigned ran = 0;
    for (uint32_t limbs = 1; limbs <= 10; limbs++) {
        for (uint32_t i = 0; i < 12; i++) {
            struct trial trial = forced_trial(100 * limbs + i);
            ran += try_plain(&trial, trial_wide(i, 64 * limbs - 1 + i % 3));
        }
    }
    cr_assert_gt(ran, 80);
}

/* With a bound far too high, the shortest word is too short for the argument behind ghosts. */
Test(layered, ghosts_wait_for_the_shorter_lengths) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 200 / TRIAL_THRIFT; seed++) {
        struct trial trial = forced_trial(seed);
        trial.slack = 8 + seed % 4;
        trial_tune(&trial, layered_tunables, "layered.ghosts", 0);
        trial_tune(&trial, layered_tunables, "layered.base", 1);
        trial_tune(&trial, layered_tunables, "layered.ladder", 1e300);
        synchro_automaton *automaton = synchro_automaton_generate("random", 12, 2, seed, 0, NULL);
        ran += trial_expect_exact(&trial, (struct question){.automaton = automaton}, false);
        synchro_automaton_free(automaton);
    }
    cr_assert_gt(ran, 150 / TRIAL_THRIFT);
}

/* Start sets that no letter keeps cannot be padded, and a sink that is no target dooms a set. */
Test(layered, start_sets_targets_and_dead_states) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 1200 / TRIAL_THRIFT; seed++) {
        uint64_t random = seed;
        synchro_automaton *automaton = trial_automaton(seed, 10);
        uint32_t n = automaton->states;
        bool start[10], target[10], careful = seed % 2 && n > 2;
        for (uint32_t q = 0; q < n; q++) {
            start[q] = !q || random_below(&random, 4);
            target[q] = random_below(&random, 3) == 0;
        }
        for (uint32_t a = 0; careful && a < automaton->letters; a++) {
            automaton->next[(n - 1) * automaton->letters + a] = (int32_t)n - 1;
            start[n - 1] = target[n - 1] = false;
        }
        struct trial trial = forced_trial(seed);
        struct question question = {automaton, seed % 3 ? start : NULL, seed % 5 ? target : NULL,
                                    false};
        ran += forced_expect_exact(trial, question);
        synchro_automaton_free(automaton);
    }
    cr_assert_gt(ran, 350 / TRIAL_THRIFT);
}

struct outcome {
    synchro_code code;
    uint64_t lower, upper;
    size_t peak;
};

static struct outcome solve(const synchro_automaton *automaton, const struct trial *trial,
                            synchro_callback callback, void *user) {
    struct budget budget;
    budget_init(&budget, trial->memory ? trial->memory : (size_t)1 << 30);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget,
                pool_new(trial->threads));
    search.tuning = &trial->tuning;
    cr_assert_eq(beam_pass(&search, 8, BEAM_BY_SIZE, 0, NULL), SYNCHRO_OK);
    search.callback = callback;
    search.user = user;
    struct outcome outcome = {trial->stage(&search, NULL), search.lower, search.upper, budget.peak};
    cr_assert_eq(budget.used, 0);
    pool_free(search.pool);
    search_destroy(&search);
    return outcome;
}

/* Too large for the oracle, so the search with history is the reference. */
static uint64_t reference(const synchro_automaton *automaton) {
    return solve(automaton, &(struct trial){.stage = history_search}, NULL, NULL).upper;
}

static void expect_threshold(const synchro_automaton *automaton, const struct trial *trial,
                             uint64_t threshold) {
    struct outcome outcome = solve(automaton, trial, NULL, NULL);
    cr_assert(!outcome.code && outcome.lower == threshold && outcome.upper == threshold,
              "code %d, [%d, %d], not %d", outcome.code, (int)outcome.lower, (int)outcome.upper,
              (int)threshold);
}

static struct trial planned_trial(uint64_t seed) {
    struct trial trial = {.stage = layered_search};
    trial_tune(&trial, layered_tunables, "layered.base", 32);
    trial_tune(&trial, layered_tunables, "layered.root", 64);
    trial_tune(&trial, layered_tunables, "layered.bucket", 8);
    trial_tune(&trial, layered_tunables, "layered.ghosts", 0);
    trial_tune(&trial, layered_tunables, "layered.parallel", 0);
    trial_tune(&trial, layered_tunables, "layered.core-cost", seed % 2 ? 150 : 15000);
    trial_tune(&trial, cpu_tunables, "cpu.cache-bytes", 8192);
    trial_tune(&trial, simd_tunables, "simd.level", (double)(seed % 3));
    return trial;
}

Test(layered_threads, planned_shapes_on_larger_automata) {
    static const struct {
        const char *family;
        uint32_t states, letters;
    } kinds[] = {{"random", 110, 2},
                 {"random", 70, 3},
                 {"random", 40, 9},
                 {"eulerian", 50, 2},
                 {"one-permutation", 50, 2}};
    for (uint64_t seed = 0; seed < (TRIAL_THRIFT > 1 ? 5 : 10); seed++) {
        size_t i = seed % COUNT_OF(kinds);
        synchro_automaton *automaton = synchro_automaton_generate(kinds[i].family, kinds[i].states,
                                                                  kinds[i].letters, seed, 0, NULL);
        struct trial trial = planned_trial(seed);
        trial.threads = 1 + seed % 4;
        expect_threshold(automaton, &trial, reference(automaton));
        synchro_automaton_free(automaton);
    }
}

Test(layered_threads, a_long_search_enlarges_its_base) {
    for (uint64_t seed = 0; seed < (TRIAL_THRIFT > 1 ? 2 : 6); seed++) {
        synchro_automaton *automaton = synchro_automaton_generate("random", 120, 2, seed, 0, NULL);
        struct trial trial = {.stage = layered_search, .threads = 1 + seed % 2};
        trial_tune(&trial, layered_tunables, "layered.ghosts", seed % 3 ? 0 : 1e300);
        trial_tune(&trial, layered_tunables, "layered.refined", 0);
        trial_tune(&trial, layered_tunables, "layered.base-work", 500);
        expect_threshold(automaton, &trial, reference(automaton));
        synchro_automaton_free(automaton);
    }
}

Test(layered_threads, forced_trials) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 100 / TRIAL_THRIFT; seed++) {
        struct trial trial = forced_trial(seed);
        trial.threads = 3;
        ran += try_plain(&trial, synchro_automaton_generate("random", 24, 2, seed, 0, NULL));
    }
    cr_assert_gt(ran, 80 / TRIAL_THRIFT);
}

Test(layered, less_memory_gives_the_same_threshold_or_true_bounds) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 120, 2, 3, 0, NULL);
    uint64_t threshold = reference(automaton);
    unsigned solved = 0, refused = 0;
    for (size_t memory = 4 << 20; memory > 100000; memory = memory / 3 * 2) {
        struct outcome outcome = solve(
            automaton, &(struct trial){.stage = layered_search, .memory = memory}, NULL, NULL);
        cr_assert(outcome.lower <= threshold && threshold <= outcome.upper &&
                  outcome.peak <= memory);
        cr_assert(outcome.code == SYNCHRO_ERROR_MEMORY ||
                  (!outcome.code && outcome.lower == outcome.upper));
        solved += !outcome.code;
        refused += outcome.code != SYNCHRO_OK;
    }
    cr_expect(solved >= 4 && refused >= 1, "%u solved, %u refused", solved, refused);
    synchro_automaton_free(automaton);
}

/* Cheap cores tempt the planner to fill the memory with them. */
Test(layered, the_cores_leave_room_for_the_backward_lists) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 150, 2, 3, 0, NULL);
    uint64_t threshold = reference(automaton);
    for (size_t memory = 2 << 20; memory > 700000; memory -= memory / 24 * TRIAL_THRIFT) {
        struct trial trial = {.stage = layered_search, .memory = memory};
        trial_tune(&trial, layered_tunables, "layered.base", 16);
        trial_tune(&trial, layered_tunables, "layered.core", 16);
        trial_tune(&trial, layered_tunables, "layered.core-cost", 1e-3);
        expect_threshold(automaton, &trial, threshold);
    }
    synchro_automaton_free(automaton);
}

struct countdown {
    struct search *search;
    unsigned polls;
};

/* Makes every poll a report, and cancels at a chosen one. */
static int count_down(const synchro_progress *progress, void *user) {
    struct countdown *countdown = user;
    (void)progress;
    countdown->search->next_report = 0;
    return countdown->polls-- == 0;
}

static struct countdown countdown;

static synchro_code layered_until_cancelled(struct search *search, synchro_error *error) {
    countdown.search = search;
    search->next_report = 0;
    return layered_search(search, error);
}

Test(layered, no_cancellation_point_proves_too_much) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 60, 2, 5, 0, NULL);
    uint64_t threshold = reference(automaton);
    struct trial trial = forced_trial(1);
    trial.stage = layered_until_cancelled;
    unsigned polls = 0;
    for (struct outcome outcome = {.upper = 1}; outcome.lower < outcome.upper;
         polls += 1 + polls / 32) {
        countdown.polls = polls;
        outcome = solve(automaton, &trial, count_down, &countdown);
        cr_assert(!outcome.code && outcome.lower <= threshold && threshold <= outcome.upper);
    }
    cr_expect_gt(polls, 20);
    synchro_automaton_free(automaton);
}
