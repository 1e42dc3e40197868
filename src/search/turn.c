#include "search/turn.h"

#include <math.h>
#include <synchro/synchro.h>

/* Between milestones, as a factor of the length: wider evens out more, and sees change later. */
static const double MILESTONE_SPACING = 1.25;
/* Without a word, the search is taken to be a third of the way. */
static const double BLIND_FACTOR = 3;
/* Forecasts stop here, where multiples of them are still finite. */
static const double MOST_WORK = 1e250;

/* The logarithm of the factor by which the work has grown. */
static double log_growth(const struct growth *growth) {
    return fmax(0, log(growth->last.work / growth->older.work));
}

static bool is_measured(const struct growth *growth) {
    return growth->older.work > 0;
}

bool turn_is_flat(const struct turn *turn) {
    const struct growth *growth = &turn->growth;
    double letters = growth->last.length - growth->older.length;
    return is_measured(growth) && log_growth(growth) <= turn->flatness * letters;
}

double turn_forecast(const struct turn *turn, uint64_t upper) {
    const struct growth *growth = &turn->growth;
    struct milestone older = growth->older;
    struct milestone last = growth->last;
    double goal = upper == SYNCHRO_NO_WORD ? BLIND_FACTOR * last.length : (double)upper - 1;
    if (!is_measured(growth) || goal <= last.length)
        return last.work;
    /* How often the measured growth repeats: on equal factors of the length, or on equal gaps. */
    double repeats = (goal - last.length) / (last.length - older.length);
    if (turn_is_flat(turn))
        repeats = log(goal / last.length) / log(last.length / older.length);
    return fmin(last.work * exp(repeats * log_growth(growth)), MOST_WORK);
}

static void note(struct growth *growth, struct milestone next) {
    if (next.length < growth->last.length)
        *growth = (struct growth){0};
    if (next.length > growth->last.length &&
        growth->last.length >= MILESTONE_SPACING * growth->newer.length) {
        growth->older = growth->newer;
        growth->newer = growth->last;
    }
    growth->last = next;
}

bool turn_allows_step(struct turn *turn, struct milestone next, double spent, uint64_t upper) {
    if (!turn)
        return true;
    double done = next.length > turn->growth.last.length ? turn->growth.last.work : 0;
    note(&turn->growth, next);
    turn->spent = spent;
    if (spent > turn->free_work)
        turn->gave_way = turn_forecast(turn, upper) - done > turn->rival;
    return !turn->gave_way;
}

bool turn_allows_plan(struct turn *turn, double work, uint64_t upper) {
    if (!turn)
        return true;
    turn->growth = (struct growth){.last = {(double)upper, work}};
    turn->gave_way |= work > turn->rival;
    return !turn->gave_way;
}
