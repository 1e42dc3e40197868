/* The states in which an answer can end. */
#ifndef SYNCHRO_SEARCH_ENDINGS_H
#define SYNCHRO_SEARCH_ENDINGS_H

#include "search/search.h"
#include "sets/list.h"

/* Writes the targets as a set, less those that cannot be reached from where a known word ends: if
 * every state is a start, that one is too. */
void search_endings(struct search *search, uint64_t endings[MAX_SET_LIMBS]);

/* Adds to `set`, and to the list of its `count` states, all that they lead to. Returns how many
 * there are then. */
uint32_t add_reachable(const synchro_automaton *automaton, uint64_t *set, uint16_t *states,
                       uint32_t count);

#endif
