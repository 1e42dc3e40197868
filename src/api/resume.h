/* One automaton's record in a checkpoint: taken up before its run, and renewed as that goes on. */
#ifndef SYNCHRO_API_RESUME_H
#define SYNCHRO_API_RESUME_H

#include "api/options.h"
#include "checkpoint/checkpoint.h"
#include "plan/run.h"

struct resume {
    struct checkpoint *checkpoint;
    struct run *run;
    synchro_callback callback; /* the user's */
    void *user;
    double interval, due; /* seconds into the run */
    double earlier_seconds;
    bool finished; /* the checkpoint had the answer: no stage is to run */
    /* As last stored, with the word in the question's letters. Owns only the word. */
    synchro_result known;
};

/* Gives the run, which has its question and its ledger, what the checkpoint knows, and hooks into
 * its callback. Sets the run's failure if the checkpoint is refused. `resume` must not move. */
void resume_begin(struct resume *resume, struct checkpoint *checkpoint, struct run *run,
                  const struct options *options);
/* After the last stage, while the search still has its word. */
void resume_hold_word(struct resume *resume);
/* Stores the result, or gives it the stored figures. NULL stores nothing. Releases `resume`. */
void resume_end(struct resume *resume, synchro_result *result, const struct options *options);

/* The record of a run that had no checkpoint at hand, to be entered later. Owns its bytes. */
struct resume_record {
    struct fingerprint key;
    struct packer content;
};

/* After resume_hold_word. */
struct resume_record resume_record_of(struct resume *resume, const synchro_result *result,
                                      const struct options *options);
/* Takes the record's bytes; but not, and false, if the checkpoint knows or refuses its key. */
bool resume_enter(struct checkpoint *checkpoint, struct resume_record *record);

#endif
