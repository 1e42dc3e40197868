#include "base/pool.h"
#include "base/topology.h"
#include "base/util.h"
#include "device/selftest.h"
#include "device/survey.h"
#include "devices/rig.h"
#include "search/search.h"

#include <criterion/criterion.h>
#include <string.h>

static struct fake_cuda *fake;
static struct budget budget;

static void begin(void) {
    rig_hide_opencl();
    topology_skip_plugins();
    setenv("HWLOC_SYNTHETIC", "pu:1", 1); /* spares each new solver a scan of the PCI bus */
    fake = rig_cuda();
    budget_init(&budget, 1 << 30);
}

static void finish(struct devices *devices) {
    devices_free(devices);
    cr_assert_eq(budget.used, 0);
    cr_assert_eq(fake->contexts, 0);
}

static void expect_one_warning(struct devices *devices, const char *part) {
    const char *warning = devices_take_warning(devices);
    cr_assert(warning && strstr(warning, part), "%s", warning ? warning : "no warning");
    cr_assert_null(devices_take_warning(devices));
}

static void expect_refusal(const char *selection, const char *part) {
    synchro_error error;
    cr_assert_null(devices_new("cuda", selection, &budget, &error));
    cr_assert_eq(error.code, SYNCHRO_ERROR_DEVICE);
    cr_assert(strstr(error.message, part), "%s", error.message);
}

Test(cuda, marks_leaves_of_every_width) {
    begin();
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    cr_assert_str_eq(devices_backend_used(devices), "cpu");
    static const size_t widths[] = {1, 2, 3, 7, 8, 9, 17, 1024};
    for (uint64_t seed = 0; seed < 40; seed++) {
        size_t limbs = widths[seed % COUNT_OF(widths)];
        cr_assert(rig_leaves(devices, 0, seed, limbs, 1 + mix64(seed) % (limbs > 99 ? 40 : 700)));
    }
    cr_assert(rig_leaves(devices, 0, 1, 1, 8300), "a leaf in several pieces");
    cr_assert_str_eq(devices_backend_used(devices), "cuda");
    cr_assert_eq(rig_reported(devices, "cuda:0", "chunks"), 41);
    cr_assert_eq(rig_reported(devices, "cuda:0", "share"), 1);
    cr_assert_gt(rig_reported(devices, "cuda:0", "kernel_seconds"), 0);
    devices_begin(devices);
    cr_assert_eq(rig_reported(devices, "cuda:0", "work"), 0);
    finish(devices);
}

Test(cuda, passes_the_self_test_within_small_limits) {
    begin();
    fake->local_memory = 16 << 10;
    struct survey *survey = survey_take("cuda");
    for (fake->largest_group = 1; fake->largest_group < 100; fake->largest_group *= 7) {
        struct selftest_report report;
        cr_assert(selftest_full(&survey->entries[0].info, true, &report), "%s",
                  report.failure.message);
    }
    free(survey);
}

Test(cuda, transfers_may_outgrow_the_staging_memory_and_the_queue) {
    begin();
    enum { COUNT = DEVICE_STAGING_BYTES / 8 * 2 + 5, SINGLES = 3 * DEVICE_MOST_COMMANDS };
    uint64_t *sent = calloc(COUNT, sizeof *sent), *received = calloc(COUNT, sizeof *received);
    cr_assert(sent && received);
    for (size_t i = 0; i < COUNT; i++)
        sent[i] = mix64(i + 1);
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    struct device *device = devices_acquire(devices, 0, 2);
    struct device_buffer buffer;
    device_allocate(device, &buffer, COUNT * sizeof *sent);
    device_upload(device, 1, &buffer, 0, sent, buffer.bytes);
    for (size_t i = 0; i < SINGLES; i++)
        device_download(device, 1, received + i, &buffer, i * sizeof *sent, sizeof *sent);
    device_download(device, 1, received + SINGLES, &buffer, SINGLES * sizeof *sent,
                    (COUNT - SINGLES) * sizeof *sent);
    cr_assert(device_wait(device, 1));
    cr_assert_eq(memcmp(sent, received, buffer.bytes), 0);
    device_free(device, &buffer);
    cr_assert(devices_release(devices, device, 1));
    finish(devices);
    free(sent);
    free(received);
}

