/* The action of the letters on lists of sets: CalculateImages and CalculatePreimages. */
#ifndef SYNCHRO_EXACT_BASELINES_ACTION_H
#define SYNCHRO_EXACT_BASELINES_ACTION_H

#include "exact/baselines/rows.h"

enum direction { FORWARD, BACKWARD };

/* The automaton with its states renumbered: those that random words most often lead to come first,
 * since tries that split on them early prune best. */
struct action {
    uint32_t states, letters;
    size_t limbs;
    uint16_t *original; /* each state's number in the question's automaton */
    uint16_t *number;   /* the other way round, for the states that were kept */
    uint16_t *next;     /* next[state * letters + letter] */
    uint64_t *masks[2]; /* the image and preimage of each letter and state; NULL if too large */
};

/* `kept` flags a set of states that no letter leaves; NULL keeps all. False if memory ran out or
 * the search stopped. Call action_free in either case. */
bool action_init(struct action *action, struct search *search, const bool *kept);
void action_free(struct action *action, struct budget *budget);

/* Fills `to` with the images or preimages of `from` under every letter. Each links to
 * (position in `from` + `offset`) * letters + letter. False if they do not fit. */
bool action_apply(const struct action *action, enum direction direction, const struct rows *from,
                  size_t offset, struct rows *to, struct search *search);

#endif
