/* Why no word meets a goal, in the model's own names. The caller frees each text; it is NULL if
 * memory runs out. */
#ifndef SYNCHRO_PLAN_EXPLAIN_H
#define SYNCHRO_PLAN_EXPLAIN_H

#include "base/budget.h"
#include "plan/goal.h"

/* Given that the empty word fails, looks in linear time for start states that share no letter, or
 * have no path to where they must end. NULL if there is no such obstacle or no memory to look for
 * one, which proves nothing. */
char *explain_unreachable(const struct goal *goal, struct budget *budget);
char *explain_pair(const struct goal *goal, uint32_t p, uint32_t q);
/* After a search has run out of sets. */
char *explain_exhausted(const struct goal *goal);

#endif
