/* An engine's turn in a race with others. Work is counted in units of about a nanosecond of one
 * thread, never read from a clock, so a run makes the same choices on every machine. */
#ifndef SYNCHRO_SEARCH_TURN_H
#define SYNCHRO_SEARCH_TURN_H

#include <stdbool.h>
#include <stdint.h>

/* All the work that it takes to try the words of up to `length` letters. */
struct milestone {
    double length, work;
};

/* A zeroed one knows nothing yet. Growth is measured from `older`, a fair way behind `last`. */
struct growth {
    struct milestone older, newer, last;
};

struct turn {
    double free_work; /* that the engine may spend on measuring its growth */
    double rival;     /* beyond that, it gives way once it expects to need more than this still */
    double flatness;  /* work that grows by less than this share a letter counts as polynomial */
    struct growth growth;
    double spent; /* by the end of the last step that it asked for */
    bool gave_way;
    void *engine; /* for one that keeps its state between turns */
};

/* Whether the work grows like a polynomial, as far as it was measured. */
bool turn_is_flat(const struct turn *turn);
/* The engine's work from its start until all words shorter than `upper` are tried. */
double turn_forecast(const struct turn *turn, uint64_t upper);

/* The engine asks these before it goes on. Without a turn, which is NULL, it always may. */

/* For one that goes letter by letter. `spent` includes the next step, and may differ from the
 * milestone's work if the engine will soon change to a cheaper method. */
bool turn_allows_step(struct turn *turn, struct milestone next, double spent, uint64_t upper);
/* For one that has planned its work. */
bool turn_allows_plan(struct turn *turn, double work, uint64_t upper);

static inline bool turn_is_over(const struct turn *turn) {
    return turn && turn->gave_way;
}

#endif
