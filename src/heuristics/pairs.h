/* The pair test. Two states "merge" here if some word takes both to one state from which the
 * target can still be reached; so meeting in the dead state is no merge for a careful question.
 *
 * Every answer merges each pair of start states, so the test is necessary for all questions but
 * dropping ones, where it declines. It is also sufficient if every state is a start state. */
#ifndef SYNCHRO_HEURISTICS_PAIRS_H
#define SYNCHRO_HEURISTICS_PAIRS_H

#include "search/search.h"

enum { PAIRS_EAGER_STATES, PAIRS_MATRIX_SHARE, PAIRS_QUEUE, PAIRS_SLICED_LETTERS };
extern const struct tunable pairs_tunables[];

/* A stage. It sets the lower bound to SYNCHRO_NO_WORD if two start states never merge or one never
 * reaches the target, and otherwise raises it to the largest distance of a start pair.
 * Past `pairs.eager-states`, or where the table does not fit, it first tries to pass the test by
 * finding Eppstein's word without the table; the lower bound is then weaker. */
synchro_code pair_test(struct search *search, synchro_error *error);
/* The same, but with `need_table` it always builds the table. */
synchro_code pair_test_with(struct search *search, bool need_table, synchro_error *error);

/* Two start states that never merge, if that is why the test failed. False also when a start state
 * cannot reach the target at all. Call it before pairs_release. */
bool pairs_witness(const struct search *search, uint32_t *p, uint32_t *q);

/* Frees what the pair test and the greedy stages keep in `search->pairs`, if anything. */
void pairs_release(struct search *search);

#endif
