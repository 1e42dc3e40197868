/* The ranks of an MPI job, and messages between them. MPI sits in a module that is loaded only
 * under a launcher, so a program on its own is a cluster of one and needs no MPI library.
 *
 * A process opens one cluster, once, and makes one call at a time. A rank that dies, or exits
 * without closing, takes the whole job with it. */
#ifndef SYNCHRO_CLUSTER_CLUSTER_H
#define SYNCHRO_CLUSTER_CLUSTER_H

#include <stdbool.h>
#include <synchro/synchro.h>

struct cluster {
    unsigned rank, size;
    unsigned node_rank, node_size; /* among the ranks that share this machine's memory */
    unsigned cpus;                 /* this rank's share of the CPUs that it may use; at least 1 */
    bool allows_threads;           /* MPI lets any thread make the calls */
    const struct transport *transport;
    struct link *link;
};

struct message {
    unsigned from;
    int tag;
    size_t size;
    char *bytes; /* followed by a zero byte; the receiver frees it */
};

/* Fails if a launcher started several ranks and the module cannot be loaded, or cannot reach them.
 */
synchro_code cluster_open(struct cluster *cluster, synchro_error *error);
/* Makes this rank a cluster of one, which keeps its share of the node. All ranks call it, or none.
 * They still close together, since a launcher may kill the others when one exits with an error. */
void cluster_separate(struct cluster *cluster);
/* Waits for all ranks. Every message must have been received by then. */
void cluster_close(struct cluster *cluster);

/* All ranks call these two together. */
/* Overwrites the bytes with those of rank 0. */
void cluster_broadcast(struct cluster *cluster, void *bytes, size_t size);
/* Whether `mine` is true on every rank. */
bool cluster_all(struct cluster *cluster, bool mine);

/* Copies the bytes and never waits. Messages from one rank to another keep their order, whatever
 * their tags (0 to 32767). They move while the sender keeps calling `send` or `poll`. */
synchro_code cluster_send(struct cluster *cluster, unsigned to, int tag, const void *bytes,
                          size_t size, synchro_error *error);
/* Takes one message from any rank. `message->bytes` is NULL if none has come. */
synchro_code cluster_poll(struct cluster *cluster, struct message *message, synchro_error *error);

#endif
