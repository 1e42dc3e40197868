/* A queue of automata, and the solver's threads making attempts on them in order. Desk 0 belongs to
 * the caller: the one thread that calls these functions, and the only one that runs its callback.
 */
#ifndef SYNCHRO_API_DESKS_H
#define SYNCHRO_API_DESKS_H

#include "api/attempt.h"

struct desks;

/* The solver must be prepared. They start closed. NULL if memory runs out. */
struct desks *desks_new(synchro_solver *solver);
void desks_free(struct desks *desks);

size_t desks_capacity(const struct desks *desks);
size_t desks_pending(const struct desks *desks);
/* About what the queue's automata and results hold. */
size_t desks_bytes(const struct desks *desks);
/* Always true of an empty queue. */
bool desks_have_room(const struct desks *desks);
void desks_push(struct desks *desks, const synchro_automaton *automaton);

/* Lets attempts of up to `seconds` begin, unless the memory is too small to share. */
void desks_open(struct desks *desks, double seconds);
bool desks_are_open(const struct desks *desks);
/* Returns once no attempt runs. The solver's threads and budget are then the caller's again. */
void desks_close(struct desks *desks);

struct queue_head {
    const synchro_automaton *automaton;
    struct attempt attempt; /* the caller's; empty if the desks were closed before its turn */
    bool cancelled;         /* by the solver's callback */
};

/* Whether an attempt has solved the oldest automaton. */
bool desks_head_is_solved(const struct desks *desks);
/* Removes the oldest automaton, and makes attempts itself while it waits for that one's. */
struct queue_head desks_pop(struct desks *desks);

#endif
