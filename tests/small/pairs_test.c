#include "heuristics/greedy.h"
#include "heuristics/pair_table.h"
#include "heuristics/pairs.h"
#include "small/naive_pairs.h"
#include "support/oracle.h"

static struct naive_pairs naive;

enum path { MIXED, MATRIX, QUEUE, READ_BACK, EDGES, PATHS };
static struct trial trials[PATHS];

static void make_trials(void) {
    for (enum path path = MIXED; path < PATHS; path++) {
        trials[path].stage = pair_test;
        if (path != MIXED)
            trial_tune(&trials[path], pairs_tunables, "pairs.matrix_share", path != MATRIX);
    }
    trial_tune(&trials[READ_BACK], pairs_tunables, "pairs.queue", 2);
    trial_tune(&trials[EDGES], pairs_tunables, "pairs.sliced_letters", 1);
}

TestSuite(pairs, .init = make_trials);

static uint64_t naive_bound(const struct question *question) {
    uint32_t farthest = 0, starts = 0;
    for (uint32_t p = 0; p < question->automaton->states; p++) {
        if (question->start && !question->start[p])
            continue;
        starts++;
        farthest = MAX(farthest, naive.reach[p]);
        for (uint32_t q = 0; q < p; q++)
            if (!question->start || question->start[q])
                farthest = MAX(farthest, naive.distance[p][q]);
    }
    return starts && farthest != FAR ? farthest : SYNCHRO_NO_WORD;
}

static void expect_true_witness(const struct search *search, uint64_t seed) {
    const bool *start = search->question.start;
    uint32_t p = 0, q = 0;
    if (pairs_witness(search, &p, &q))
        REQUIRE(p < q && naive.distance[p][q] == FAR && (!start || (start[p] && start[q])), seed);
    else
        REQUIRE(search->lower != SYNCHRO_NO_WORD || !question_is_plain(&search->question), seed);
}

static void expect_naive_table(synchro_automaton *automaton, enum kind kind, uint64_t seed) {
    struct posed posed;
    pose(&posed, automaton, kind, seed);
    naive_pairs(&naive, &posed.question);
    uint64_t bound = naive_bound(&posed.question);
    for (enum path path = MIXED; path < PATHS; path++) {
        struct attempt attempt;
        REQUIRE(!attempt_run(&attempt, &trials[path], posed.question, 0), seed);
        REQUIRE(attempt.search.lower == bound, seed);
        const struct pair_table *table = attempt.search.pairs;
        for (uint32_t p = 0; table->cells && p < posed.automaton->states; p++)
            for (uint32_t q = 0; q <= p; q++)
                REQUIRE(MIN(pair_distance(table, p, q), FAR) == naive.distance[p][q], seed);
        expect_true_witness(&attempt.search, seed);
        attempt_end(&attempt, bound);
    }
    if (posed.automaton->states <= 12) {
        uint64_t threshold = oracle_threshold(&posed.question, NULL);
        REQUIRE(bound <= threshold, seed);
        REQUIRE(posed.question.start ||
                    (bound == SYNCHRO_NO_WORD) == (threshold == SYNCHRO_NO_WORD),
                seed);
    }
    posed_free(&posed);
}

Test(pairs, the_table_is_the_naive_one) {
    for (uint64_t seed = 0; seed < 2500; seed++)
        expect_naive_table(trial_automaton(seed, seed % 7 ? 11 : 40), seed % DROPPING, seed);
    for (uint64_t seed = 0; seed < 40; seed++)
        expect_naive_table(circuit_automaton(seed, 9, 120 + seed), seed % DROPPING, seed);
}

Test(pairs, both_sides_of_limb_boundaries) {
    static const uint32_t sizes[] = {63, 64, 65, 127, 128, 129, 257};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        expect_naive_table(synchro_automaton_generate("random", sizes[i], 2, 1, 0, NULL), PLAIN, i);
}

Test(pairs, cells_widen_with_the_distances) {
    static const uint32_t sizes[][2] = {{23, 1}, {24, 2}, {362, 2}, {363, 4}};
    expect_naive_table(synchro_automaton_generate("cerny", 30, 0, 0, 0, NULL), PLAIN, 0);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        uint32_t n = sizes[i][0];
        synchro_automaton *automaton = synchro_automaton_generate("cerny", n, 0, 0, 0, NULL);
        struct attempt attempt;
        cr_assert(
            !attempt_run(&attempt, &trials[MIXED], (struct question){.automaton = automaton}, 0));
        cr_assert(attempt.search.pairs->width == sizes[i][1]);
        cr_assert(attempt.search.lower == n * (n - 1) / 2);
        attempt_end(&attempt, (uint64_t)(n - 1) * (n - 1));
        synchro_automaton_free(automaton);
    }
}

Test(pairs, without_the_table_the_verdict_is_the_same) {
    struct trial trial = {.stage = pair_test};
    trial_tune(&trial, pairs_tunables, "pairs.eager_states", 0);
    for (uint64_t seed = 0; seed < 3000; seed++) {
        struct posed posed;
        pose(&posed, trial_automaton(seed, 11), seed % DROPPING, seed);
        naive_pairs(&naive, &posed.question);
        struct attempt attempt;
        REQUIRE(!attempt_run(&attempt, &trial, posed.question, 0), seed);
        REQUIRE((attempt.search.lower == SYNCHRO_NO_WORD) ==
                    (naive_bound(&posed.question) == SYNCHRO_NO_WORD),
                seed);
        REQUIRE(!attempt.search.word, seed);
        expect_true_witness(&attempt.search, seed);
        attempt_end(&attempt, oracle_threshold(&posed.question, NULL));
        posed_free(&posed);
    }
}

Test(pairs, eppstein_needs_less_memory_than_the_table) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 20000, 2, 1, 0, NULL);
    struct attempt attempt;
    cr_assert(!attempt_run(&attempt, &(struct trial){.stage = greedy_eppstein, .memory = 16 << 20},
                           (struct question){.automaton = automaton}, 0));
    cr_assert(attempt.search.upper < 2000 && !attempt.warnings);
    attempt_end(&attempt, attempt.search.upper);
    synchro_automaton_free(automaton);
}

Test(pairs, every_cancellation_point) {
    unsigned cancelled = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct posed posed;
        pose(&posed, trial_automaton(seed, 10), seed % KINDS, seed);
        for (enum path path = MIXED; path < PATHS; path++)
            cancelled += cancel_everywhere(&trials[path], posed.question);
        posed_free(&posed);
    }
    cr_assert(cancelled > 1000);
}
