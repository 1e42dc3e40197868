/* Rank 0's side of a shared solve: a thread that serves the other ranks from its queue. */
#ifndef SYNCHRO_CLUSTER_LEADER_H
#define SYNCHRO_CLUSTER_LEADER_H

#include "cluster/cluster.h"
#include "search/ledger.h"

#include <stdatomic.h>

struct leader {
    struct helpers helpers; /* for the solver */
    struct cluster *cluster;
    void (*on_signal)(void); /* called when another rank was told to stop */
    pthread_t thread;
    bool serving;
    atomic_bool quitting;

    pthread_mutex_t lock; /* for the cluster, and all below */
    uint64_t job, bound;
    struct chunks *chunks;    /* NULL between jobs */
    unsigned ready, finished; /* helpers that have answered ORDER_START, and ORDER_QUIT */
    unsigned findings;        /* flags of enum finding */
    synchro_error failure;
};

/* The leader must not move, and has the cluster to itself until it is closed. */
void leader_init(struct leader *leader, struct cluster *cluster, void (*on_signal)(void));
/* Has the other ranks set up their solvers, and fails if one cannot. */
synchro_code leader_start(struct leader *leader, synchro_error *error);
/* Makes the other ranks quit, started or not. After a failure the cluster cannot be closed. */
synchro_code leader_close(struct leader *leader, synchro_error *error);

#endif
