/* The state of a bidirectional search: a list on each side, and the words that led to its sets.
 *
 * The invariant of both engines: while `length` is at most the reset threshold r, some word of
 * r - length letters takes a set of the forward list into a set of the backward list. */
#ifndef SYNCHRO_EXACT_BASELINES_BISEARCH_H
#define SYNCHRO_EXACT_BASELINES_BISEARCH_H

#include "exact/baselines/action.h"

struct bisearch_side {
    struct rows list; /* links are positions in `trail` */
    struct row_census census;
    uint64_t depth;
    uint64_t *trail; /* for each set ever listed: its parent's position here * letters + letter */
    size_t trail_count, trail_capacity;
};

struct bisearch {
    struct search *search;
    struct action action;
    struct bisearch_side sides[2]; /* by direction */
    size_t *size_starts;           /* for rows_sort_by_size */
    size_t reserve; /* bytes that breadth-first steps leave to the depth-first phase */
};

/* A forward set, by its link, that lies inside a backward set, by its position in its list. */
struct meeting {
    uint64_t forward_link;
    size_t backward_index;
};

/* SYNCHRO_ERROR_USAGE unless the question is plain. Settles the automaton with one state. */
synchro_code bisearch_admit(struct search *search, const char *engine, synchro_error *error);
/* Starts from Q and from the singletons that a reset word can end in. False if memory ran out or
 * the search stopped. Call bisearch_close in either case. */
bool bisearch_open(struct bisearch *both, struct search *search);
void bisearch_close(struct bisearch *both);
/* For a step that could not get its memory: an error, unless the search has stopped anyway. */
synchro_code bisearch_starved(const struct bisearch *both, const char *what, synchro_error *error);

static inline uint64_t bisearch_length(const struct bisearch *both) {
    return both->sides[FORWARD].depth + both->sides[BACKWARD].depth;
}

/* R: only shorter words are of interest. */
uint64_t bisearch_bound(const struct bisearch *both);
/* Records that no word has `length` letters or fewer. */
void bisearch_refute(struct bisearch *both, uint64_t length);
/* Whether a step fits if it needs `extra` bytes for each new set, besides the set and its link. */
bool bisearch_affords(const struct bisearch *both, enum direction direction, size_t extra);
/* Swaps the side's list with `next`, what is left of action_apply on it; the caller frees `next`.
 * False, with the side as it was, if memory ran out. */
bool bisearch_advance(struct bisearch *both, enum direction direction, struct rows *next);
/* Offers the word that makes the forward set, then `middle`, then that of the backward set. */
synchro_code bisearch_offer(struct bisearch *both, struct meeting meeting, const uint32_t *middle,
                            size_t middle_length, synchro_error *error);
/* Ends a step: offers the word of `meeting`, or refutes this length if that is NULL. */
synchro_code bisearch_conclude(struct bisearch *both, const struct meeting *meeting,
                               synchro_error *error);

/* Before any backward step: restricts the automaton to the states that the forward list can still
 * reach, which changes the states' numbers. False, with nothing changed, if memory ran out. */
bool bisearch_drop_unreachable(struct bisearch *both);
/* The published beam. Running out of memory only costs the better bound. */
synchro_code bisearch_beam(struct bisearch *both, double width, synchro_error *error);

#endif
