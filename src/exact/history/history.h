/* Bidirectional search that remembers every set it kept; see docs/small-engines.md. */
#ifndef SYNCHRO_EXACT_HISTORY_HISTORY_H
#define SYNCHRO_EXACT_HISTORY_HISTORY_H

#include "search/search.h"
#include "search/turn.h"

enum {
    HISTORY_LEAF,
    HISTORY_BATCH,
    HISTORY_SLICED_LETTERS,
    HISTORY_SLICED_SETS,
    HISTORY_MOST_SETS,
    HISTORY_PROBE_WORK,
    HISTORY_PROBE_FLATNESS,
    HISTORY_PROBE_SHARE,
};
extern const struct tunable history_tunables[];

/* Stages for any question but a dropping one, which they decline. They need no upper bound, and
 * raise the lower one level by level. Out of turn, the first runs to the end, by iterative
 * deepening once memory is full. In a turn both return unsettled then. The second makes its own
 * turn if the search has none. */
synchro_code history_search(struct search *search, synchro_error *error);
synchro_code history_probe(struct search *search, synchro_error *error);

/* It lets the search go on while that looks cheaper than the first step of any other engine. */
struct turn history_probe_turn(const struct search *search);

#endif
