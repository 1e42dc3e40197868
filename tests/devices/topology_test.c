#include "base/topology.h"
#include "device/device.h"
#include "devices/rig.h"

#include <criterion/criterion.h>
#include <sched.h>

#define CGROUP SOURCE_DIR "/tests/devices/cgroup"

Test(topology, finds_the_tightest_cpu_quota) {
    cr_expect_eq(topology_cpu_quota(CGROUP "/nested", CGROUP), 3);
    cr_expect_eq(topology_cpu_quota(CGROUP "/container", CGROUP), 8);
    cr_expect_eq(topology_cpu_quota(CGROUP "/version-1", CGROUP), 1);
    cr_expect_eq(topology_cpu_quota(CGROUP "/unlimited", CGROUP), 0);
    cr_expect_eq(topology_cpu_quota(CGROUP "/missing", CGROUP), 0);
}

static bool run_on(int first, int last) {
    cpu_set_t cpus, granted;
    CPU_ZERO(&cpus);
    for (int cpu = first; cpu <= last; cpu++)
        CPU_SET(cpu, &cpus);
    return !sched_setaffinity(0, sizeof cpus, &cpus) &&
           !sched_getaffinity(0, sizeof granted, &granted) && CPU_EQUAL(&cpus, &granted);
}

/* In the made-up topology, the first fake device hangs off CPU 1. */
Test(topology, a_pool_thread_feeds_from_the_cores_near_the_device) {
    rig_cuda();
    if (!run_on(0, 1))
        cr_skip_test("CPUs 0 and 1 are not ours");
    setenv("HWLOC_XMLFILE", SOURCE_DIR "/tests/devices/two_sockets.xml", 1);
    setenv("HWLOC_THISSYSTEM", "1", 1);
    struct budget budget = {.limit = 1 << 30};
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    run_on(0, 0);
    for (unsigned worker = 0; worker < 2; worker++) {
        struct device *device = devices_acquire(devices, worker, 2);
        cr_assert_eq(sched_getcpu(), worker, "the user's own thread stays where it is");
        cr_assert(devices_release(devices, device, 1));
        cr_assert_eq(sched_getcpu(), 0);
    }
    devices_free(devices);
}
