/* Makes the covers of the forward side: its cores before they are carried. */
#ifndef SYNCHRO_EXACT_LAYERED_FORWARD_H
#define SYNCHRO_EXACT_LAYERED_FORWARD_H

#include "exact/layered/shape.h"

/* The cores of a word follow each other, and the words come in no fixed order. False if the budget
 * refuses or the search was stopped. The caller frees the list either way. */
bool forward_cores(const struct frame *frame, const struct shape *shape, struct core_list *cores);
/* The same, and all of `cores` but the trie. The caller frees both either way. */
bool forward_side(const struct frame *frame, const struct shape *shape, struct cores *cores,
                  struct core_list *covers);

#endif
