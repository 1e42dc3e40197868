/* What the published engines do when they are refused, starved or stopped. */
#include "base/util.h"
#include "exact/baselines/kks2015/kks2015.h"
#include "exact/baselines/sz2022/sz2022.h"
#include "support/oracle.h"
#include "support/trial.h"

#include <criterion/criterion.h>
#include <math.h>

static const search_stage ENGINES[] = {sz2022_search, kks2015_search};

struct outcome {
    synchro_code code;
    uint64_t lower, upper;
    int limit;
};

/* Makes itself due again at once, so that it counts every look at the clock. */
struct countdown {
    struct search *search;
    uint64_t left;
};

static int count_down(const synchro_progress *progress, void *user) {
    (void)progress;
    struct countdown *countdown = user;
    countdown->search->next_report = 0;
    return countdown->left-- == 0;
}

static struct outcome run(const struct trial *trial, struct question question, uint64_t polls,
                          double seconds) {
    struct budget budget;
    budget_init(&budget, trial->memory ? trial->memory : (size_t)1 << 28);
    struct search search;
    search_init(&search, question, &budget, pool_new(trial->threads));
    struct countdown countdown = {&search, polls};
    search.tuning = &trial->tuning;
    search.callback = count_down;
    search.user = &countdown;
    search.deadline = clock_seconds() + seconds;
    synchro_code code = trial->stage(&search, NULL);
    struct outcome outcome = {code, search.lower, search.upper, search.limit};
    if (budget.used)
        cr_assert_fail("%zu bytes kept", (size_t)budget.used);
    pool_free(search.pool);
    search_destroy(&search);
    return outcome;
}

static struct question uniform(uint32_t states, uint64_t seed) {
    return (struct question){.automaton =
                                 synchro_automaton_generate("random", states, 2, seed, 0, NULL)};
}

static void release(struct question question) {
    synchro_automaton_free((synchro_automaton *)question.automaton);
}

static struct trial with_all_phases(search_stage stage) {
    struct trial trial = {.stage = stage};
    trial_tune(&trial, sz2022_tunables, "sz2022.min-n", 0);
    trial_tune(&trial, sz2022_tunables, "sz2022.list-size-threshold", 8);
    trial_tune(&trial, sz2022_tunables, "sz2022.bfs-small-list-size", 12);
    trial_tune(&trial, sz2022_tunables, "sz2022.max-beam-size", 2);
    trial_tune(&trial, sz2022_tunables, "sz2022.dfs-reduction-offspring", 0);
    trial_tune(&trial, kks2015_tunables, "kks2015.reduce", 0.2);
    trial_tune(&trial, kks2015_tunables, "kks2015.small-list", 0.5);
    trial_tune(&trial, kks2015_tunables, "kks2015.beam", 0.01);
    return trial;
}

Test(baseline_limits, other_questions_are_refused) {
    struct question plain = uniform(3, 1);
    const bool some[] = {true, true, false};
    struct question others[] = {{.automaton = plain.automaton, .start = some},
                                {.automaton = plain.automaton, .target = some},
                                {.automaton = plain.automaton, .dropping = true}};
    for (size_t i = 0; i < COUNT_OF(ENGINES) * COUNT_OF(others); i++) {
        struct trial trial = {.stage = ENGINES[i % 2]};
        cr_assert_eq(run(&trial, others[i / 2], UINT64_MAX, INFINITY).code, SYNCHRO_ERROR_USAGE);
    }
    release(plain);
}

Test(baseline_limits, cancelled_at_every_poll) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct trial trial = with_all_phases(ENGINES[seed % 2]);
        struct question question = uniform(26, seed);
        uint64_t threshold = oracle_threshold(&question, NULL), polls = 0;
        struct outcome outcome;
        do {
            outcome = run(&trial, question, polls++, INFINITY);
            if (outcome.code || outcome.lower > threshold || outcome.upper < threshold)
                cr_assert_fail("seed %d, poll %d", (int)seed, (int)polls);
        } while (outcome.limit == LIMIT_CANCELLED);
        cr_assert(polls > 20 && outcome.lower == threshold && outcome.upper == threshold);
        release(question);
    }
}

Test(baseline_limits, every_budget_gives_the_answer_or_true_bounds) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct trial trial = with_all_phases(ENGINES[seed % 2]);
        struct question question = uniform(24, seed);
        uint64_t threshold = oracle_threshold(&question, NULL);
        struct outcome outcome = {0};
        for (trial.memory = 1; trial.memory < 16000; trial.memory += 97) {
            outcome = run(&trial, question, UINT64_MAX, INFINITY);
            if (outcome.lower > threshold || outcome.upper < threshold ||
                (outcome.lower < outcome.upper && outcome.code != SYNCHRO_ERROR_MEMORY))
                cr_assert_fail("seed %d, %zu bytes", (int)seed, trial.memory);
        }
        cr_assert_eq(outcome.code, SYNCHRO_OK);
        release(question);
    }
}

Test(baseline_limits, without_dfs_a_lower_bound_remains) {
    struct trial trial = {.stage = sz2022_search, .memory = 1 << 16};
    trial_tune(&trial, sz2022_tunables, "sz2022.dfs", 0);
    struct question question = uniform(150, 1);
    struct outcome outcome = run(&trial, question, UINT64_MAX, INFINITY);
    cr_assert(outcome.code == SYNCHRO_ERROR_MEMORY && outcome.lower > 5);
    release(question);
}

Test(baseline_limits, the_deadline_ends_a_hopeless_search) {
    struct question question = uniform(1500, 1);
    for (size_t i = 0; i < COUNT_OF(ENGINES); i++) {
        struct outcome outcome =
            run(&(struct trial){.stage = ENGINES[i]}, question, UINT64_MAX, 0.2);
        cr_assert(!outcome.code && outcome.limit == LIMIT_TIME && outcome.lower < outcome.upper);
    }
    release(question);
}

/* Lists long enough for the parallel sort and trie build; the oracle cannot reach these. */
Test(baseline_limits_threads, the_engines_agree_on_long_lists) {
    for (uint64_t seed = 0; seed < 2; seed++) {
        struct question question = uniform(130, seed);
        struct trial sz = {.stage = sz2022_search, .threads = 3}, kks = {.stage = kks2015_search};
        trial_tune(&sz, sz2022_tunables, "sz2022.list-size-threshold", 5000);
        trial_tune(&sz, sz2022_tunables, "sz2022.bfs-small-list-size", 300);
        struct outcome x = run(&sz, question, UINT64_MAX, INFINITY);
        struct outcome y = run(&kks, question, UINT64_MAX, INFINITY);
        cr_assert(!x.code && !y.code && x.lower == x.upper && y.lower == y.upper);
        cr_assert_eq(x.upper, y.upper);
        for (uint64_t polls = 20; polls < 3000; polls *= 2) {
            struct outcome cut = run(seed ? &sz : &kks, question, polls, INFINITY);
            cr_assert(!cut.code && cut.lower <= x.upper && cut.upper >= x.upper);
        }
        release(question);
    }
}
