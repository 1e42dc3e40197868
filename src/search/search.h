/* What the stages of a plan share: the question, the bounds, the best word and the limits. */
#ifndef SYNCHRO_SEARCH_SEARCH_H
#define SYNCHRO_SEARCH_SEARCH_H

#include "automaton/automaton.h"
#include "base/budget.h"
#include "base/pool.h"
#include "base/tuning.h"
#include "search/audit.h"
#include "search/forecast.h"

#include <pthread.h>

struct devices;
struct ledger;
struct pair_table;
struct turn;

/* Every variant comes down to this: a shortest word that takes all of `start` to one state of
 * `target`, in a complete automaton. Undefined transitions lead to a dead state, the last one. */
struct question {
    const synchro_automaton *automaton;
    const bool *start, *target; /* a flag for each state; NULL means every state */
    /* States that reach the dead state stop counting, and at least one must not reach it. Then a
     * subset of a set can be harder than the set, and only `subsets_dropping` applies. */
    bool dropping;
};

/* The classic question, the only one for which merging pairs greedily is sure to succeed. */
static inline bool question_is_plain(const struct question *question) {
    return !question->start && !question->target && !question->dropping;
}

/* The last ends a stage whose audit has failed, until audit_withdraw. */
enum search_limit { LIMIT_NONE, LIMIT_TIME, LIMIT_MEMORY, LIMIT_CANCELLED, LIMIT_DOUBT };

/* The plan fills the first group of fields after search_init, and owns what they point to. */
struct search {
    struct question question;
    struct budget *budget;
    struct pool *pool;
    struct devices *devices;     /* NULL: the CPU alone */
    struct ledger *ledger;       /* NULL: nothing outlasts a pass, and no rank helps */
    const struct tuning *tuning; /* NULL: the defaults */
    struct turn *turn;           /* NULL: an engine runs to its end */
    double deadline;             /* on clock_seconds; infinite by default */
    synchro_callback callback;
    void *user;
    const char *stage;

    struct pair_table *pairs; /* cached by heuristics/pairs.h, released by pairs_release */
    /* No word is shorter than `lower`. SYNCHRO_NO_WORD there proves that there is none. */
    _Atomic uint64_t lower, upper;
    /* `word` is NULL, though `upper` is finite, while a plan seeks only words below a given length.
     */
    uint32_t *word; /* `upper` letters; read it only while no stage runs, or under `lock` */
    _Atomic int limit;
    _Atomic double share, next_report;
    double began;
    pthread_mutex_t lock;
    struct audit audit;
    struct forecast forecast;
};

/* A stage improves the bounds and returns SYNCHRO_OK, also when search_stopped cut it short or it
 * declined the work. An exact stage that runs to its end leaves the search settled. It returns
 * SYNCHRO_ERROR_MEMORY if it cannot go on within the budget; the bounds hold all the same. */
typedef synchro_code (*search_stage)(struct search *search, synchro_error *error);

void search_init(struct search *search, struct question question, struct budget *budget,
                 struct pool *pool);
void search_destroy(struct search *search);

/* All that follows is thread-safe. */

/* If a letter keeps the start set inside itself, putting it before an answer gives an answer with
 * the same ending. Where there is no answer of some length, there is then no shorter one. */
bool question_pads(const struct question *question);
bool question_answered_by(const struct question *question, const uint32_t *word, uint64_t length);
/* Keeps a copy if the word is shorter than the best. One that fails its replay is an error. */
synchro_code search_offer(struct search *search, const uint32_t *word, uint64_t length,
                          synchro_error *error);
void search_raise_lower(struct search *search, uint64_t lower);

static inline bool search_settled(const struct search *search) {
    return search->lower >= search->upper;
}

/* Reads the clock and may run the callback. Call it at least every 50 ms of work. Once true it
 * stays true, and work that was cut short must then prove nothing. */
bool search_stopped(struct search *search);
void search_stop(struct search *search, enum search_limit limit);
/* An estimate of the time until the search is settled, or 0. */
double search_seconds_left(const struct search *search);
void search_warn(struct search *search, const char *warning);

#endif
