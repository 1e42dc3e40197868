/* Ratios and growth factors with 95 % intervals, by the methods of scripts/plots/estimates.py, for
 * a machine that has no Python. */
#ifndef SYNCHRO_BENCH_ESTIMATES_H
#define SYNCHRO_BENCH_ESTIMATES_H

#include <stdbool.h>
#include <stddef.h>

/* What the sample is too small for is NaN. */
struct estimate {
    double value, low, high;
};

struct timing {
    double threshold, seconds;
    bool finished;
};

/* The interval is a percentile bootstrap over the pairs, since times are far from normal. */
struct estimate estimate_ratio(const struct timing *above, const struct timing *below,
                               size_t count);

/* The factor in time for each letter of threshold: a line through log time, with normal errors.
 * An unfinished run counts as lasting at least that long (a Tobit model). Times are positive. */
struct estimate estimate_growth(const struct timing *timings, size_t count);

#endif
