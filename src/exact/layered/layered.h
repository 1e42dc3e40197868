/* The default exact engine; docs/algorithm.md has the argument. */
#ifndef SYNCHRO_EXACT_LAYERED_LAYERED_H
#define SYNCHRO_EXACT_LAYERED_LAYERED_H

#include "search/ledger.h"
#include "search/search.h"

struct remote_queue;

extern const struct tunable layered_tunables[];

/* A stage for any question but a dropping one. It cannot prove that there is no word, so it needs
 * an upper bound, and is fastest when that is tight. */
synchro_code layered_search(struct search *search, synchro_error *error);
/* The same after a beam of this width, rather than of layered.first-beam. It tries only wider ones.
 */
synchro_code layered_search_after_beam(struct search *search, double beam_width,
                                       synchro_error *error);
/* Searches the chunks that another rank hands out, from `length` down, until it has no more. */
synchro_code layered_assist(struct search *search, struct remote_queue *remote_queue,
                            struct cut cut, uint64_t length, synchro_error *error);

#endif
