/* Steps one of the short lists of a frame or a sample by several letters, on all threads. */
#ifndef SYNCHRO_EXACT_LAYERED_STEPPING_H
#define SYNCHRO_EXACT_LAYERED_STEPPING_H

#include "exact/layered/frame.h"
#include "search/checked_step.h"

struct stepping {
    const struct frame *frame;
    const struct table *table;
    enum step_kind kind;
    const uint32_t *letters; /* NULL for all of the table's, in order */
    uint32_t letter_count;
};

/* One of its steps. */
struct checked_step stepping_by(const struct stepping *how, const uint16_t *map, void *scratch);

/* Fills the empty list `to`, which needs room for every set under every letter. The result does not
 * depend on the threads. If the search is stopped, it may be incomplete. */
void step_list(const struct stepping *how, const struct set_list *from, struct set_list *to);

#endif
