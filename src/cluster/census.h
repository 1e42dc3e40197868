/* A census on several ranks. Rank 0 deals out pieces, works on some itself, and absorbs all in
 * order. So the output and the checkpoint are those of a single process. */
#ifndef SYNCHRO_CLUSTER_CENSUS_H
#define SYNCHRO_CLUSTER_CENSUS_H

#include "census/census.h"
#include "cluster/cluster.h"

/* The drivers of rank 0 and of the others. Their context is the cluster. */
synchro_code census_lead(struct census_run *census, void *context, synchro_error *error);
synchro_code census_serve(struct census_run *census, void *context, synchro_error *error);

/* Rank 0 ends the others' service with this, also if its own census never began. */
synchro_code census_dismiss(struct cluster *cluster, synchro_error *error);

#endif
