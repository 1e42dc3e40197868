/* An attempt solves an automaton on one thread, in little time and memory, beside other attempts.
 * It yields a result only where those means made no difference to the answer. */
#ifndef SYNCHRO_API_ATTEMPT_H
#define SYNCHRO_API_ATTEMPT_H

#include "api/resume.h"
#include "api/solver.h"

/* What one thread has for its attempts. */
struct desk {
    struct budget budget;
    struct pool *pool;   /* of that thread alone */
    double most_seconds; /* for one attempt */
    /* Called with the desk, on its thread, once an attempt has lasted a while. A nonzero return
     * cancels the search, which still yields its bounds unless `given_up` has been set. */
    synchro_callback callback;
    bool given_up;
};

/* Owns all three. With neither a result nor a failure, the automaton needs the whole solver. */
struct attempt {
    synchro_result *result;
    synchro_error *failure;
    struct resume_record record; /* if the solver has a checkpoint */
};

/* Only reads the solver, which must be prepared. */
struct attempt attempt_run(const synchro_solver *solver, struct desk *desk,
                           const synchro_automaton *automaton);
/* Leaves it empty. */
void attempt_free(struct attempt *attempt);

#endif
