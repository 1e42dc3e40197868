/* A census under way: its threads, the tasks that are done, and what they found. */
#ifndef SYNCHRO_CENSUS_CENSUS_H
#define SYNCHRO_CENSUS_CENSUS_H

#include "base/pool.h"
#include "census/savings.h"
#include "census/tasks.h"

#include <pthread.h>

/* A nonzero return cancels the census. They may be NULL, and no two are called at once. */
struct census_listener {
    synchro_census_callback on_progress;
    void *progress_user;
    synchro_census_visitor on_automaton;
    void *automaton_user;
};

struct census_settings {
    struct census_question question;
    struct census_listener listener;
    unsigned threads;
    unsigned ranks; /* that share the work, for the estimate of its time */
    size_t memory;
    double time_limit;      /* or 0 */
    const char *checkpoint; /* or NULL */
    const struct tuning *tuning;
};

/* A stretch of the shard's tasks, and what it found. */
struct piece {
    uint64_t first, count;
    enum census_outcome outcome;
    struct census_counts tally;
    struct pile listed;
};

struct census_run {
    struct terrain terrain;
    struct census_settings settings;
    struct budget budget;
    struct pool *pool;
    struct enumerator **enumerators;
    struct tasks tasks;
    struct savings savings;

    uint64_t task_count, tasks_done; /* of the shard; those done are its first ones */
    uint64_t tasks_resumed;
    uint64_t pace; /* the tasks that make a good piece here */
    struct census_counts tally;
    bool is_prepared;    /* a limit may come before the tasks are known */
    bool listing_is_cut; /* the listener refused further automata */

    pthread_mutex_t listening;
    double started, started_tasks;
    _Atomic double next_report;
    _Atomic(const char *) limit; /* what stopped it: "time" or "cancelled"; or NULL */
};

/* Has pieces worked on and absorbs them, until none is left or there is a limit. It is also called
 * if there is one from the start. */
typedef synchro_code (*census_driver)(struct census_run *census, void *context,
                                      synchro_error *error);

struct census_totals {
    struct census_counts tally;
    const char *limit; /* NULL if the census is whole */
    double share, seconds;
};

/* A NULL driver does all the work on this process's threads. */
synchro_code census_take(const struct census_settings *settings, census_driver driver,
                         void *context, struct census_totals *totals, synchro_error *error);

/* For drivers. */

/* Fills in the piece, whose `first` and `count` are set. */
void census_work(struct census_run *census, struct piece *piece);
/* Takes the pieces in order, and frees their lists. One that was stopped stops the census, and
 * those after it are dropped. */
synchro_code census_absorb(struct census_run *census, struct piece *piece, synchro_error *error);
/* Reports progress when that is due, and says whether there is a limit. Thread-safe. */
bool census_stops(struct census_run *census);

#endif
