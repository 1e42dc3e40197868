/* Checks by plain code of all that the lower bound rests on; see docs/tuples.md. A witness that is
 * missed only costs time, so they look for false ones. */
#ifndef SYNCHRO_EXACT_TUPLES_AUDIT_H
#define SYNCHRO_EXACT_TUPLES_AUDIT_H

#include "exact/tuples/walker.h"

/* No sampled triple is more than one letter further than any of its images. */
void audit_triples(struct tuples *tuples);
/* Each image of a new tuple holds one of that letter's witnesses, with a bound to match. */
void audit_learned_tuple(struct walker *walker, const struct witnesses *witnesses,
                         const uint64_t *tuple, uint32_t bound);
/* Plants the set that a random end of the best word answers: it must have no witness. Call it
 * between rounds; it does nothing until the last one is paid for. */
void audit_planted_set(struct tuples *tuples);

#endif
