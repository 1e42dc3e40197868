/* The chunks that one worker of a backward search has claimed and not yet seen refuted. */
#ifndef SYNCHRO_EXACT_LAYERED_CLAIMS_H
#define SYNCHRO_EXACT_LAYERED_CLAIMS_H

#include "exact/layered/findings.h"

struct claims {
    struct pending pending;
    struct pending orphans; /* that a device gave up: they are listed again before any others */
};

/* Makes the next claim pending and midway. A new one has `most` chunks at most, and at least one.
 * NULL if there is none. */
const struct claim *claims_next(struct claims *claims, struct findings *findings, size_t most);
size_t claims_held(const struct claims *claims);
/* Once the last list has gone into a join, only a claim that has more to come is still pending. */
void claims_hand_over(struct claims *claims);
/* Makes orphans of the pending ones. */
void claims_give_up(struct claims *claims);

#endif
