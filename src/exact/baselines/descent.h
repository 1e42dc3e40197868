/* The inverse depth-first search of both engines: the forward list stays as it is, and backward
 * lists are split into parts that fit in memory. An engine says what to do with each list. */
#ifndef SYNCHRO_EXACT_BASELINES_DESCENT_H
#define SYNCHRO_EXACT_BASELINES_DESCENT_H

#include "exact/baselines/bisearch.h"

/* Gets the preimages of one part, `depth` letters below the backward list, largest first. It may
 * reorder them and drop dominated ones. At most `below` more levels will follow.
 * Returns whether one holds a forward set, and then fills `meeting`. */
typedef bool (*descent_visit)(void *context, struct rows *sets, size_t depth, size_t below,
                              struct meeting *meeting);

/* Settles the search, using all the memory that is left. If the way down to the upper bound is too
 * long for lists of `least_list` sets, it searches a shorter way first and then doubles it. */
synchro_code descend(struct bisearch *both, size_t least_list, descent_visit visit, void *context,
                     synchro_error *error);

#endif
