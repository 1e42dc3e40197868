/* What a process can learn of the launcher that started it, without MPI. */
#ifndef SYNCHRO_CLUSTER_LAUNCHER_H
#define SYNCHRO_CLUSTER_LAUNCHER_H

#include <stdbool.h>
#include <sys/stat.h>

#define LAUNCHER_IGNORE_VARIABLE "SYNCHRO_IGNORE_LAUNCHER"

enum { LAUNCHER_SIZE_UNKNOWN = 0 };

struct launcher {
    unsigned rank, size;
};

/* Rank 0 of 1 if there is no launcher, or the user wants it ignored. */
struct launcher launcher_find(void);

/* Whether this pipe is the standard input that the launcher gave to this rank, and not one that a
 * script in between has made. */
bool launcher_made_pipe(const struct stat *pipe);

/* Whether the path leads to the file that `file` describes. */
bool path_leads_to(const char *path, const struct stat *file);

#endif
