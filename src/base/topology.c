#include "base/topology.h"

#include <hwloc.h>
#include <limits.h>
#include <sched.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

struct placement {
    hwloc_topology_t topology;
    unsigned count;
    struct {
        hwloc_obj_t cpu;
        int token;
    } reserved[];
};

struct near_cpus {
    hwloc_topology_t topology;
    hwloc_cpuset_t cpus;
};

/* Reads up to two numbers from a control file. Words such as "max" read as 0. */
static void read_numbers(const char *directory, const char *name, double numbers[2]) {
    char path[PATH_MAX + 32], text[64], *rest = NULL;
    snprintf(path, sizeof path, "%s/%s", directory, name);
    FILE *file = fopen(path, "re");
    numbers[0] = numbers[1] = 0;
    if (!file)
        return;
    if (fgets(text, sizeof text, file)) {
        numbers[0] = (double)strtoll(text, &rest, 10);
        numbers[1] = (double)strtoll(rest, NULL, 10);
    }
    fclose(file);
}

static unsigned quota_of(const char *directory, bool unified) {
    double quota[2], period[2];
    read_numbers(directory, unified ? "cpu.max" : "cpu.cfs_quota_us", quota);
    if (!unified && quota[0] > 0) {
        read_numbers(directory, "cpu.cfs_period_us", period);
        quota[1] = period[0];
    }
    if (quota[0] <= 0 || quota[1] <= 0 || quota[0] / quota[1] > INT_MAX)
        return 0;
    return (unsigned)((quota[0] + quota[1] - 1) / quota[1]);
}

/* A line is "ID:CONTROLLERS:PATH", with no controllers in the unified hierarchy. */
unsigned topology_cpu_quota(const char *membership, const char *mount) {
    FILE *file = fopen(membership, "re");
    if (!file)
        return 0;
    unsigned tightest = 0;
    for (char line[PATH_MAX / 2], directory[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":"), *path = strsep(&rest, "\n");
        bool unified = path && !*controllers, limits_cpu = unified;
        while (path && controllers)
            limits_cpu |= strcmp(strsep(&controllers, ","), "cpu") == 0;
        for (char *end = limits_cpu ? strchr(path, '\0') : NULL; end; end = strrchr(path, '/')) {
            *end = '\0';
            snprintf(directory, sizeof directory, "%s%s%s", mount, unified ? "" : "/cpu", path);
            unsigned quota = quota_of(directory, unified);
            if (quota && (!tightest || quota < tightest))
                tightest = quota;
        }
    }
    fclose(file);
    return tightest;
}

unsigned topology_usable_cpus(void) {
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) ? sysconf(_SC_NPROCESSORS_ONLN)
                                                                : CPU_COUNT(&allowed);
    unsigned quota = count > 1 ? topology_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup") : 0;
    if (quota && quota < count)
        return quota;
    return count > 0 ? (unsigned)count : 1;
}

void topology_skip_plugins(void) {
    setenv("HWLOC_PLUGINS_PATH", "", 0);
}

enum detail { DETAIL_CORES, DETAIL_CACHES, DETAIL_PCI };

/* Discovers no more than is needed, and never moves the calling thread to do so. NULL on failure.
 */
static hwloc_topology_t load(enum detail detail) {
    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology))
        return NULL;
#if HWLOC_API_VERSION >= 0x00020500
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
#endif
#if HWLOC_API_VERSION >= 0x00020100
    /* This plugin leaks, and on Linux hwloc reads the same facts from sysfs. */
    if (detail == DETAIL_PCI)
        hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "pci");
#endif
    if (detail != DETAIL_CACHES)
        hwloc_topology_set_cache_types_filter(topology, HWLOC_TYPE_FILTER_KEEP_NONE);
    if (detail == DETAIL_PCI)
        hwloc_topology_set_type_filter(topology, HWLOC_OBJ_PCI_DEVICE, HWLOC_TYPE_FILTER_KEEP_ALL);
    if (!hwloc_topology_load(topology))
        return topology;
    hwloc_topology_destroy(topology);
    return NULL;
}

static unsigned count_of(hwloc_topology_t topology, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(topology, type);
    return count > 0 ? (unsigned)count : 0;
}

void topology_summarize(struct topology_summary *summary) {
    static const hwloc_obj_type_t caches[] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE,
                                              HWLOC_OBJ_L3CACHE};
    *summary = (struct topology_summary){0};
    hwloc_topology_t topology = load(DETAIL_CACHES);
    if (!topology)
        return;
    hwloc_obj_t package = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PACKAGE, 0);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    snprintf(summary->model, sizeof summary->model, "%s", model ? model : "");
    summary->packages = count_of(topology, HWLOC_OBJ_PACKAGE);
    summary->numa_nodes = count_of(topology, HWLOC_OBJ_NUMANODE);
    summary->cores = count_of(topology, HWLOC_OBJ_CORE);
    summary->cpus = count_of(topology, HWLOC_OBJ_PU);
    summary->memory = hwloc_get_root_obj(topology)->total_memory;
    for (size_t i = 0; i < sizeof caches / sizeof *caches; i++) {
        hwloc_obj_t cache = hwloc_get_obj_by_type(topology, caches[i], 0);
        summary->cache[i] = cache ? cache->attr->cache.size : 0;
    }
    hwloc_topology_destroy(topology);
}

