/* Both published engines against the oracle, with each of their paths forced on. */
#include "base/util.h"
#include "device/devices.h"
#include "exact/baselines/kks2015/kks2015.h"
#include "exact/baselines/sz2022/sz2022.h"
#include "support/oracle.h"
#include "support/trial.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* Without history, the work grows exponentially with the threshold. */
enum { SHORT_WORD = 12 };

static void tune_sz(struct trial *trial, const char *name, double value) {
    trial_tune(trial, sz2022_tunables, name, value);
}

static void tune_kks(struct trial *trial, const char *name, double value) {
    trial_tune(trial, kks2015_tunables, name, value);
}

/* Shrinks every constant, so that small automata take the paths of large ones. */
static struct trial small_sz(uint64_t seed) {
    struct trial trial = {.stage = sz2022_search, .slack = random_below(&seed, 5)};
    tune_sz(&trial, "sz2022.beam", random_below(&seed, 4) == 0);
    tune_sz(&trial, "sz2022.min-beam-size", 1);
    tune_sz(&trial, "sz2022.beam-exact-ratio", 10);
    tune_sz(&trial, "sz2022.min-n", random_below(&seed, 2) ? 0 : 1e6);
    tune_sz(&trial, "sz2022.list-size-threshold", 1 + random_below(&seed, 8));
    tune_sz(&trial, "sz2022.bfs-small-list-size", 1 + random_below(&seed, 8));
    tune_sz(&trial, "sz2022.history-growth", 1 + random_below(&seed, 2));
    tune_sz(&trial, "sz2022.set-cost", random_below(&seed, 2) * 512);
    tune_sz(&trial, "sz2022.mark-min", random_below(&seed, 4) ? 2 + random_below(&seed, 3) : 40);
    tune_sz(&trial, "sz2022.trie-min", random_below(&seed, 4) ? 1 + random_below(&seed, 3) : 40);
    tune_sz(&trial, "sz2022.chunk", 1 + random_below(&seed, 40));
    tune_sz(&trial, "sz2022.dfs-min-list-size", random_below(&seed, 2) ? 1e12 : 8192);
    tune_sz(&trial, "sz2022.dfs-duplicates-period", 1 + random_below(&seed, 2));
    tune_sz(&trial, "sz2022.dfs-reduction-period", 1 + random_below(&seed, 2));
    tune_sz(&trial, "sz2022.dfs-reduction-offspring", 0);
    tune_sz(&trial, "sz2022.dfs-largest", 1 + random_below(&seed, 50));
    return trial;
}

static struct trial small_kks(uint64_t seed) {
    struct trial trial = {.stage = kks2015_search, .slack = random_below(&seed, 5)};
    tune_kks(&trial, "kks2015.beam", random_below(&seed, 4) ? 0 : 0.05);
    tune_kks(&trial, "kks2015.reduce", 0.1 * random_below(&seed, 5));
    tune_kks(&trial, "kks2015.small-list", 0.1 * random_below(&seed, 5));
    tune_kks(&trial, "kks2015.visited-growth", 1 + random_below(&seed, 2));
    tune_kks(&trial, "kks2015.dfs-min-list-size", 1e12);
    return trial;
}

/* Frees the automaton. Returns whether the stage ran. */
static bool expect(const struct trial *trial, synchro_automaton *automaton, uint64_t longest) {
    struct question question = {.automaton = automaton};
    bool ran = oracle_threshold(&question, NULL) <= longest &&
               trial_expect_exact(trial, question, longest == SYNCHRO_NO_WORD);
    synchro_automaton_free(automaton);
    return ran;
}

static synchro_automaton *uniform(uint32_t states, uint32_t letters, uint64_t seed) {
    return synchro_automaton_generate("random", states, letters, seed, 0, NULL);
}

static const search_stage ENGINES[] = {sz2022_search, kks2015_search};

Test(baselines, every_tiny_automaton) {
    static const uint32_t sizes[][2] = {{1, 1}, {1, 3}, {2, 1}, {2, 3}, {3, 2}, {4, 1}};
    for (size_t i = 0; i < COUNT_OF(ENGINES) * COUNT_OF(sizes); i++) {
        struct trial trial = {.stage = ENGINES[i % 2], .memory = 1 << 18};
        synchro_automaton *automaton = NULL;
        for (uint64_t code = 0;
             (automaton = trial_enumerated(sizes[i / 2][0], sizes[i / 2][1], code)); code++)
            expect(&trial, automaton, SYNCHRO_NO_WORD);
    }
}

Test(baselines, all_families_with_the_defaults) {
    for (uint64_t seed = 0; seed < 600 / TRIAL_THRIFT; seed++) {
        struct trial trial = {.stage = ENGINES[seed % 2], .slack = seed % 3, .memory = 1 << 22};
        cr_assert(expect(&trial, trial_automaton(seed / 2, 12), SYNCHRO_NO_WORD));
    }
}

