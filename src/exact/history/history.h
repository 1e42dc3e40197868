/* Bidirectional search that remembers every set it kept; see docs/small-engines.md. */
#ifndef SYNCHRO_EXACT_HISTORY_HISTORY_H
#define SYNCHRO_EXACT_HISTORY_HISTORY_H

#include "search/search.h"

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
 * raise the lower one level by level. The first runs to the end, by iterative deepening once
 * memory is full. The second returns unsettled as soon as the lists grow exponentially or fill the
 * memory; where subsets_fits, once it has spent a small share of subsets_cost. */
synchro_code history_search(struct search *search, synchro_error *error);
synchro_code history_probe(struct search *search, synchro_error *error);

#endif