Test(cuda, counts_launches_bytes_and_waits_but_not_the_self_test) {
    begin();
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    struct device *device = devices_acquire(devices, 0, 2);
    uint32_t totals[4] = {0};
    struct device_buffer buffer;
    device_allocate(device, &buffer, sizeof totals);
    device_upload(device, 0, &buffer, 0, totals, sizeof totals);
    struct argument in = {.buffer = &buffer}, arguments[] = {in, in, in, {.number = 0}};
    device_launch(device, KERNEL_primitives, (struct launch){0, 3, 1, 8}, arguments, 4);
    device_launch(device, KERNEL_primitives, (struct launch){0, 200, 1, 8}, arguments, 4);
    device_download(device, 0, totals, &buffer, 0, sizeof *totals);
    device_free(device, &buffer);
    struct kernel_counters counted = device->counters.kernels[KERNEL_primitives];
    cr_assert(counted.launches == 2 && counted.groups == 203);
    cr_assert(counted.wide_seconds > 0 && counted.wide_seconds < counted.seconds);
    cr_assert(devices_release(devices, device, 1));
    cr_assert_eq(rig_reported(devices, "cuda:0", "launches"), 2);
    cr_assert_eq(rig_reported(devices, "cuda:0", "bytes_uploaded"), sizeof totals);
    cr_assert_eq(rig_reported(devices, "cuda:0", "bytes_downloaded"), sizeof *totals);
    cr_assert_eq(rig_reported(devices, "cuda:0", "waits"), 1);
    finish(devices);
}

Test(cuda, a_small_device_gets_many_small_launches) {
    begin();
    fake->memory = 256 << 10;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    cr_assert(rig_leaves(devices, 0, 5, 3, 2000));
    cr_assert_gt(rig_reported(devices, "cuda:0", "launches"), 40);
    finish(devices);
}

Test(cuda, a_tight_budget_turns_work_away_but_retires_nothing) {
    begin();
    fake->integrated = true;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    for (budget.limit = 64; !rig_leaves(devices, 0, 5, 2, 300); budget.limit *= 2)
        cr_assert(budget.used == 0 && budget.limit < 1 << 30);
    cr_assert_gt(rig_reported(devices, "cuda:0", "chunks_redone"), 0);
    cr_assert_null(devices_take_warning(devices));
    struct device *device = devices_acquire(devices, 0, 2);
    struct device_buffer buffer;
    cr_assert(device_allocate(device, &buffer, 1000));
    cr_assert_eq(budget.used, 1000);
    device_free(device, &buffer);
    cr_assert(devices_release(devices, device, 0));
    finish(devices);
}

/* Returns whether the failure was reached. rig_leaves checks that no wrong result was accepted. */
static bool survive_failure(long call) {
    fake->calls = fake->failures = 0;
    fake->fail_at = call;
    struct devices *devices = rig_devices("auto", NULL, &budget);
    bool found = devices_available(devices), done = rig_leaves(devices, 0, 3, 256, 9);
    if (found && !done) {
        expect_one_warning(devices, "injected failure");
        cr_assert_not(devices_available(devices));
        cr_assert_str_eq(devices_backend_used(devices), "cpu");
        cr_assert_eq(rig_reported(devices, "cpu", "share"), 1);
    }
    cr_assert_null(devices_take_warning(devices));
    cr_assert_eq(devices_check(devices, NULL), SYNCHRO_OK);
    cr_assert(done || fake->failures);
    finish(devices);
    return fake->failures;
}

Test(cuda, survives_a_failure_at_each_call) {
    begin();
    fake->largest_group = 8;
    long call = 1;
    /* Every call of a short run; with many kernels the self-test gets long, and is sampled. */
    survive_failure(0);
    long calls = fake->calls, step = 1 + calls / 600;
    for (; survive_failure(call); call += call < 100 || call > calls - 200 ? 1 : step)
        continue;
    cr_assert_gt(call, calls);
    fake->stays_failed = true;
    for (call = 1; call <= calls; call += 7 * step)
        cr_assert(survive_failure(call));
}

