/* The layered search and the beam on devices, against the oracle and the CPU. */
#include "base/topology.h"
#include "device/device.h"
#include "devices/rig.h"
#include "heuristics/beam.h"
#include "layered/forced.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static struct budget budget;

static struct fake_cuda *begin_cuda(void) {
    rig_hide_opencl();
    topology_skip_plugins();
    setenv("HWLOC_SYNTHETIC", "pu:1", 1);
    budget_init(&budget, 1 << 30);
    struct fake_cuda *fake = rig_cuda();
    fake->largest_group = 3; /* each item is a fiber, so small groups are quick */
    return fake;
}

static void finish(struct devices *devices) {
    devices_free(devices);
    cr_assert_eq(budget.used, 0);
}

static struct trial device_trial(struct devices *devices, uint64_t seed) {
    struct trial trial = forced_trial(seed);
    trial.devices = devices;
    trial.slack = 1 + trial.slack % 3;
    trial_tune(&trial, devices_tunables, "devices.list", 1 + random_below(&seed, 3));
    trial_tune(&trial, devices_tunables, "devices.candidates", seed % 3 ? 1000 : 1);
    trial_tune(&trial, devices_tunables, "devices.fuel", random_below(&seed, 1000));
    trial_tune(&trial, devices_tunables, "devices.page", 100 + random_below(&seed, 2000));
    return trial;
}

/* Every third question has a start set, targets, and a sink that dooms a set. */
static bool try_seed(struct trial trial, uint64_t seed) {
    enum { MOST = 10 };
    bool wide = seed % 12 == 1, start[MOST], target[MOST];
    synchro_automaton *automaton =
        wide ? trial_wide(seed, 63 + 65 * (uint32_t)(seed / 12 % 10)) : trial_automaton(seed, MOST);
    struct question question = {.automaton = automaton};
    uint32_t n = automaton->states, k = automaton->letters;
    if (seed % 3 == 0 && n > 2) {
        for (uint32_t q = 0; q < n; q++) {
            start[q] = q + 1 < n && (!q || random_below(&seed, 3));
            target[q] = q + 1 < n && random_below(&seed, 2);
        }
        for (uint32_t letter = 0; letter < k; letter++)
            automaton->next[(n - 1) * k + letter] = (int32_t)n - 1;
        question.start = start;
        question.target = target;
    }
    bool ran = forced_expect_exact(trial, question);
    synchro_automaton_free(automaton);
    return ran;
}

static void expect_exact(struct devices *devices, const char *id, uint64_t seeds,
                         unsigned threads) {
    uint64_t ran = 0;
    for (uint64_t seed = 0; seed < seeds; seed++) {
        struct trial trial = device_trial(devices, seed);
        trial.threads = threads;
        ran += try_seed(trial, seed);
    }
    cr_assert_gt(ran, seeds / 2);
    cr_assert_gt(rig_reported(devices, id, "work"), 0);
    cr_assert_eq(rig_reported(devices, id, "chunks_redone"), 0);
    cr_assert_null(devices_take_warning(devices));
    /* The thread makes only the cores of shapes without steps, or with a doomed state. */
    double share = rig_reported(devices, id, "share");
    if (threads == 1)
        cr_assert_gt(share, 0.8, "the device did %.3f of the work", share);
    finish(devices);
}

/* The bound and a hash of the word, after the beam alone or the exact search too. */
static uint64_t solve(struct devices *devices, uint32_t states, uint32_t letters, bool exact) {
    synchro_automaton *automaton =
        synchro_automaton_generate("random", states, letters, states, 0, NULL);
    struct trial settings = {0};
    trial_tune(&settings, devices_tunables, "devices.beam", exact ? 1e9 : 0);
    trial_tune(&settings, layered_tunables, "layered.base", 100);
    trial_tune(&settings, layered_tunables, "layered.root", 300);
    trial_tune(&settings, layered_tunables, "layered.relaxed-steps", letters == 2 ? 7 : 3);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget, pool_new(1));
    search.devices = devices;
    search.tuning = &settings.tuning;
    cr_assert_eq(beam_pass(&search, exact ? 4 : 601, BEAM_BY_WEIGHT, 0, NULL), SYNCHRO_OK);
    cr_assert_neq(search.upper, SYNCHRO_NO_WORD);
    cr_assert(!exact || (!layered_search(&search, NULL) && search_settled(&search)));
    uint64_t result = search.upper;
    for (uint64_t i = 0; !exact && i < search.upper; i++)
        result = mix64(result) + search.word[i];
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free(automaton);
    return result;
}

static void expect_as_on_the_cpu(struct devices *devices, const char *id) {
    static const struct {
        uint32_t states, letters;
        bool exact;
    } cases[] = {{40, 2, false}, {130, 7, false}, {330, 2, false},
                 {70, 3, true},  {100, 2, true},  {131, 2, true}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        devices_begin(devices);
        cr_assert_eq(solve(devices, cases[i].states, cases[i].letters, cases[i].exact),
                     solve(NULL, cases[i].states, cases[i].letters, cases[i].exact));
        cr_assert_gt(rig_reported(devices, id, "work"), 0);
        cr_assert_eq(rig_reported(devices, id, "chunks_redone"), 0);
    }
    finish(devices);
}

Test(search_on_opencl, agrees_with_the_oracle_and_the_cpu) {
    rig_opencl();
    budget_init(&budget, 1 << 30);
    expect_exact(rig_devices("opencl", "0", &budget), "opencl:0", 150, 1);
    expect_as_on_the_cpu(rig_devices("opencl", "0", &budget), "opencl:0");
}

