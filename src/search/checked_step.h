/* The steps of sets/simd.h for a search whose lower bound rests on them. In some of the blocks, a
 * set is also stepped by plain code, and the output must account for it. */
#ifndef SYNCHRO_SEARCH_CHECKED_STEP_H
#define SYNCHRO_SEARCH_CHECKED_STEP_H

#include "search/search.h"
#include "sets/simd.h"

struct checked_step {
    struct search *search; /* a failed check stops it */
    const struct simd *simd;
    const struct table *table;
    const uint16_t *map; /* NULL leaves every state where it is */
    enum step_kind kind;
    size_t period; /* as audit.step-period */
    void *scratch;
};

/* As `step` of struct simd. */
size_t checked_step_block(const struct checked_step *step, const uint64_t *sets, size_t count,
                          uint64_t *out);
/* Appends the step of every block of `from` to `to`, which must have room. Without a map, `to` may
 * be an emptied copy of `from`. */
void checked_step_list(const struct checked_step *step, const struct set_list *from,
                       struct set_list *to);

#endif
