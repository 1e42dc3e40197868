/* Rank 0 hands automata to whichever rank is free, itself included, and alone writes the results.
 * Without MPI it is the only rank. */
#ifndef SYNCHRO_BENCH_DISPATCH_H
#define SYNCHRO_BENCH_DISPATCH_H

#include "journal.h"

#include "cluster/cluster.h"

/* Opens the cluster. Ranks that were given different commands each become a cluster of one. */
synchro_code dispatch_open(struct cluster *cluster, int argc, char **argv, synchro_error *error);

/* Rank 0 calls exactly one of these two. `*interrupted` says that a signal ended the study early.
 */
synchro_code dispatch_lead(struct cluster *cluster, struct study *study, struct shard shard,
                           struct journal *journal, bool *interrupted, synchro_error *error);
void dispatch_nothing(struct cluster *cluster);

/* The other ranks. A run's failure goes to rank 0, so an error here means that they lost touch. */
synchro_code dispatch_serve(struct cluster *cluster, synchro_error *error);

#endif
