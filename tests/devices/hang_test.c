/* A launch that never ends, on the CUDA double. test_command.py does the same to OpenCL. */
#include "base/topology.h"
#include "device/device.h"
#include "devices/rig.h"
#include "heuristics/beam.h"
#include "layered/forced.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static struct fake_cuda *fake;
static struct budget budget;
static struct trial settings;

static void begin(void) {
    rig_hide_opencl();
    topology_skip_plugins();
    setenv("HWLOC_SYNTHETIC", "pu:1", 1);
    budget_init(&budget, 1 << 30);
    fake = rig_cuda();
    fake->largest_group = 1;
    trial_tune(&settings, devices_tunables, "devices.patience", 0);
    trial_tune(&settings, devices_tunables, "devices.beam", 0);
}

static bool has_hung(void) {
    return fake->hang_at && fake->launches >= fake->hang_at;
}

/* Like a user who presses Ctrl-C once nothing moves. */
static int cancel_when_hung(const synchro_progress *progress, void *search) {
    (void)progress;
    ((struct search *)search)->next_report = 0;
    return has_hung();
}

static void open_search(struct search *search, const synchro_automaton *automaton) {
    search_init(search, (struct question){.automaton = automaton}, &budget, pool_new(1));
    search->devices = rig_devices("cuda", NULL, &budget);
    search->tuning = &settings.tuning;
    search->callback = cancel_when_hung;
    search->user = search;
    devices_tune(search->devices, search->tuning);
}

/* The double aborts at a call that would block. Afterwards the launch does end, so the next device
 * runs what was queued behind it, when the search's memory is gone. */
static void close_search(struct search *search) {
    devices_free(search->devices);
    pool_free(search->pool);
    search_destroy(search);
    cr_assert_eq(budget.used, 0);
    fake->hang_at = 0;
}

static void expect_abandoned(struct search *search) {
    cr_assert_eq(search->limit, LIMIT_CANCELLED);
    const char *warning = devices_take_warning(search->devices);
    cr_assert(warning && strstr(warning, "still busy"));
    cr_assert_eq(devices_check(search->devices, NULL), SYNCHRO_OK, "the bounds are the result");
    devices_begin(search->devices);
    cr_assert_eq(devices_check(search->devices, NULL), SYNCHRO_ERROR_DEVICE);
}

/* Returns whether the search came to that launch. */
static bool hang_in_a_search(long launch) {
    enum { STATES = 4, THRESHOLD = 9 };
    static const uint32_t longer[] = {1, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    synchro_automaton *automaton = synchro_automaton_generate("cerny", STATES, 0, 0, 0, NULL);
    struct search search;
    open_search(&search, automaton);
    fake->hang_at = fake->launches + launch;
    cr_assert_eq(search_offer(&search, longer, THRESHOLD + 1, NULL), SYNCHRO_OK);
    cr_assert_eq(beam_pass(&search, 1, BEAM_BY_SIZE, 1, NULL), SYNCHRO_OK);
    cr_assert_eq(layered_search(&search, NULL), SYNCHRO_OK);
    cr_assert(search.lower <= THRESHOLD && search.upper >= THRESHOLD);
    bool hung = has_hung();
    if (hung)
        expect_abandoned(&search);
    else
        cr_assert(search_settled(&search));
    close_search(&search);
    synchro_automaton_free(automaton);
    return hung;
}

Test(hang, a_cancelled_search_ends_whichever_launch_hangs) {
    begin();
    trial_tune(&settings, layered_tunables, "layered.base", 1);
    trial_tune(&settings, layered_tunables, "layered.root", 1);
    trial_tune(&settings, layered_tunables, "layered.relaxed-steps", 1);
    trial_tune(&settings, layered_tunables, "layered.parallel", 0);
    cr_assert_not(hang_in_a_search(1L << 30));
    enum { SAMPLES = 24 };
    long launches = fake->launches;
    for (long launch = 1; launch <= launches; launch += 1 + launches / SAMPLES)
        cr_assert(hang_in_a_search(launch), "launch %ld", launch);
}

Test(hang, the_search_bounds_the_leaves) {
    begin();
    struct search search;
    open_search(&search, NULL);
    cr_assert(rig_leaves_for(&search, 0, 1, 2, 50));
    fake->hang_at = fake->launches + 1;
    cr_assert_not(rig_leaves_for(&search, 0, 1, 2, 50));
    expect_abandoned(&search);
    close_search(&search);
}

Test(hang, a_device_that_failed_is_not_awaited_for_good) {
    begin();
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    devices_tune(devices, &settings.tuning);
    struct device *device = devices_acquire(devices, 0, 2);
    struct device_buffer buffer;
    device_allocate(device, &buffer, 64);
    struct argument in = {.buffer = &buffer}, arguments[] = {in, in, in, {.number = 0}};
    fake->hang_at = fake->launches + 1;
    device_launch(device, KERNEL_leaves, (struct launch){0, 1, 1, 0}, arguments, 4);
    uint32_t untouched = 7;
    device_download(device, 0, &untouched, &buffer, 0, sizeof untouched);
    device_fail(device, SYNCHRO_ERROR_DEVICE, "a wrong answer");
    device_free(device, &buffer);
    cr_assert_not(devices_release(devices, device, 1));
    cr_assert_eq(untouched, 7);
    cr_assert_eq(devices_check(devices, NULL), SYNCHRO_ERROR_DEVICE);
    devices_free(devices);
}