/* A name in the abstract socket namespace has one holder, leaves no file, and is freed by the
 * kernel however its holder ends. The socket never listens. Returns -1 if the CPU is taken. */
static int reserve(unsigned cpu) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "synchro-cpu-%u", cpu);
    int token = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (token >= 0 && bind(token, (struct sockaddr *)&address, sizeof address)) {
        close(token);
        return -1;
    }
    return token;
}

/* Takes the first hardware thread of every core before any second one. */
static void reserve_cpus(struct placement *placement, hwloc_const_cpuset_t allowed,
                         unsigned wanted) {
    for (int siblings = 0; siblings < 2; siblings++) {
        hwloc_obj_t cpu = NULL;
        while (placement->count < wanted &&
               (cpu = hwloc_get_next_obj_by_type(placement->topology, HWLOC_OBJ_PU, cpu))) {
            if ((cpu->sibling_rank > 0) != siblings || !hwloc_bitmap_isset(allowed, cpu->os_index))
                continue;
            int token = reserve(cpu->os_index);
            if (token >= 0) {
                placement->reserved[placement->count].cpu = cpu;
                placement->reserved[placement->count++].token = token;
            }
        }
    }
}

struct placement *placement_claim(unsigned threads) {
    struct placement *placement =
        calloc(1, sizeof *placement + threads * sizeof *placement->reserved);
    if (placement)
        placement->topology = load(DETAIL_CORES);
    if (!placement || !placement->topology) {
        free(placement);
        return NULL;
    }
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    if (allowed && !hwloc_get_cpubind(placement->topology, allowed, HWLOC_CPUBIND_THREAD))
        reserve_cpus(placement, allowed, threads);
    hwloc_bitmap_free(allowed);
    if (placement->count == threads)
        return placement;
    placement_release(placement);
    return NULL;
}

void placement_bind(const struct placement *placement, unsigned worker) {
    if (placement && worker > 0)
        hwloc_set_cpubind(placement->topology, placement->reserved[worker].cpu->cpuset,
                          HWLOC_CPUBIND_THREAD);
}

void placement_release(struct placement *placement) {
    if (!placement)
        return;
    for (unsigned i = 0; i < placement->count; i++)
        close(placement->reserved[i].token);
    hwloc_topology_destroy(placement->topology);
    free(placement);
}

void binding_get(struct binding *binding) {
    binding->known = sched_getaffinity(0, sizeof binding->cpus, binding->cpus) == 0;
}

void binding_set(const struct binding *binding) {
    if (binding->known)
        sched_setaffinity(0, sizeof binding->cpus, binding->cpus);
}

/* False unless some of the process's CPUs, but not all, are attached to the device. */
static bool narrow(struct near_cpus *near_cpus, hwloc_obj_t device) {
    hwloc_cpuset_t cpus = near_cpus->cpus;
    if (!device || hwloc_get_cpubind(near_cpus->topology, cpus, HWLOC_CPUBIND_PROCESS))
        return false;
    hwloc_obj_t parent = hwloc_get_non_io_ancestor_obj(near_cpus->topology, device);
    if (hwloc_bitmap_isincluded(cpus, parent->cpuset))
        return false;
    if (hwloc_bitmap_and(cpus, cpus, parent->cpuset))
        return false;
    return !hwloc_bitmap_iszero(cpus);
}

struct near_cpus *near_cpus_find(unsigned domain, unsigned bus, unsigned slot, unsigned function) {
    struct near_cpus *near_cpus = calloc(1, sizeof *near_cpus);
    if (!near_cpus)
        return NULL;
    near_cpus->topology = load(DETAIL_PCI);
    near_cpus->cpus = hwloc_bitmap_alloc();
    if (near_cpus->topology && near_cpus->cpus &&
        narrow(near_cpus,
               hwloc_get_pcidev_by_busid(near_cpus->topology, domain, bus, slot, function)))
        return near_cpus;
    near_cpus_free(near_cpus);
    return NULL;
}

void near_cpus_free(struct near_cpus *near_cpus) {
    if (!near_cpus)
        return;
    if (near_cpus->topology)
        hwloc_topology_destroy(near_cpus->topology);
    hwloc_bitmap_free(near_cpus->cpus);
    free(near_cpus);
}

bool near_cpus_include_caller(const struct near_cpus *near_cpus) {
    int cpu = near_cpus ? sched_getcpu() : -1;
    return cpu < 0 || hwloc_bitmap_isset(near_cpus->cpus, (unsigned)cpu);
}

void near_cpus_enter(const struct near_cpus *near_cpus) {
    if (near_cpus)
        hwloc_set_cpubind(near_cpus->topology, near_cpus->cpus, HWLOC_CPUBIND_THREAD);
}
