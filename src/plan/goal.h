/* What the user asks of one automaton, in that automaton's own states. */
#ifndef SYNCHRO_PLAN_GOAL_H
#define SYNCHRO_PLAN_GOAL_H

#include "automaton/automaton.h"

enum { ANY_STATE = -1 };

enum undefined_mode { UNDEFINED_CAREFUL, UNDEFINED_STAY, UNDEFINED_DROP };

extern const char *const undefined_names[]; /* ends with NULL */

/* A goal as the options give it, before any automaton is known. */
struct goal_options {
    char *from, *to;
    enum undefined_mode undefined;
    bool mortal;
};

struct goal {
    const synchro_automaton *automaton;
    bool partial; /* some transition is undefined */
    enum undefined_mode undefined;
    bool mortal; /* every state must die; `undefined` is then UNDEFINED_DROP */
    bool *from;  /* a flag for each state, or NULL for all of them; owned */
    int32_t to;  /* or ANY_STATE */
};

synchro_code goal_init(struct goal *goal, const synchro_automaton *automaton,
                       const struct goal_options *options, synchro_error *error);
void goal_free(struct goal *goal);

static inline bool goal_starts_at(const struct goal *goal, uint32_t state) {
    return !goal->from || goal->from[state];
}

#endif
