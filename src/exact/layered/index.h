/* Builds the trie over the cores. */
#ifndef SYNCHRO_EXACT_LAYERED_INDEX_H
#define SYNCHRO_EXACT_LAYERED_INDEX_H

#include "exact/layered/shape.h"

/* Carries the covers' cores and sorts them into the trie of `cores`: all, or the current part of
 * its partition. False if the budget refuses or the search was stopped. The caller frees the trie
 * either way. */
bool index_cores(const struct frame *frame, const struct shape *shape,
                 const struct core_list *covers, struct cores *cores);

#endif
