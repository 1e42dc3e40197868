/* A first word for the variants on which merging pairs gets stuck; see docs/heuristics.md. */
#ifndef SYNCHRO_EXACT_SUBSETS_BEST_FIRST_H
#define SYNCHRO_EXACT_SUBSETS_BEST_FIRST_H

#include "search/search.h"

/* A stage for any question. It always goes on from the smallest image so far, and among those from
 * the one with the nearest pair, if the pair test has left its table. It may find no word. */
synchro_code best_first_search(struct search *search, synchro_error *error);

#endif
