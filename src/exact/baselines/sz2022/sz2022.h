/* The algorithm of Szykuła and Zyzik, "An Improved Algorithm for Finding the Shortest
 * Synchronizing Words" (2022). docs/baselines.md maps the paper to these files. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_SZ2022_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_SZ2022_H

#include "search/search.h"

extern const struct tunable sz2022_tunables[];

/* A stage for plain questions. It is best run after the pair test and Eppstein's algorithm. */
synchro_code sz2022_search(struct search *search, synchro_error *error);

#endif
