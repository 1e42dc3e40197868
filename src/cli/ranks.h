/* A command that solves, on its own or as the ranks of an MPI job. */
#ifndef SYNCHRO_CLI_RANKS_H
#define SYNCHRO_CLI_RANKS_H

#include "cli/command.h"

/* Like command_with_solver. If a launcher gave all ranks the same work, the body runs on rank 0
 * alone, with a solver that calls on the other ranks. Otherwise it runs on each, for itself. */
int ranks_run(const struct command_line *line, int argc, char **argv,
              int (*body)(synchro_solver *solver, const struct arguments *arguments));

#endif
