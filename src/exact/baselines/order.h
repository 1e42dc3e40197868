/* Sorting lists of sets in place. */
#ifndef SYNCHRO_EXACT_BASELINES_ORDER_H
#define SYNCHRO_EXACT_BASELINES_ORDER_H

#include "exact/baselines/rows.h"

/* Lexicographically, on the threads of `pool`, or on the caller's alone if that is NULL. */
void rows_sort(const struct rows *rows, struct search *search, struct pool *pool);
/* Tags each row that equals the one before it as deleted. */
void rows_mark_duplicates(const struct rows *rows, struct search *search);
/* Merges sorted `more` into sorted `rows`, which has room for it. */
void rows_merge(struct rows *rows, const struct rows *more, struct search *search);

/* A counting sort by size. `starts` has 2 * (states + 2) entries; afterwards the rows of the i-th
 * size in that order, for i from 0 to `states`, are those from starts[i] to starts[i + 1]. */
void rows_sort_by_size(const struct rows *rows, uint32_t states, bool descending, size_t *starts,
                       struct search *search);

#endif
