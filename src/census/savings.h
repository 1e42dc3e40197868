/* A census in a checkpoint: one record, with the number of tasks done, their tally, and the
 * automata that they listed. A run that goes on from it lists those again, so that its output is
 * whole. */
#ifndef SYNCHRO_CENSUS_SAVINGS_H
#define SYNCHRO_CENSUS_SAVINGS_H

#include "census/counts.h"
#include "checkpoint/checkpoint.h"

/* Without a checkpoint it stays empty, and the calls do nothing. */
struct savings {
    struct checkpoint *checkpoint;
    struct budget *budget;
    double interval, saved_at;
    uint64_t tasks_done, tasks_saved;
    struct census_counts tally;
    struct pile listed;
};

/* `path` may be NULL. Close the savings whatever this returns. */
synchro_code savings_open(struct savings *savings, const char *path,
                          const struct census_question *question, const struct tuning *tuning,
                          struct budget *budget, synchro_error *error);
/* Saves what was noted, as far as it can. */
void savings_close(struct savings *savings);

/* Adds the automata that further tasks listed. False if memory runs out; otherwise note them. */
bool savings_add(struct savings *savings, const struct pile *listed);
void savings_note(struct savings *savings, uint64_t tasks_done, const struct census_counts *tally);
/* Fails if this or any earlier write has failed. */
synchro_code savings_flush(struct savings *savings, synchro_error *error);
const char *savings_take_warning(struct savings *savings);

#endif
