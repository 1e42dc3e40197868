/* The cost model that both papers use. */
#ifndef SYNCHRO_EXACT_BASELINES_ESTIMATE_H
#define SYNCHRO_EXACT_BASELINES_ESTIMATE_H

#include <math.h>

/* ExpNvn: a bound on the expected number of nodes that one subset query visits in a radix trie of
 * `sets` random sets. The formula has poles at densities 0 and 1, so they are kept off both. */
static inline double exp_nvn(double sets, double set_density, double query_density) {
    double a = fmin(fmax(set_density, 1e-5), 1 - 1e-5);
    double b = fmin(fmax(query_density, 1e-5), 1 - 1e-5);
    double w = (1 + b) / (1 + a * b - a);
    return ((1 + b) / b + 1 / (a - a * b)) * pow(sets, log1p(b) / log(w));
}

/* f + f^2 + ... + f^levels: the sets that a depth-first search makes from one. It stays finite. */
static inline double descendants(double f, double levels) {
    if (fabs(f - 1) < 1e-9)
        return levels;
    return f * (fmin(pow(f, levels), 1e200) - 1) / (f - 1);
}

#endif