Test(cuda, wrong_results_fail_the_self_test) {
    begin();
    fake->wrong = 1;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    cr_assert_not(rig_leaves(devices, 0, 1, 2, 50));
    expect_one_warning(devices, "wrong answer");
    cr_assert_eq(devices_check(devices, NULL), SYNCHRO_ERROR_DEVICE);
    finish(devices);
}

Test(cuda, plans_by_the_memory_that_is_free) {
    begin();
    struct devices *devices = rig_devices("auto", NULL, &budget);
    fake->free_memory = 256 << 10;
    cr_assert(rig_leaves(devices, 0, 5, 3, 2000));
    cr_assert_eq(rig_reported(devices, "cuda:0", "chunks_redone"), 0);
    cr_assert_null(devices_take_warning(devices));
    finish(devices);
}

Test(cuda, a_device_that_runs_out_of_memory_at_the_least_work_is_retired) {
    begin();
    struct devices *devices = rig_devices("auto", NULL, &budget);
    cr_assert(rig_leaves(devices, 0, 1, 2, 50));
    fake->hides_shortage = true;
    fake->free_memory = 1000;
    for (int tries = 0; tries < 10; tries++)
        cr_assert_not(rig_leaves(devices, 0, 1, 2, 50));
    expect_one_warning(devices, "cuMemAlloc: out of memory");
    cr_assert_not(devices_available(devices));
    finish(devices);
}

static void expect_rest(const char *part) {
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    cr_assert_not(rig_leaves(devices, 0, 1, 2, 50));
    expect_one_warning(devices, part);
    cr_assert_not(devices_in_use(devices));
    cr_assert_eq(devices_check(devices, NULL), SYNCHRO_OK);
    finish(devices);
}

Test(cuda, a_card_that_another_process_has_taken_or_filled_is_no_failure) {
    begin();
    fake->taken = true;
    expect_rest("another process has the card");
    fake->taken = false;
    fake->free_memory = 1000;
    expect_rest("no room");
}

/* No device is worth a billion threads, and every one is worth a billionth. */
Test(cuda, a_slow_device_gets_short_work_only) {
    begin();
    fake->largest_group = 1;
    struct search search;
    search_init(&search, (struct question){0}, &budget, NULL);
    search.devices = rig_devices("cuda", NULL, &budget);
    struct tuning tuning = {0};
    tuning_set(&tuning, &devices_tunables[LEAST_SPEED], 1e-9);
    devices_tune(search.devices, &tuning);
    struct device *device = devices_acquire_if_fast(&search, 0, 2, 1e9);
    cr_assert(device && devices_speed(search.devices, device) > 0);
    cr_assert(devices_release(search.devices, device, 1));
    tuning_set(&tuning, &devices_tunables[LEAST_SPEED], 1e9);
    devices_tune(search.devices, &tuning);
    device = devices_acquire_if_fast(&search, 0, 2, 100);
    cr_assert(device && devices_release(search.devices, device, 1));
    cr_assert_null(devices_acquire_if_fast(&search, 0, 2, 1e9));
    expect_one_warning(search.devices, "times a thread's speed");
    cr_assert_not(devices_in_use(search.devices));
    cr_assert_eq(devices_check(search.devices, NULL), SYNCHRO_OK);
    cr_assert_eq(rig_reported(search.devices, "cuda:0", "launches"), 0);
    search_destroy(&search);
    finish(search.devices);
}

Test(cuda, says_why_it_is_missing) {
    begin();
    expect_refusal("cuda:1", "no device matches 'cuda:1'");
    fake->capability = 30;
    expect_refusal(NULL, "needs compute capability");
    expect_refusal("0", "is unusable");
    fake->devices = 0;
    expect_refusal(NULL, "cuInit: no device");
    fake->version = 10020;
    expect_refusal(NULL, "supports CUDA 10.2");
}

