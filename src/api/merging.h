/* How the start states merge under a word: a tree, cut down to a size that can be drawn. */
#ifndef SYNCHRO_API_MERGING_H
#define SYNCHRO_API_MERGING_H

#include "plan/goal.h"

enum { MOST_LANES = 32, MOST_COLUMNS = 48 };

struct merging_column {
    uint64_t step;   /* letters applied so far */
    uint32_t states; /* alive, of all start states and not only of the lanes */
    /* For each lane its state, or SYNCHRO_UNDEFINED once it has died. Lanes that share a state are
     * neighbours, so no two lines cross. */
    int32_t lanes[MOST_LANES];
};

/* A lane follows one start state. If there are too many, those that merge last are kept. */
struct merging {
    uint32_t lane_count, column_count;
    struct merging_column
        columns[MOST_COLUMNS]; /* from before the first letter to after the last */
};

/* A long word is cut into `most_columns - 1` even parts; `most_columns` is at least 2. A state dies
 * on an undefined transition, unless the goal lets it stay. */
synchro_code merging_trace(struct merging *merging, const struct goal *goal, const uint32_t *word,
                           uint64_t length, uint32_t most_columns, synchro_error *error);

#endif
