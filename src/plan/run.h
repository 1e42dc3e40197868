/* One automaton's way through its stages. Once the run is over, by an answer, a limit or an error,
 * further stages do nothing; so a pipeline needs no checks between them. */
#ifndef SYNCHRO_PLAN_RUN_H
#define SYNCHRO_PLAN_RUN_H

#include "plan/goal.h"
#include "plan/stages.h"
#include "search/ledger.h"

struct stage_record {
    const char *name;
    double seconds;
    bool starved; /* it ran out of memory */
};

struct run {
    struct search search;
    const struct goal *goal;
    struct tuning tuning;
    struct ledger ledger;
    unsigned threads, ranks; /* of the solver, for the result */
    bool resumed;            /* a checkpoint had something for it */
    synchro_callback callback;
    void *user;

    uint64_t longest;       /* stages seek no longer word; SYNCHRO_NO_WORD for no such limit */
    uint64_t imposed_upper; /* the upper bound that a stage was given to that end, or 0 */
    uint64_t proved_upper;  /* the real one meanwhile */

    uint64_t ran;             /* bit i: stages[i] has run */
    const char *engine;       /* the last exact stage that ran, or else the last of any kind */
    bool exact;               /* an exact stage has run */
    bool pairs_merge;         /* the pair test ran to its end, and passed */
    struct stage_record *log; /* for each stage that ran */
    size_t log_count, log_capacity;
    double *step_seconds;         /* for each step of the plan, if there is one */
    char *reason;                 /* why there is no word, once that is known */
    synchro_error memory_failure; /* set if the bounds stay apart for want of memory */
    synchro_error failure;        /* set by the first error */
};

/* The question is filled in later. The run must not move. */
void run_init(struct run *run, const struct goal *goal, struct budget *budget, struct pool *pool,
              synchro_callback callback, void *user);
void run_destroy(struct run *run);
/* Replaces the callback, which may be NULL. */
void run_listen(struct run *run, synchro_callback callback, void *user);

bool run_over(const struct run *run);
bool run_ran(const struct run *run, const char *name);
/* Skips a stage that cannot take the question. Running out of memory does not end the run. */
void run_stage(struct run *run, const char *name);
/* The same, seeking no word longer than `longest`. */
void run_stage_within(struct run *run, const char *name, uint64_t longest);
/* Runs `search` in the stage's name, for a stage that depends on the width of a beam. */
typedef synchro_code search_with_width(struct search *search, double width, synchro_error *error);
void run_stage_with_width(struct run *run, const char *name, search_with_width *search,
                          double width);
/* As run_stage, unless the stage has run before. */
void run_stage_once(struct run *run, const char *name);
/* For a stage that the user named: one that cannot take the question is a usage error. */
void run_require(struct run *run, const struct stage *stage);
void run_tune(struct run *run, const char *name, double value);

#endif
