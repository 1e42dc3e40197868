/* One pass of the backward search over the open chunks. */
#ifndef SYNCHRO_EXACT_LAYERED_BACKWARD_H
#define SYNCHRO_EXACT_LAYERED_BACKWARD_H

#include "exact/layered/chunks.h"
#include "exact/layered/shape.h"

/* Backward steps from the root to the cores for words of `length` letters; may be negative. */
int64_t backward_depth(const struct frame *frame, uint32_t relaxed_steps, uint64_t length);

/* Refutes chunks until none is open, a word of `length` letters is found and offered, or the search
 * is stopped. The depth must exceed the letters of a chunk. */
synchro_code search_backward(const struct frame *frame, const struct shape *shape,
                             const struct cores *cores, struct chunks *chunks, uint64_t length,
                             synchro_error *error);

/* Whether the budget still has room for one thread's shortest lists. */
bool backward_fits(const struct frame *frame, const struct cores *cores, uint64_t length);

#endif