Test(baselines, sz2022_with_every_choice_of_steps) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 31 * 40 / TRIAL_THRIFT; seed++) {
        struct trial trial = small_sz(seed);
        tune_sz(&trial, "sz2022.steps", (double)(1 + seed % 31));
        tune_sz(&trial, "sz2022.dfs-shortcut", seed % 5 != 0);
        ran +=
            expect(&trial, seed % 2 ? trial_automaton(seed, 12) : uniform(24, 2, seed), SHORT_WORD);
    }
    cr_assert_gt(ran, 600 / TRIAL_THRIFT);
}

Test(baselines, long_words_with_history) {
    for (uint64_t seed = 0; seed < 800 / TRIAL_THRIFT; seed++) {
        struct trial trial = seed % 2 ? small_sz(seed) : small_kks(seed);
        tune_sz(&trial, "sz2022.steps", (double)(1 + seed % 3));
        tune_kks(&trial, "kks2015.dfs-weight", 1e100);
        cr_assert(expect(&trial, trial_automaton(seed, 12), SYNCHRO_NO_WORD));
    }
}

Test(baselines, kks2015_with_an_early_dfs) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 900 / TRIAL_THRIFT; seed++) {
        struct trial trial = small_kks(seed);
        tune_kks(&trial, "kks2015.dfs-weight", (double)(seed % 3));
        ran +=
            expect(&trial, seed % 2 ? trial_automaton(seed, 12) : uniform(24, 2, seed), SHORT_WORD);
    }
    cr_assert_gt(ran, 500 / TRIAL_THRIFT);
}

Test(baselines, limb_boundaries) {
    static const uint32_t sizes[] = {63,  64,  65,  128, 129, 192, 193, 256,
                                     257, 320, 384, 385, 449, 512, 513, 700};
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 8 * COUNT_OF(sizes); seed++) {
        struct trial trial = seed % 4 ? small_sz(seed) : small_kks(seed);
        /* The wide part is unreachable after a few letters, so it must not be dropped. */
        tune_sz(&trial, "sz2022.min-n", 1e6);
        tune_kks(&trial, "kks2015.reduce", 0);
        tune_sz(&trial, "sz2022.steps", seed % 4 == 1 ? 16 : 31);
        ran += expect(&trial, trial_wide(seed, sizes[seed / 8]), 16);
    }
    cr_assert_gt(ran, 64);
}

Test(baselines, many_letters) {
    for (uint64_t seed = 0; seed < 22; seed++) {
        struct trial trial = seed % 2 ? small_sz(seed) : small_kks(seed);
        cr_assert(expect(&trial, uniform(8, seed < 20 ? 40 : 2000, seed), SHORT_WORD));
    }
}

/* So little that the lists stop early, and the depth-first phase splits them at every level. */
Test(baselines, tight_memory) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 84; seed++) {
        struct trial trial = {
            .stage = ENGINES[seed % 2], .slack = seed % 5 * 7, .memory = 12000 + 1500 * (seed % 7)};
        tune_sz(&trial, "sz2022.min-n", (double)(seed % 3 * 30));
        ran += expect(&trial, uniform(36, 2, seed), 18);
    }
    cr_assert_gt(ran, 40);
}

Test(baselines_threads, sz2022_small_tasks) {
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct trial trial = small_sz(seed);
        trial.threads = 2 + seed % 3;
        tune_sz(&trial, "sz2022.bfs-small-list-size", 30);
        tune_sz(&trial, "sz2022.steps", seed % 2 ? 16 : 31);
        ran += expect(&trial, uniform(40, 2, seed), 18);
    }
    cr_assert_gt(ran, 12);
}

Test(baselines_device, sz2022_leaves_on_opencl) {
    setenv("SYNCHRO_CACHE_DIR", BINARY_DIR "/kernels/cache", 1);
    struct budget budget;
    budget_init(&budget, (size_t)1 << 30);
    synchro_error error = {0};
    struct devices *devices = devices_new("opencl", NULL, &budget, &error);
    if (!devices)
        cr_skip_test("%s", error.message);
    devices_begin(devices);
    for (uint64_t seed = 0; seed < 48; seed++) {
        struct trial trial = small_sz(seed);
        trial.devices = devices;
        trial.threads = 1 + seed % 2;
        tune_sz(&trial, "sz2022.min-n", 1e6);
        tune_sz(&trial, "sz2022.chunk", 300);
        tune_sz(&trial, "sz2022.device-least-pairs", 0);
        tune_sz(&trial, "sz2022.device-mark-min", (double)(2 + seed % 7));
        tune_sz(&trial, "sz2022.device-batch", seed % 3 ? 4096 : 24);
        expect(&trial, seed % 4 ? uniform(30, 2, seed) : trial_wide(seed, 70), 14);
    }
    cr_assert_str_eq(devices_backend_used(devices), "opencl");
    cr_assert_null(devices_take_warning(devices));
    devices_free(devices);
}
