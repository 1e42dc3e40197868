#include "base/pool.h"
#include "base/util.h"
#include "device/device.h"
#include "devices/rig.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The widths that the self-test compiles too, so that all share one cache. */
enum { NARROW = 1, USUAL = 6, WIDE = 33 };

static struct budget budget = {.limit = 1 << 30};

Test(opencl, marks_leaves) {
    rig_opencl();
    struct devices *devices = rig_devices("opencl", NULL, &budget);
    static const size_t widths[] = {NARROW, USUAL, WIDE, WIDE + 7};
    for (uint64_t seed = 0; seed < 24; seed++)
        cr_assert(rig_leaves(devices, 0, seed, widths[seed % 4], 1 + mix64(seed) % 900), "%s",
                  devices_take_warning(devices));
    budget.limit = 200 << 10;
    cr_assert(rig_leaves(devices, 0, 1, USUAL, 1500), "many parcels");
    cr_assert_str_eq(devices_backend_used(devices), "opencl");
    devices_free(devices);
    cr_assert_eq(budget.used, 0);
}

static void run_chunk(void *devices, size_t index, unsigned worker) {
    rig_leaves(devices, worker, index, NARROW, 100);
}

Test(opencl, workers_do_not_compete_with_a_cpu_device) {
    rig_opencl();
    struct devices *devices = rig_devices("opencl", NULL, &budget);
    if (!devices_exclusive(devices))
        cr_skip_test("the OpenCL device is a GPU");
    struct pool *pool = pool_new(3);
    pool_for(pool, 30, run_chunk, devices);
    cr_assert_eq(rig_reported(devices, "cpu", "work"), 0);
    pool_free(pool);
    devices_free(devices);
}

Test(opencl, a_failed_call_or_command_is_never_missed) {
    rig_opencl();
    disguise.gpu = true;
    for (long call = 1, calls = 1; call <= calls; call++) {
        struct devices *devices = rig_devices("opencl", "0", &budget);
        disguise.fail_at = 0;
        cr_assert(rig_leaves(devices, 0, 1, NARROW, 40));
        disguise.calls = 0;
        cr_assert(rig_leaves(devices, 0, 1, NARROW, 40));
        calls = disguise.calls;
        disguise.fail_at = calls + call;
        cr_assert_not(rig_leaves(devices, 0, 1, NARROW, 40), "call %ld", call);
        cr_assert_not_null(devices_take_warning(devices));
        cr_assert_eq(devices_check(devices, NULL), SYNCHRO_ERROR_DEVICE);
        devices_free(devices);
        cr_assert_eq(budget.used, 0);
    }
}

Test(opencl, a_card_seen_twice_runs_through_cuda_until_that_fails) {
    struct fake_cuda *fake = rig_cuda();
    rig_opencl();
    disguise.gpu = true;
    struct devices *devices = rig_devices("auto", NULL, &budget);
    struct device *device = devices_acquire(devices, 0, 2 * NARROW);
    cr_assert_str_eq(device->info->id, "cuda:0");
    cr_assert_null(devices_acquire(devices, 1, 2 * NARROW));
    cr_assert(devices_release(devices, device, 1));
    fake->lost_after = 1;
    cr_assert_not(rig_leaves(devices, 0, 1, NARROW, 40));
    cr_assert(rig_leaves(devices, 0, 1, NARROW, 40));
    cr_assert_str_eq(devices_backend_used(devices), "cuda+opencl");
    devices_free(devices);

    fake->lost_after = 0;
    fake->version = 10020;
    devices = rig_devices("auto", NULL, &budget);
    cr_assert(rig_leaves(devices, 0, 1, NARROW, 40));
    cr_assert_str_eq(devices_backend_used(devices), "opencl");
    devices_free(devices);
}

Test(opencl, an_empty_platform_is_explained) {
    rig_opencl();
    disguise.no_devices = true;
    synchro_error error;
    cr_assert_null(devices_new("opencl", NULL, &budget, &error));
    cr_assert_eq(error.code, SYNCHRO_ERROR_DEVICE);
    cr_assert(strstr(error.message, "RUSTICL_ENABLE"), "%s", error.message);
}

static long compilations_for_one_run(void) {
    disguise.compilations = 0;
    struct devices *devices = rig_devices("opencl", "0", &budget);
    cr_assert(rig_leaves(devices, 0, 1, NARROW, 40));
    devices_free(devices);
    return disguise.compilations;
}

Test(opencl, each_shape_is_a_program_of_its_own) {
    rig_opencl();
    struct devices *devices = rig_devices("opencl", "0", &budget);
    static const enum kernel_shape shapes[] = {SHAPE_ITEM, SHAPE_GROUP, SHAPE_ITEM};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        struct tuning tuning = {0};
        tuning_set(&tuning, &devices_tunables[DEVICE_SHAPE], shapes[i]);
        devices_tune(devices, &tuning);
        struct device *device = devices_acquire(devices, 0, 2 * NARROW);
        cr_assert_not_null(device, "%s", devices_take_warning(devices));
        cr_assert_eq(device->solo, shapes[i] == SHAPE_ITEM);
        cr_assert(devices_release(devices, device, 1));
    }
    cr_assert_eq(disguise.compilations, 2);
    devices_free(devices);
}

Test(opencl, a_damaged_cache_is_rebuilt) {
    rig_opencl();
    char folder[] = BINARY_DIR "/cache-XXXXXX", pattern[sizeof folder + 2];
    setenv("SYNCHRO_CACHE_DIR", mkdtemp(folder), 1);
    cr_assert_eq(compilations_for_one_run(), 1);
    cr_assert_eq(compilations_for_one_run(), 0);

    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/*", folder);
    cr_assert(glob(pattern, 0, NULL, &found) == 0 && found.gl_pathc == 1);
    const char *path = found.gl_pathv[0];
    FILE *file = fopen(path, "r+b");
    cr_assert(file && !fseek(file, 200, SEEK_SET) && fputs("damage", file) >= 0 && !fclose(file));
    cr_assert_eq(compilations_for_one_run(), 1);
    cr_assert_eq(compilations_for_one_run(), 0);
    cr_assert_eq(truncate(path, 100), 0);
    cr_assert_eq(compilations_for_one_run(), 1);

    setenv("SYNCHRO_CACHE_DIR", path, 1); /* no directory, so nothing can be written */
    cr_assert_eq(compilations_for_one_run(), 1);
    cr_assert(!unlink(path) && !rmdir(folder));
    globfree(&found);
}
