/* The CPUs that this process may use, and where its threads sit among them. */
#ifndef SYNCHRO_BASE_TOPOLOGY_H
#define SYNCHRO_BASE_TOPOLOGY_H

#include <sched.h>
#include <stdbool.h>

/* At least 1, and within the CPU quota of the cgroup. Cheap enough to call for every solver. */
unsigned topology_usable_cpus(void);
/* The tightest quota, in CPUs rounded up, on the cgroups that the file `membership` names and on
 * their ancestors under the directory `mount`. 0 if there is none. */
unsigned topology_cpu_quota(const char *membership, const char *mount);

/* Keeps hwloc from loading its plugins, which we never use and which take most of its start-up.
 * It sets an environment variable, so it is for a program's main, before any thread starts. */
void topology_skip_plugins(void);

/* Zero or empty where unknown. */
struct topology_summary {
    char model[128];
    unsigned packages, numa_nodes, cores, cpus;
    unsigned long long memory, cache[3]; /* bytes; one data cache of each level */
};

void topology_summarize(struct topology_summary *summary);

struct placement;

/* Reserves a CPU for each thread, among those that no other solver on this machine has reserved.
 * NULL if there are too few: the threads then stay unpinned. The calls below accept NULL. */
struct placement *placement_claim(unsigned threads);
/* Pins the calling thread. Worker 0 is the user's own thread, and is never pinned. */
void placement_bind(const struct placement *placement, unsigned worker);
void placement_release(struct placement *placement);

/* The CPUs that a thread may run on. The threads that it starts inherit them. */
struct binding {
    bool known;
    cpu_set_t cpus[8]; /* of 1024 each */
};

/* Both are about the calling thread. Setting a binding that is not known does nothing. */
void binding_get(struct binding *binding);
void binding_set(const struct binding *binding);

/* The usable CPUs nearest to a PCI device. */
struct near_cpus;

/* NULL if all are equally near, or if nothing is known. The calls below accept NULL. */
struct near_cpus *near_cpus_find(unsigned domain, unsigned bus, unsigned slot, unsigned function);
void near_cpus_free(struct near_cpus *near_cpus);
/* Whether the calling thread runs there now. */
bool near_cpus_include_caller(const struct near_cpus *near_cpus);
/* Binds the calling thread to all of them. */
void near_cpus_enter(const struct near_cpus *near_cpus);

#endif
