/* How long the pass that would settle a search still needs. At first that is its planned work, at
 * the pace of the shorter passes before it; later, the pace at which its own chunks are refuted.
 * It is only shown: no choice of the search depends on it. */
#ifndef SYNCHRO_SEARCH_FORECAST_H
#define SYNCHRO_SEARCH_FORECAST_H

#include <stdint.h>

/* A zeroed one knows nothing. Times are on clock_seconds. Any thread may read it. */
struct forecast {
    _Atomic uint64_t length; /* of that pass; 0 if there is none */
    _Atomic double work;
    _Atomic double pace;               /* seconds for a unit of work */
    _Atomic double made, end;          /* when the end was foreseen; 0 until the pass runs */
    _Atomic double first_share, since; /* of the chunks, when the backward side began */
};

/* `guessed_pace` serves until a pass has been timed. */
void forecast_plan(struct forecast *forecast, uint64_t length, double work, double guessed_pace);
void forecast_learn(struct forecast *forecast, double work, double seconds);

/* These three ignore a pass of any other length. */
void forecast_start(struct forecast *forecast, uint64_t length, double work_left, double now);
void forecast_start_chunks(struct forecast *forecast, uint64_t length, double share, double now);
void forecast_advance(struct forecast *forecast, uint64_t length, double share, double now);

/* Until no word can be shorter than `upper`. 0 if that is not known. */
double forecast_seconds_left(const struct forecast *forecast, uint64_t upper, double now);

#endif