Test(cuda, small_jobs_load_no_driver) {
    begin();
    struct devices *devices = devices_new("auto", NULL, &budget, NULL);
    struct tuning tuning = {0};
    tuning_set(&tuning, tunable_find(devices_tunables, "devices.start-after"), 1e6);
    devices_tune(devices, &tuning);
    cr_assert_not(rig_leaves(devices, 0, 1, 2, 50));
    tuning_set(&tuning, tunable_find(devices_tunables, "devices.start-after"), 0);
    devices_tune(devices, &tuning);
    budget.limit = 64 << 20;
    cr_assert_not(devices_available(devices));
    cr_assert_eq(fake->calls, 0);
    budget.limit = 1 << 30;
    cr_assert(devices_available(devices));
    finish(devices);
}

Test(cuda, bad_requests_never_reach_the_driver) {
    begin();
    for (int request = 0; request < 6; request++) {
        struct devices *devices = rig_devices("cuda", NULL, &budget);
        struct device *device = devices_acquire(devices, 0, 2);
        struct device_buffer buffer;
        device_allocate(device, &buffer, 64);
        struct argument in = {.buffer = &buffer}, arguments[] = {in, in, in, {.number = 1}, in};
        long calls = fake->calls;
        if (request == 0)
            device_upload(device, 0, &buffer, 60, "12345", 5);
        else if (request == 1)
            device_copy(device, 0, &buffer, 0, &buffer, 4, 8);
        else if (request == 2)
            device_fill(device, DEVICE_QUEUES, &buffer, 0, 0, 4);
        else if (request == 3)
            device_launch(device, KERNEL_leaves, (struct launch){0, 1, 1, 0}, arguments, 3);
        else if (request == 4)
            device_launch(device, KERNEL_leaves, (struct launch){0, 1, 1, 0}, arguments + 1, 4);
        else
            device_launch(device, KERNEL_leaves, (struct launch){0, 1, 1025, 0}, arguments, 4);
        cr_assert_eq(fake->calls, calls);
        cr_assert_eq(device->failure.code, SYNCHRO_ERROR_INTERNAL);
        device_free(device, &buffer);
        cr_assert_not(devices_release(devices, device, 1));
        finish(devices);
    }
}

Test(cuda, each_device_has_one_holder) {
    begin();
    fake->devices = 3;
    struct devices *devices = rig_devices("auto", "cuda:2,double 0", &budget);
    struct device *first = devices_acquire(devices, 0, 2), *second = devices_acquire(devices, 1, 2);
    cr_assert_str_eq(first->info->id, "cuda:0");
    cr_assert_str_eq(second->info->id, "cuda:2");
    cr_assert_null(devices_acquire(devices, 2, 2));
    cr_assert(devices_release(devices, first, 1) && devices_release(devices, second, 3));
    cr_assert_eq(rig_reported(devices, "cuda:2", "share"), 0.75);
    finish(devices);
}

static void run_chunk(void *context, size_t index, unsigned worker) {
    struct devices *devices = context;
    struct device *device = devices_acquire(devices, worker, 2);
    if (device)
        leaves_check(device, 20, index);
    if (!device || !devices_release(devices, device, 1))
        devices_count_cpu(devices, 1);
}

Test(cuda_threads, every_chunk_is_credited_once_while_devices_are_lost) {
    begin();
    fake->devices = 2;
    enum { CHUNKS = 200 };
    struct devices *devices = rig_devices("auto", NULL, &budget);
    struct pool *pool = pool_new(4);
    size_t total = 0;
    for (int round = 0; round < 3 || devices_available(devices); round++) {
        fake->lost_after = round == 2 ? fake->launches + 5 : fake->lost_after;
        pool_for(pool, CHUNKS, run_chunk, devices);
        total += CHUNKS;
    }
    cr_assert_eq(rig_reported(devices, "cpu", "work") + rig_reported(devices, "cuda:0", "work") +
                     rig_reported(devices, "cuda:1", "work"),
                 total);
    cr_assert_not_null(devices_take_warning(devices));
    expect_one_warning(devices, "no longer used");
    pool_free(pool);
    finish(devices);
}
