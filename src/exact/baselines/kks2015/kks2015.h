/* A reimplementation of the algorithm of Kisielewicz, Kowalski and Szykuła, "Computing the shortest
 * reset words of synchronizing automata" (2015). docs/baselines.md says what it was made from. */
#ifndef SYNCHRO_EXACT_BASELINES_KKS2015_KKS2015_H
#define SYNCHRO_EXACT_BASELINES_KKS2015_KKS2015_H

#include "search/search.h"

extern const struct tunable kks2015_tunables[];

/* A stage for plain questions, on one thread. It is best run after the pair test and Eppstein's
 * algorithm. */
synchro_code kks2015_search(struct search *search, synchro_error *error);

#endif
