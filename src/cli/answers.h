/* What `solve` prints: each result or their summary, and the progress in between. Results that come
 * thick and fast share a write. */
#ifndef SYNCHRO_CLI_ANSWERS_H
#define SYNCHRO_CLI_ANSWERS_H

#include "cli/inputs.h"
#include "cli/progress.h"
#include "cli/tally.h"

/* The command fills the first group, and leaves the rest zero. */
struct answers {
    synchro_solver *solver;
    bool json, trace, summary;
    const char *svg; /* the file for a picture of the first result, or NULL */

    struct progress progress;
    struct result_tally tally;
    struct json_line line;
    uint64_t count; /* of results so far */
    bool to_terminal;
    double flushed_at;
    int write_status; /* EXIT_FAILED once a write has failed, which has then been said */
};

/* Before anything is printed. Becomes the solver's callback, so `answers` must not move. */
void answers_begin(struct answers *answers, bool quiet);
/* These return exit codes. */
int answers_add(struct answers *answers, const struct record *record, const synchro_result *result);
int answers_flush(struct answers *answers);
/* Flushes, and clears the status line. Call it before printing to standard error. */
int answers_make_way(struct answers *answers);
/* Prints the summary, if one was asked for, and releases everything. */
int answers_end(struct answers *answers);

#endif
