#include "base/util.h"
#include "exact/history/history.h"
#include "exact/subsets/subsets.h"
#include "small/questions.h"
#include "support/oracle.h"

#include <math.h>

/* Each way through the two engines. Those before INDEXED also take dropping questions. */
enum path { BITMAP, SMALL_TASKS, HASHED, HASHED_FIRST, INDEXED, SPLIT, SIFTED, DEEPENED, PATHS };

static struct trial trial_of(enum path path, uint64_t seed) {
    struct trial trial = {.stage = path < INDEXED ? subsets_search : history_search,
                          .slack = (unsigned)(mix64(seed) % 4)};
    if (path == SMALL_TASKS)
        trial_tune(&trial, subsets_tunables, "subsets.task_images", 5);
    if (path == HASHED)
        trial_tune(&trial, subsets_tunables, "subsets.bitmap_states", 0);
    if (path == HASHED_FIRST)
        trial_tune(&trial, subsets_tunables, "subsets.hashed_share", 0.1);
    if (path == SPLIT) {
        trial_tune(&trial, history_tunables, "history.leaf", (double)(2 + seed % 16));
        trial_tune(&trial, history_tunables, "history.batch", (double)(1 + seed % 7));
    }
    if (path == SIFTED) {
        trial_tune(&trial, history_tunables, "history.sliced_letters", 1);
        trial_tune(&trial, history_tunables, "history.sliced_sets", (double)(seed % 5));
    }
    if (path == DEEPENED)
        trial_tune(&trial, history_tunables, "history.most_sets", (double)(1 + seed % 12));
    return trial;
}

/* Tuning asserts, which is slow, so each test makes its trials once. */
enum { VARIATIONS = 7 };
static struct trial trials[PATHS][VARIATIONS];

static void make_trials(void) {
    for (enum path path = BITMAP; path < PATHS; path++)
        for (uint64_t i = 0; i < VARIATIONS; i++)
            trials[path][i] = trial_of(path, 3 * i);
}

TestSuite(engines, .init = make_trials);

static bool is_short(const struct question *question) {
    return pow(question->automaton->letters + 1, (double)oracle_threshold(question, NULL)) < 1e6;
}

static void expect_exact(synchro_automaton *automaton, enum kind kind, uint64_t seed) {
    struct posed posed;
    pose(&posed, automaton, kind, seed);
    for (enum path path = BITMAP; path < (kind == DROPPING ? INDEXED : PATHS); path++) {
        struct trial trial = trials[path][seed % VARIATIONS];
        if (kind == DROPPING)
            trial.stage = subsets_dropping;
        /* Deepening takes time exponential in the length, or in the longest path if there is no
         * word. */
        if (path != DEEPENED || posed.automaton->states <= 4 || is_short(&posed.question))
            trial_expect_exact(&trial, posed.question, true);
    }
    posed_free(&posed);
}

Test(engines, all_tiny_automata) {
    static const uint32_t sizes[][2] = {{1, 1}, {1, 3}, {2, 1}, {2, 3}, {3, 1}, {3, 2}, {4, 1}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (enum kind kind = PLAIN; kind < KINDS; kind++) {
            synchro_automaton *automaton = NULL;
            for (uint64_t code = 0; (automaton = trial_enumerated(sizes[i][0], sizes[i][1], code));
                 code++)
                expect_exact(automaton, kind, code);
        }
    }
}

Test(engines, seeded_questions_of_every_kind) {
    for (uint64_t seed = 0; seed < 4200; seed++)
        expect_exact(trial_automaton(seed, 11), (enum kind)(seed % KINDS), seed);
}

Test(engines, both_sides_of_limb_boundaries) {
    static const uint32_t sizes[] = {33, 62, 63, 64, 65, 127, 128, 129, 191, 192, 193, 256, 257};
    for (uint64_t seed = 0; seed < COUNT_OF(sizes) * KINDS; seed++)
        expect_exact(trial_wide(seed, sizes[seed / KINDS]), (enum kind)(seed % KINDS), seed);
}

Test(engines, the_widest_bitmaps) {
    struct trial trial = {.stage = subsets_search};
    trial_tune(&trial, subsets_tunables, "subsets.hashed_share", 0);
    for (uint32_t states = 31; states <= 32; states++) {
        synchro_automaton *automaton = trial_wide(states, states);
        cr_assert(trial_expect_exact(&trial, (struct question){.automaton = automaton}, true));
        synchro_automaton_free(automaton);
    }
}

Test(engines, large_alphabets) {
    static const uint32_t letters[] = {63, 64, 65, 128, 200, 1100};
    for (uint64_t seed = 0; seed < 72; seed++)
        expect_exact(circuit_automaton(seed, 4 + seed % 5, letters[seed / KINDS % 6]),
                     (enum kind)(seed % KINDS), seed);
}

Test(engines, history_agrees_with_the_bitmap_on_long_lists) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        synchro_automaton *automaton =
            synchro_automaton_generate("almost-permutation", 17, 2, seed, 0, NULL);
        struct question question = {.automaton = automaton};
        struct attempt bitmap, history;
        cr_assert(!attempt_run(&bitmap, &trials[BITMAP][0], question, 0));
        cr_assert(!attempt_run(&history, &trials[INDEXED][0], question, 0));
        cr_assert(search_settled(&bitmap.search) && search_settled(&history.search));
        attempt_end(&history, bitmap.search.upper);
        attempt_end(&bitmap, bitmap.search.upper);
        synchro_automaton_free(automaton);
    }
}

