/* Builds the trie over the cores. */
#ifndef SYNCHRO_EXACT_LAYERED_INDEX_H
#define SYNCHRO_EXACT_LAYERED_INDEX_H

#include "exact/layered/shape.h"

/* Makes the cores of a shape and sorts them into their trie. False if the budget refuses or the
 * search was stopped. The caller frees `cores` either way. */
bool index_cores(const struct frame *frame, const struct shape *shape, struct cores *cores);

#endif
