/* Breadth-first search over the images of the start set; see docs/small-engines.md. */
#ifndef SYNCHRO_EXACT_SUBSETS_SUBSETS_H
#define SYNCHRO_EXACT_SUBSETS_SUBSETS_H

#include "search/search.h"

enum { SUBSETS_BITMAP_STATES, SUBSETS_HASHED_SHARE, SUBSETS_TASK_IMAGES, SUBSETS_PATIENCE };
extern const struct tunable subsets_tunables[];

/* Stages, exact for any number of states and letters. Each uses a bitmap over all subsets where
 * that fits and a hash table of the reachable ones otherwise. When memory runs out, the first hands
 * over to history_search, unless it has a turn. The second is for dropping questions, and fails. */
synchro_code subsets_search(struct search *search, synchro_error *error);
synchro_code subsets_dropping(struct search *search, synchro_error *error);

/* Whether the bitmap fits the automaton and what is left of the budget. */
bool subsets_fits(const struct search *search);
/* The work if every subset is reachable, in units of about a nanosecond; infinite unless it fits.
 */
double subsets_cost(const struct search *search);

#endif