Test(engines, every_budget_settles_or_says_so) {
    unsigned refused = 0, squeezed = 0, handed_over = 0;
    for (uint64_t seed = 0; seed < 48; seed++) {
        struct posed posed;
        pose(&posed, synchro_automaton_generate("one-permutation", 11, 2, seed, 0, NULL),
             (enum kind)(seed % KINDS), seed);
        uint64_t threshold = oracle_threshold(&posed.question, NULL);
        for (enum path path = BITMAP; path < (posed.question.dropping ? INDEXED : PATHS); path++) {
            struct trial trial = trials[path][seed % VARIATIONS];
            size_t full = 0;
            for (trial.memory = 1 << 20; trial.memory > 50; trial.memory -= trial.memory / 8) {
                struct attempt attempt;
                /* Deepening may take exponential time, so each run gets a number of polls. */
                synchro_code code = attempt_run(&attempt, &trial, posed.question, 18);
                bool settled = search_settled(&attempt.search);
                REQUIRE(code ? code == SYNCHRO_ERROR_MEMORY : settled || attempt.search.limit,
                        seed);
                full = full ? full : attempt.budget.peak;
                trial.memory = MIN(trial.memory, full);
                refused += code != SYNCHRO_OK;
                squeezed += settled && trial.memory < full;
                handed_over += attempt.warnings;
                attempt_end(&attempt, threshold);
            }
        }
        posed_free(&posed);
    }
    cr_assert(refused && squeezed && handed_over);
}

Test(engines, the_bitmap_searches_forgotten_levels_again) {
    synchro_automaton *automaton = synchro_automaton_generate("slowly-sink", 15, 0, 0, 0, NULL);
    struct trial trial = {.stage = subsets_dropping, .memory = 24 << 10}; /* the levels take 64K */
    cr_assert(trial_expect_exact(&trial, (struct question){.automaton = automaton}, false));
    cr_assert(cancel_everywhere(&trial, (struct question){.automaton = automaton}) > 5);
    synchro_automaton_free(automaton);
}

Test(engines, every_cancellation_point) {
    unsigned cancelled = 0;
    for (uint64_t seed = 0; seed < 90; seed++) {
        struct posed posed;
        pose(&posed, trial_automaton(seed, 8), (enum kind)(seed % KINDS), seed);
        for (enum path path = BITMAP; path < (posed.question.dropping ? INDEXED : DEEPENED); path++)
            cancelled += cancel_everywhere(&trials[path][seed % VARIATIONS], posed.question);
        if (!posed.question.dropping && is_short(&posed.question))
            cancelled += cancel_everywhere(&trials[DEEPENED][seed % VARIATIONS], posed.question);
        posed_free(&posed);
    }
    cr_assert(cancelled > 1000);
}

Test(engines_threads, the_bitmap_on_several_threads) {
    struct trial trial = trial_of(SMALL_TASKS, 0);
    trial.threads = 3;
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct posed posed;
        pose(&posed, synchro_automaton_generate("almost-permutation", 11, 3, seed, 0, NULL),
             (enum kind)(seed % KINDS), seed);
        cr_assert(trial_expect_exact(&trial, posed.question, true));
        posed_free(&posed);
    }
}

Test(probe, settles_the_slow_series) {
    static const struct {
        const char *family;
        uint64_t threshold;
    } series[] = {{"cerny", 4096},  {"wielandt", 4033}, {"slow-d1", 4034}, {"slow-d2", 4032},
                  {"slow-e", 4032}, {"slow-h", 3971},   {"slow-f", 4033},  {"slow-b", 4032}};
    for (size_t i = 0; i < COUNT_OF(series); i++) {
        synchro_automaton *automaton =
            synchro_automaton_generate(series[i].family, 65, 0, 0, 0, NULL);
        struct attempt attempt;
        cr_assert(!attempt_run(&attempt, &(struct trial){.stage = history_probe},
                               (struct question){.automaton = automaton}, 0));
        cr_assert(search_settled(&attempt.search), "%s", series[i].family);
        attempt_end(&attempt, series[i].threshold);
        synchro_automaton_free(automaton);
    }
}

Test(probe, leaves_uniform_automata_to_other_engines) {
    for (uint64_t seed = 0; seed < 10; seed++) {
        synchro_automaton *automaton = synchro_automaton_generate("random", 300, 2, seed, 0, NULL);
        struct attempt attempt;
        cr_assert(!attempt_run(&attempt, &(struct trial){.stage = history_probe},
                               (struct question){.automaton = automaton}, 0));
        cr_assert(!search_settled(&attempt.search) && attempt.budget.peak < 1 << 20);
        cr_assert(!subsets_fits(&attempt.search) && isinf(subsets_cost(&attempt.search)));
        attempt_end(&attempt, attempt.search.lower);
        synchro_automaton_free(automaton);
    }
}

Test(probe, proves_only_true_bounds) {
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct posed posed;
        pose(&posed, trial_automaton(seed, 14), (enum kind)(seed % KINDS), seed);
        struct attempt attempt;
        REQUIRE(!attempt_run(&attempt, &(struct trial){.stage = history_probe}, posed.question, 0),
                seed);
        attempt_end(&attempt, oracle_threshold(&posed.question, NULL));
        posed_free(&posed);
    }
}
