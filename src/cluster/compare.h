/* Were all ranks given the same work? If not, each must do its own, since only rank 0's would be
 * done otherwise. All ranks call these together, and get the same answer. */
#ifndef SYNCHRO_CLUSTER_COMPARE_H
#define SYNCHRO_CLUSTER_COMPARE_H

#include "cluster/cluster.h"

/* Each returns what differs, in words that fit "the ranks have different ...", or NULL. */

/* The arguments after argv[0], and the working directory. */
const char *compare_commands(struct cluster *cluster, int argc, char *const *argv);
/* What lies behind paths that name an open descriptor, such as "-" and /dev/fd/63. All ranks pass
 * the same paths; none stands for standard input. */
const char *compare_inputs(struct cluster *cluster, char *const *paths, int count);

#endif
