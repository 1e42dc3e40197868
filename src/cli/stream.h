/* Takes the automata of the inputs through a batch, and their results to the answers. It reads
 * ahead only as far as it can without waiting, so no answer waits for later input. */
#ifndef SYNCHRO_CLI_STREAM_H
#define SYNCHRO_CLI_STREAM_H

#include "cli/answers.h"

/* Returns the exit code, with the output flushed. */
int stream_solve(const struct inputs *input, struct answers *answers);

#endif
