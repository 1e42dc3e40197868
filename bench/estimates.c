#include "estimates.h"

#include "base/util.h"

#include <math.h>
#include <stdlib.h>

enum { RESAMPLES = 2000, TAIL = RESAMPLES / 40 };
enum { LEAST_FOR_INTERVAL = 3, LEAST_FOR_GROWTH = 6, MOST_NEWTON_STEPS = 100 };
/* The line's parameters, each divided by sigma. In these the log-likelihood is concave. */
enum { INTERCEPT, SLOPE, PRECISION, PARAMETERS };

static const struct estimate unknown = {NAN, NAN, NAN};

static int compare_doubles(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

struct estimate estimate_ratio(const struct timing *above, const struct timing *below,
                               size_t count) {
    double top = 0;
    double bottom = 0;
    for (size_t i = 0; i < count; i++) {
        top += above[i].seconds;
        bottom += below[i].seconds;
    }
    if (bottom <= 0)
        return unknown;
    double value = top / bottom;
    if (count < LEAST_FOR_INTERVAL)
        return (struct estimate){value, NAN, NAN};
    double ratios[RESAMPLES];
    uint64_t random = 0;
    for (size_t r = 0; r < RESAMPLES; r++) {
        top = 0;
        bottom = 0;
        for (size_t i = 0; i < count; i++) {
            uint32_t pick = random_below(&random, (uint32_t)count);
            top += above[pick].seconds;
            bottom += below[pick].seconds;
        }
        ratios[r] = top / fmax(bottom, 1e-9);
    }
    qsort(ratios, RESAMPLES, sizeof *ratios, compare_doubles);
    return (struct estimate){value, ratios[TAIL], ratios[RESAMPLES - 1 - TAIL]};
}

/* How many standard errors a 95 % interval reaches: Fisher's series for Student's quantile, which
 * is within 0.01 from four degrees of freedom up. */
static double student(double degrees) {
    return 1.959964 + (2.372272 + (2.822499 + 2.555850 / degrees) / degrees) / degrees;
}

/* The normal density at z over the tail beyond it. Far out, both underflow. */
static double hazard_at(double z) {
    if (z > 30)
        return z + 1 / z;
    return exp(-z * z / 2) / (sqrt(M_PI / 2) * erfc(z / M_SQRT2));
}

struct likelihood {
    double gradient[PARAMETERS];
    double information[PARAMETERS][PARAMETERS];
};

static struct likelihood likelihood_at(const double *theta, const struct timing *timings,
                                       size_t count) {
    struct likelihood at = {0};
    for (size_t t = 0; t < count; t++) {
        double row[PARAMETERS] = {-1, timings->threshold - timings[t].threshold,
                                  log(timings[t].seconds)};
        double z = 0;
        for (size_t i = 0; i < PARAMETERS; i++)
            z += row[i] * theta[i];
        double pull = z;
        double weight = 1;
        if (timings[t].finished) {
            at.gradient[PRECISION] += 1 / theta[PRECISION];
            at.information[PRECISION][PRECISION] += 1 / (theta[PRECISION] * theta[PRECISION]);
        } else {
            pull = hazard_at(z);
            weight = pull * (pull - z);
        }
        for (size_t i = 0; i < PARAMETERS; i++) {
            at.gradient[i] -= row[i] * pull;
            for (size_t j = 0; j < PARAMETERS; j++)
                at.information[i][j] += row[i] * row[j] * weight;
        }
    }
    return at;
}

/* Solves information * x = right, and returns right * x. The information is positive definite, so
 * elimination needs no pivoting. */
static double solve(struct likelihood at, const double *right, double *x) {
    for (size_t i = 0; i < PARAMETERS; i++)
        x[i] = right[i];
    for (size_t pivot = 0; pivot < PARAMETERS; pivot++) {
        for (size_t i = 0; i < PARAMETERS; i++) {
            if (i == pivot)
                continue;
            double factor = at.information[i][pivot] / at.information[pivot][pivot];
            x[i] -= factor * x[pivot];
            for (size_t j = 0; j < PARAMETERS; j++)
                at.information[i][j] -= factor * at.information[pivot][j];
        }
    }
    double product = 0;
    for (size_t i = 0; i < PARAMETERS; i++) {
        x[i] /= at.information[i][i];
        product += right[i] * x[i];
    }
    return product;
}

static struct estimate factor_at(const double *theta, struct likelihood at, size_t finished) {
    double slope = theta[SLOPE] / theta[PRECISION];
    double direction[PARAMETERS] = {0, 1 / theta[PRECISION], -slope / theta[PRECISION]};
    double solved[PARAMETERS];
    double reach = student((double)finished - 2) * sqrt(solve(at, direction, solved));
    return (struct estimate){exp(slope), exp(slope - reach), exp(slope + reach)};
}

struct estimate estimate_growth(const struct timing *timings, size_t count) {
    size_t finished = 0;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t t = 0; t < count; t++) {
        if (!timings[t].finished)
            continue;
        finished++;
        lowest = fmin(lowest, timings[t].threshold);
        highest = fmax(highest, timings[t].threshold);
    }
    if (finished < LEAST_FOR_GROWTH || lowest == highest)
        return unknown;
    double theta[PARAMETERS] = {log(timings->seconds), 0, 1};
    for (int steps = 0; steps < MOST_NEWTON_STEPS; steps++) {
        struct likelihood at = likelihood_at(theta, timings, count);
        double step[PARAMETERS];
        if (solve(at, at.gradient, step) < 1e-10)
            return factor_at(theta, at, finished);
        /* No step may more than halve the precision, which has to stay positive. */
        double length = fmin(1, 0.5 * theta[PRECISION] / fmax(-step[PRECISION], 1e-300));
        for (size_t i = 0; i < PARAMETERS; i++)
            theta[i] += length * step[i];
    }
    return unknown;
}
