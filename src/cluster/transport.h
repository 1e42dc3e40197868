/* What the MPI module exports. `open`, `send` and `poll` return false when memory runs out. */
#ifndef SYNCHRO_CLUSTER_TRANSPORT_H
#define SYNCHRO_CLUSTER_TRANSPORT_H

#include "cluster/cluster.h"

/* The name carries the version of `struct transport`. */
#define TRANSPORT_SYMBOL "synchro_transport_2"

struct transport {
    /* Sets the link, the ranks, the sizes and `allows_threads`. */
    bool (*open)(struct cluster *cluster);
    /* The name and version of the MPI library. */
    void (*describe)(char *text, size_t size);
    void (*broadcast)(void *bytes, size_t size);
    /* It sleeps while it waits for the other ranks. */
    bool (*all)(bool mine);
    /* Collective: `all` receives `size` bytes from each rank on this machine. */
    void (*gather_node)(struct link *link, const void *mine, size_t size, void *all);
    bool (*send)(struct link *link, unsigned to, int tag, const void *bytes, size_t size);
    bool (*poll)(struct link *link, struct message *message);
    void (*close)(struct link *link);
};

#endif
