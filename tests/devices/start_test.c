/* Starting a driver. Each test is a new process, and must make the first OpenCL call itself. */
#include "devices/rig.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum { SOLVERS = 4 };

static struct budget budget = {.limit = 1 << 30};
static pthread_barrier_t ready;

/* Returns the devices if one of them passed its self-test. */
static void *start_solver(void *error) {
    pthread_barrier_wait(&ready);
    struct devices *devices = devices_new("opencl", NULL, &budget, error);
    struct device *device = devices_acquire(devices, 0, 2);
    if (device && devices_release(devices, device, 1))
        return devices;
    devices_check(devices, error);
    devices_free(devices);
    return NULL;
}

Test(start, four_solvers_start_opencl_at_once) {
    setenv("SYNCHRO_CACHE_DIR", "", 1);
    disguise.slow_start = true;
    pthread_t threads[SOLVERS];
    synchro_error errors[SOLVERS] = {0};
    void *devices[SOLVERS];
    pthread_barrier_init(&ready, NULL, SOLVERS);
    for (size_t i = 0; i < SOLVERS; i++)
        cr_assert_eq(pthread_create(&threads[i], NULL, start_solver, &errors[i]), 0);
    for (size_t i = 0; i < SOLVERS; i++)
        pthread_join(threads[i], &devices[i]);
    rig_opencl();
    cr_assert_eq(disguise.overlaps, 0);
    for (size_t i = 0; i < SOLVERS; i++) {
        cr_assert_not_null(devices[i], "solver %zu: %s", i, errors[i].message);
        devices_free(devices[i]);
    }
}

static int cpus_of(pid_t thread) {
    cpu_set_t cpus;
    return sched_getaffinity(thread, sizeof cpus, &cpus) ? 0 : CPU_COUNT(&cpus);
}

static size_t count_threads(size_t *pinned) {
    glob_t found;
    cr_assert_eq(glob("/proc/self/task/*", 0, NULL, &found), 0);
    size_t count = found.gl_pathc;
    *pinned = 0;
    for (size_t i = 0; i < count; i++) {
        const char *number = strrchr(found.gl_pathv[i], '/') + 1;
        *pinned += cpus_of((pid_t)strtol(number, NULL, 10)) == 1;
    }
    globfree(&found);
    return count;
}

static void pin_here(void) {
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(sched_getcpu(), &here);
    cr_assert_eq(sched_setaffinity(0, sizeof here, &here), 0);
}

Test(start, threads_of_a_driver_do_not_inherit_the_core_of_a_worker) {
    if (cpus_of(0) < 2)
        cr_skip_test("there is one CPU");
    setenv("SYNCHRO_CACHE_DIR", "", 1);
    disguise.gpu = true;
    struct devices *devices = rig_devices("auto", NULL, &budget);
    pin_here();
    size_t pinned = 0, before = count_threads(&pinned);

    struct device *device = devices_acquire(devices, 1, 2);
    rig_opencl();
    cr_assert_not_null(device);
    cr_assert_gt(cpus_of(0), 1, "a launch may start threads too");
    cr_assert(devices_release(devices, device, 1));

    cr_assert_gt(count_threads(&pinned), before);
    cr_assert_eq(cpus_of(0), 1, "the worker has its core back");
    cr_assert_eq(pinned, 1);
    devices_free(devices);
}
