/* What a solve hands back, beyond the public fields. */
#ifndef SYNCHRO_API_RESULT_H
#define SYNCHRO_API_RESULT_H

#include "automaton/notes.h"

#include <cJSON.h>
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
    cJSON *details;       /* the members of the JSON that the fields here do not hold */
    double *step_seconds; /* for each step of the plan, or NULL */
};

static inline const struct result *result_of(const synchro_result *result) {
    return (const struct result *)result;
}

/* Takes the word from a finished run, in the original letters, and replays it once more. */
synchro_result *result_new(struct run *run, const struct variant *variant, synchro_error *error);

/* The object that synchro_result_json prints; the caller deletes it. NULL if memory runs out.
 * `word` is a raw item, since a node for each letter would dwarf a long word. */
cJSON *result_json(const synchro_result *result, const char *source, uint64_t index);
/* An object with the members that every record starts with. */
cJSON *result_json_head(const char *source, uint64_t index);
/* Adds `item` to an object, or to an array if `name` is NULL. Deletes it on failure; accepts NULLs.
 */
bool result_json_put(cJSON *parent, const char *name, cJSON *item);
/* Adds the member "notes", unless there are none. False if memory runs out. */
bool result_json_notes(cJSON *json, const struct notes *notes);
/* A state or a letter in JSON: its name if `names` is not NULL, or else its number. */
cJSON *result_json_name(char *const *names, uint32_t index);

#endif
