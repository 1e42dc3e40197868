/* A result as JSON. Each function adds members to an object whose closing brace is yet to come. */
#ifndef SYNCHRO_API_RESULT_JSON_H
#define SYNCHRO_API_RESULT_JSON_H

#include "api/json_line.h"
#include "api/result.h"

/* Opens the object, with the members that every record starts with. `source` may be NULL. */
void result_json_head(struct json_line *line, const char *source, uint64_t index);
/* All other members of a result. */
void result_json_body(struct json_line *line, const synchro_result *result);
/* The member "notes", unless there are none. */
void result_json_notes(struct json_line *line, const struct notes *notes);
/* A state or a letter: its name if `names` is not NULL, or else its number. */
void result_json_name(struct json_line *line, char *const *names, uint32_t index);

/* Writes the result's `details`, while its run and its automaton still exist. */
void result_json_details(struct result *result, const struct run *run);

#endif