Test(search_on_cuda, agrees_with_the_oracle_and_the_cpu) {
    struct fake_cuda *fake = begin_cuda();
    expect_exact(rig_devices("cuda", NULL, &budget), "cuda:0", 60, 1);
    fake->integrated = true;
    expect_as_on_the_cpu(rig_devices("cuda", NULL, &budget), "cuda:0");
}

Test(search_on_cuda_threads, two_devices_and_a_thread_share_the_chunks) {
    begin_cuda()->devices = 2;
    expect_exact(rig_devices("auto", NULL, &budget), "cuda:0", 30, 3);
}

/* Whether the search settles at Černý's threshold, and warns just if the device was retired. It
 * runs in a child process too, and so must not assert. */
static bool survives(struct devices *devices, const struct tuning *tuning) {
    enum { STATES = 3, THRESHOLD = 4 };
    static const uint32_t longer[] = {1, 1, 0, 0, 1};
    synchro_automaton *automaton = synchro_automaton_generate("cerny", STATES, 0, 0, 0, NULL);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget, pool_new(1));
    search.devices = devices;
    search.tuning = tuning;
    bool right = !search_offer(&search, longer, THRESHOLD + 1, NULL) &&
                 !beam_pass(&search, 1, BEAM_BY_SIZE, 1, NULL) && !layered_search(&search, NULL) &&
                 search.lower == THRESHOLD && search.upper == THRESHOLD && !budget.used;
    bool retired = !devices_available(devices);
    right = right && (devices_take_warning(devices) != NULL) == retired &&
            rig_reported(devices, "cuda:0", "chunks_redone") == retired &&
            (retired || rig_reported(devices, "cpu", "work") == 0);
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free(automaton);
    return right;
}

/* Each failure is tried in a copy of this process, which has the self-test behind it. */
Test(search_on_cuda, stays_exact_whichever_call_fails) {
    struct fake_cuda *fake = begin_cuda();
    fake->largest_group = 1;
    struct devices *devices = rig_devices("auto", NULL, &budget);
    struct trial settings = {0};
    trial_tune(&settings, layered_tunables, "layered.base", 1);
    trial_tune(&settings, layered_tunables, "layered.root", 1);
    trial_tune(&settings, layered_tunables, "layered.relaxed-steps", 1);
    trial_tune(&settings, layered_tunables, "layered.parallel", 0);
    trial_tune(&settings, devices_tunables, "devices.beam", 0);
    cr_assert(survives(devices, &settings.tuning));
    fake->calls = 0;
    cr_assert(survives(devices, &settings.tuning));
    long calls = fake->calls;
    cr_assert_gt(calls, 100);
    for (long call = 1; call <= calls; call++) {
        pid_t child = fork();
        if (child == 0) {
            fake->calls = 0;
            fake->fail_at = call;
            _exit(survives(devices, &settings.tuning) && fake->failures == 1 ? 0 : 1);
        }
        int status = -1;
        if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
            cr_assert_fail("call %ld of %ld: status %d", call, calls, status);
    }
    finish(devices);
}

Test(search_on_cuda, the_cpu_takes_over_with_a_warning_where_a_device_lacks_room) {
    struct fake_cuda *fake = begin_cuda();
    uint64_t threshold = solve(NULL, 100, 2, true);
    double redone = 0, work = 0;
    for (fake->memory = 64 << 10; fake->memory < 4 << 20; fake->memory *= 3) {
        struct devices *devices = rig_devices("cuda", NULL, &budget);
        cr_assert_eq(solve(devices, 100, 2, true), threshold);
        const char *warning = devices_take_warning(devices);
        cr_assert(warning || rig_reported(devices, "cpu", "share") < 1);
        cr_assert(!warning || strstr(warning, "to the CPU: no room"), "%s", warning);
        cr_assert_eq(devices_check(devices, NULL), SYNCHRO_OK);
        redone += rig_reported(devices, "cuda:0", "chunks_redone");
        work += rig_reported(devices, "cuda:0", "work");
        finish(devices);
    }
    cr_assert(redone > 0 && work > 0);
}

/* Returns the device's launches of `join`. The index of these settings takes over a megabyte. */
static uint64_t joins_with_a_large_index(struct devices *devices) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 100, 2, 100, 0, NULL);
    struct trial settings = {0};
    trial_tune(&settings, devices_tunables, "devices.beam", 1e9);
    trial_tune(&settings, layered_tunables, "layered.base", 8);
    trial_tune(&settings, layered_tunables, "layered.root", 4);
    trial_tune(&settings, layered_tunables, "layered.relaxed-steps", 16);
    trial_tune(&settings, layered_tunables, "layered.core", 12);
    trial_tune(&settings, audit_tunables, "audit.device-checks", 64);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget, pool_new(1));
    search.devices = devices;
    search.tuning = &settings.tuning;
    cr_assert_eq(beam_pass(&search, 4, BEAM_BY_WEIGHT, 0, NULL), SYNCHRO_OK);
    cr_assert(!layered_search(&search, NULL) && search_settled(&search));
    cr_assert_eq(search.upper, solve(NULL, 100, 2, true));
    struct device *device = devices_acquire(devices, 0, 2);
    cr_assert_not_null(device, "%s", devices_take_warning(devices));
    uint64_t joins = device->counters.kernels[KERNEL_join].launches;
    devices_release(devices, device, 0);
    cr_assert_null(devices_take_warning(devices));
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free(automaton);
    finish(devices);
    return joins;
}

Test(search_on_cuda, an_index_passes_through_a_small_or_shared_card_in_parts) {
    struct fake_cuda *fake = begin_cuda();
    fake->largest_group = 1;
    fake->free_memory = 600 << 10;
    cr_assert_gt(joins_with_a_large_index(rig_devices("cuda", NULL, &budget)), 16);
    fake->hides_shortage = true;
    cr_assert_gt(joins_with_a_large_index(rig_devices("cuda", NULL, &budget)), 16);
}
