/* Replays a caller's word, for synchro_verify and for its picture. */
#ifndef SYNCHRO_API_VERIFY_H
#define SYNCHRO_API_VERIFY_H

#include "plan/goal.h"

/* The goal that the solver's options set. Call goal_free whatever it returns. */
synchro_code verify_goal(struct goal *goal, const synchro_solver *solver,
                         const synchro_automaton *automaton, synchro_error *error);
/* NULL on an error, such as a letter that does not exist. */
synchro_verdict *verify_word(const struct goal *goal, const uint32_t *word, uint64_t length,
                             synchro_error *error);

#endif
