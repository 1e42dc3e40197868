/* What a solve hands back, beyond the public fields. */
#ifndef SYNCHRO_API_RESULT_H
#define SYNCHRO_API_RESULT_H

#include "api/json_line.h"
#include "automaton/notes.h"

#include <stdbool.h>
#include <synchro/synchro.h>

struct run;
struct variant;

/* Owns all that it points to, and outlives its automaton and its solver. */
struct result {
    synchro_result public;
    uint32_t states, letters;
    int32_t final_state; /* where the word ends; negative if there is none */
    bool pairs_merge;    /* the pair test ran to its end, and passed */
    bool resumed;        /* from a checkpoint */
    unsigned ranks;
    struct notes notes;
    struct json_line details; /* the members of the JSON that the fields here do not hold */
    double *step_seconds;     /* for each step of the plan, or NULL */
};

static inline const struct result *result_of(const synchro_result *result) {
    return (const struct result *)result;
}

/* Takes the word from a finished run, in the original letters, and replays it once more. */
synchro_result *result_new(struct run *run, const struct variant *variant, synchro_error *error);

#endif
