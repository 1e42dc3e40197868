#include "cluster/cluster.h"

#include "base/error.h"
#include "base/topology.h"
#include "base/util.h"
#include "cluster/launcher.h"
#include "cluster/transport.h"

#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MODULE_NAME "synchro-mpi.so"
#define OR_IGNORE "or set " LAUNCHER_IGNORE_VARIABLE "=1 to have each rank work alone"

/* Beside the program in a build tree, and in the library folder once installed. */
static void find_module(char *path, size_t size) {
    const char *chosen = getenv("SYNCHRO_MPI_MODULE");
    if (chosen && *chosen) {
        snprintf(path, size, "%s", chosen);
        return;
    }
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program)) {
        snprintf(path, size, MODULE_NAME);
        return;
    }
    const char *folder = dirname(program);
    snprintf(path, size, "%s/" MODULE_NAME, folder);
    if (access(path, F_OK))
        snprintf(path, size, "%s/" SYNCHRO_MODULE_FOLDER "/" MODULE_NAME, folder);
}

/* NULL, with the cause in dlerror. MPI cannot be unloaded. */
static const struct transport *load_module(void) {
    char path[2 * PATH_MAX];
    find_module(path, sizeof path);
    /* Global, since Open MPI's plug-ins look for its symbols. */
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    if (!module)
        return NULL;
    return dlsym(module, TRANSPORT_SYMBOL);
}

/* An MPI that does not know the launcher takes each rank for a job of its own. */
static synchro_code check_size(const struct cluster *cluster, struct launcher launcher,
                               synchro_error *error) {
    bool among_others = launcher.size > 1 || launcher.rank > 0;
    if (cluster->size > 1 || !among_others)
        return SYNCHRO_OK;
    char started[16] = "several";
    if (launcher.size != LAUNCHER_SIZE_UNKNOWN)
        snprintf(started, sizeof started, "%u", launcher.size);
    char library[64];
    cluster->transport->describe(library, sizeof library);
    return fail(error, SYNCHRO_ERROR_DEVICE,
                "the launcher started %s ranks, but MPI sees 1: the module was built for another "
                "MPI (%s); use that MPI's launcher, build the module for this one, " OR_IGNORE,
                started, library);
}

/* A launcher may have bound each rank to CPUs of its own, to a socket, or not at all. Those whose
 * CPUs overlap ours split them with us, and the first ones take the remainder. */
static synchro_code share_cpus(struct cluster *cluster, synchro_error *error) {
    cpu_set_t mine;
    cpu_set_t *all = calloc(cluster->node_size, sizeof *all);
    if (!all)
        return fail_memory(error, "the ranks' CPU sets");
    if (sched_getaffinity(0, sizeof mine, &mine))
        memset(&mine, 0xff, sizeof mine);
    cluster->transport->gather_node(cluster->link, &mine, sizeof mine, all);
    unsigned sharers = 1;
    unsigned before = 0;
    for (unsigned rank = 0; rank < cluster->node_size; rank++) {
        CPU_AND(&all[rank], &all[rank], &mine);
        if (rank != cluster->node_rank && CPU_COUNT(&all[rank])) {
            sharers++;
            if (rank < cluster->node_rank)
                before++;
        }
    }
    free(all);
    unsigned share = cluster->cpus / sharers;
    if (before < cluster->cpus % sharers)
        share++;
    cluster->cpus = MAX(share, 1);
    return SYNCHRO_OK;
}

synchro_code cluster_open(struct cluster *cluster, synchro_error *error) {
    *cluster = (struct cluster){.size = 1, .node_size = 1, .cpus = topology_usable_cpus()};
    struct launcher launcher = launcher_find();
    if (launcher.size == 1)
        return SYNCHRO_OK;
    const struct transport *transport = load_module();
    if (!transport)
        return fail(error, SYNCHRO_ERROR_DEVICE,
                    "started by an MPI launcher, but the MPI module cannot be loaded (%s); build "
                    "Synchro with MPI installed (libopenmpi-dev), " OR_IGNORE,
                    dlerror());
    if (!transport->open(cluster))
        return fail_memory(error, "MPI");
    cluster->transport = transport;
    synchro_code code = check_size(cluster, launcher, error);
    if (code) {
        cluster_close(cluster);
        return code;
    }
    return share_cpus(cluster, error);
}

void cluster_separate(struct cluster *cluster) {
    cluster->rank = 0;
    cluster->size = 1;
}

void cluster_close(struct cluster *cluster) {
    if (cluster->transport)
        cluster->transport->close(cluster->link);
    cluster->transport = NULL;
}

void cluster_broadcast(struct cluster *cluster, void *bytes, size_t size) {
    if (cluster->size > 1)
        cluster->transport->broadcast(bytes, size);
}

bool cluster_all(struct cluster *cluster, bool mine) {
    if (cluster->size == 1)
        return mine;
    return cluster->transport->all(mine);
}

synchro_code cluster_send(struct cluster *cluster, unsigned to, int tag, const void *bytes,
                          size_t size, synchro_error *error) {
    if (cluster->size == 1 || to >= cluster->size || size > INT_MAX)
        return fail(error, SYNCHRO_ERROR_INTERNAL, "cannot send %zu bytes to rank %u", size, to);
    if (!cluster->transport->send(cluster->link, to, tag, bytes, size))
        return fail_memory(error, "a message");
    return SYNCHRO_OK;
}

synchro_code cluster_poll(struct cluster *cluster, struct message *message, synchro_error *error) {
    *message = (struct message){0};
    if (cluster->size == 1)
        return SYNCHRO_OK;
    if (!cluster->transport->poll(cluster->link, message))
        return fail_memory(error, "a message");
    return SYNCHRO_OK;
}
