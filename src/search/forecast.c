#include "search/forecast.h"

#include <math.h>

/* A shorter pass says more about its fixed costs than about the pace. */
static const double LEAST_TIMED_SECONDS = 0.1;
/* Some 300,000 years: an estimate stops here, where its microseconds still fit 64 bits. */
static const double MOST_SECONDS = 1e13;
/* A pass that is overdue is given this share of the time since its end was foreseen. */
static const double OVERDUE_SHARE = 0.1;

void forecast_plan(struct forecast *forecast, uint64_t length, double work, double guessed_pace) {
    forecast->made = 0;
    forecast->since = 0;
    forecast->work = work;
    if (!forecast->pace)
        forecast->pace = guessed_pace;
    forecast->length = length;
}

void forecast_learn(struct forecast *forecast, double work, double seconds) {
    if (seconds >= LEAST_TIMED_SECONDS && work > 0)
        forecast->pace = seconds / work;
}

static void foresee(struct forecast *forecast, double seconds, double now) {
    forecast->end = now + seconds;
    forecast->made = now;
}

void forecast_start(struct forecast *forecast, uint64_t length, double work_left, double now) {
    if (length == forecast->length)
        foresee(forecast, work_left * forecast->pace, now);
}

void forecast_start_chunks(struct forecast *forecast, uint64_t length, double share, double now) {
    if (length != forecast->length)
        return;
    forecast->first_share = share;
    forecast->since = now;
}

void forecast_advance(struct forecast *forecast, uint64_t length, double share, double now) {
    double done = share - forecast->first_share;
    if (length == forecast->length && forecast->since && done > 0)
        foresee(forecast, (now - forecast->since) * (1 - share) / done, now);
}

double forecast_seconds_left(const struct forecast *forecast, uint64_t upper, double now) {
    if (!forecast->length || forecast->length + 1 != upper)
        return 0;
    double left = forecast->work * forecast->pace;
    if (forecast->made)
        left = fmax(forecast->end - now, OVERDUE_SHARE * (now - forecast->made));
    return fmin(left, MOST_SECONDS);
}
