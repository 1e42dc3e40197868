/* A small stand-in for the cores of a shape. It steers the search and proves nothing. */
#ifndef SYNCHRO_EXACT_LAYERED_SAMPLE_CORES_H
#define SYNCHRO_EXACT_LAYERED_SAMPLE_CORES_H

#include "exact/layered/shape.h"

/* The cores of random words, about `size` or more; and how many all words have, in `total`. False
 * if the budget refuses; the caller frees the list either way. */
bool sample_cores(const struct frame *frame, const struct shape *shape, size_t size,
                  struct core_list *cores, double *total);

#endif
