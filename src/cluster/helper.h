/* The side of every other rank: it searches the chunks that rank 0 hands out. */
#ifndef SYNCHRO_CLUSTER_HELPER_H
#define SYNCHRO_CLUSTER_HELPER_H

#include "cluster/cluster.h"

/* Returns the solver to work with, which stays the caller's, or NULL with the cause. */
typedef synchro_solver *(*helper_setup)(void *context, synchro_error *error);

/* Serves until rank 0 is done, and leaves it to report what goes wrong on the way. `setup` runs
 * only if rank 0 could set up its own solver. After a failure the cluster cannot be closed. */
synchro_code helper_serve(struct cluster *cluster, helper_setup setup, void *context,
                          bool (*signalled)(void), synchro_error *error);

#endif
