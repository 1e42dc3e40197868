/* Small stand-ins for the backward lists. They steer the search and prove nothing. */
#ifndef SYNCHRO_EXACT_LAYERED_SAMPLE_H
#define SYNCHRO_EXACT_LAYERED_SAMPLE_H

#include "exact/layered/shape.h"

/* Runs of neighbours from a list in word order. */
struct sample {
    struct set_list sets;
    double total;    /* sets in the whole list */
    double fresh;    /* those of them that are no ghosts */
    double listed;   /* sets stepped on the way to it */
    uint32_t *sizes; /* its sets, by the sliced states that they hold; NULL for the root */
};

/* False if the budget refuses; the caller frees the list and the sizes either way. */
bool sample_preimages(const struct frame *frame, const struct sample *from, double share,
                      struct sample *to);

/* The mean share of the guard states that a backward set holds. */
double sample_density(const struct frame *frame, const struct sample *backward);
/* The chance that a core lies inside a backward set, as far as a join slices it. Negative
 * without memory. */
double sample_hit_rate(const struct frame *frame, const struct core_list *cores,
                       const struct sample *backward);

#endif
