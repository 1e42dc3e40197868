/* The engine for automata whose letters move states only a little: a forward search that is pruned
 * by tuples of states that are far from merging. See docs/tuples.md. */
#ifndef SYNCHRO_EXACT_TUPLES_TUPLES_H
#define SYNCHRO_EXACT_TUPLES_TUPLES_H

#include "search/search.h"

enum {
    TUPLES_BIN,
    TUPLES_ROUND_WORK,
    TUPLES_BEAM_SHARE,
    TUPLES_AUDIT_PERIOD,
    TUPLES_LONGEST,
};
extern const struct tunable tuples_tunables[];

/* A stage for any question but a dropping one, which it declines. It needs no upper bound, raises
 * the lower one length by length, and improves the word on the way. It is slow on very long
 * words and cannot show that there is none, so past `tuples.longest` it calls on history_search. */
synchro_code tuples_search(struct search *search, synchro_error *error);

/* Whether distances are likely to prune here, and their table fits the budget. It takes constant
 * time: call it after a greedy word, with the distance that the pair test found. */
bool tuples_look_promising(const struct search *search, double furthest_pair);

/* The engine in turns. Work is counted over all threads, in units of about a nanosecond. */
struct tuples;

/* The work of the first turn at least, which builds the table of triples. */
double tuples_opening_work(const struct search *search);
/* Goes on for about `work`, from the bounds as they are now. `*engine` is NULL at first, and keeps
 * all that was learned until tuples_close. Returns as a stage does, and never calls on history. */
synchro_code tuples_turn(struct tuples **engine, struct search *search, double work,
                         synchro_error *error);
/* The work that is likely needed to settle all lengths below the upper bound, from the growth
 * between the last ones. 0 until that has been measured; infinite without an upper bound. */
double tuples_work_left(const struct tuples *engine);
/* Takes NULL too. */
void tuples_close(struct tuples *engine);

#endif
