/* The walkers work in rounds. Between two, they share what they learned and lend subtrees. */
#ifndef SYNCHRO_EXACT_TUPLES_ROUNDS_H
#define SYNCHRO_EXACT_TUPLES_ROUNDS_H

#include "exact/tuples/engine.h"

/* Whether the next round would try this length, with the threads that it should have. */
bool rounds_are_ready(const struct tuples *tuples, uint64_t length);
/* Drops what the walkers were doing, and makes ready to try `length`. False if the budget refuses.
 */
bool rounds_begin(struct tuples *tuples, uint32_t length);
/* One round of about `work` for each walker. It may raise the lower bound or offer a word. */
synchro_code rounds_run_one(struct tuples *tuples, uint64_t work, synchro_error *error);
/* Frees the walkers, the loans and the shelves. */
void rounds_free(struct tuples *tuples);

#endif
