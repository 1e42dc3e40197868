/* The record of a search's audit. A replayed word guards the upper bound; the lower one is guarded
 * by planted work whose result is known. docs/algorithm.md says what that proves. */
#ifndef SYNCHRO_SEARCH_AUDIT_H
#define SYNCHRO_SEARCH_AUDIT_H

#include "base/tuning.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <synchro/synchro.h>

struct search;

struct audit {
    _Atomic uint64_t passed; /* checks */
    /* The lower bound when the proof began to rest on a device; SYNCHRO_NO_WORD until it does. */
    _Atomic uint64_t lower_before_devices;
    atomic_bool device_was_wrong;
    atomic_bool in_doubt;              /* the proof so far must be withdrawn */
    _Atomic(const char *) cpu_failure; /* the step that failed a check on the CPU, or NULL */
};

enum audit_tunable { AUDIT_PERIOD, AUDIT_STEP_PERIOD, AUDIT_DEVICE_CHECKS };

extern const struct tunable audit_tunables[];

size_t audit_tuned(const struct search *search, enum audit_tunable which);

/* These are thread-safe. */

void audit_pass(struct search *search, uint64_t checks);
/* Counts one check of `step` on the CPU. One that failed stops the search. `step` must last. */
void audit_check(struct search *search, bool passed, const char *step);
/* Call it before a device does work that the lower bound will rest on. */
void audit_rely_on_device(struct search *search);
bool audit_relies_on_device(const struct search *search);
/* A device gave a wrong result. Stops the search if its proof rests on any device. */
void audit_doubt_devices(struct search *search);

/* Call it after every stage. It withdraws the lower bound and the refuted chunks that a failed
 * check has put in doubt, and returns whether the stage must run again. A failure on the CPU
 * becomes an internal error in `code`. */
bool audit_withdraw(struct search *search, synchro_code *code, synchro_error *error);

#endif
