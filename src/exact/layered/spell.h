/* Words from sets. Lists keep no parents: a hit is rare, and its word is found again by scanning.
 */
#ifndef SYNCHRO_EXACT_LAYERED_SPELL_H
#define SYNCHRO_EXACT_LAYERED_SPELL_H

#include "exact/layered/frame.h"

/* The forward set at `position`, and the forward.depth + cores.depth letters that lead to it. */
bool spell_start(const struct frame *frame, const struct cores *cores, uint64_t position,
                 uint64_t *set, uint32_t *word);
/* Finds a letter that takes `set` inside a set of `list`, and replaces `set` by that image. */
bool spell_letter(const struct table *table, uint64_t *set, const struct set_list *list,
                  uint32_t *letter);
/* The backward.depth letters that finish `set`, which lies inside a set of the root. */
bool spell_end(const struct frame *frame, uint64_t *set, uint32_t *word);

#endif
