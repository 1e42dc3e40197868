/* Results and replays for people, on standard output, in the model's own names. */
#ifndef SYNCHRO_CLI_REPORT_H
#define SYNCHRO_CLI_REPORT_H

#include "api/json_line.h"
#include "cli/inputs.h"
#include "plan/replay.h"

/* The file, the sizes, and the variant if it is not the plain one. */
void report_heading(const struct record *record, const struct goal *goal);
void report_result(const synchro_result *result, const struct goal *goal);
/* Sorts the replay's states and prints them in braces, at most `most` of them. */
void report_states(struct replay *replay, uint32_t most);

/* The set before the word and after each letter, up to one that blocks: printed, or, if `into` is
 * not NULL, added to it as "trace". */
synchro_code report_trace(const struct goal *goal, const uint32_t *word, uint64_t length,
                          struct json_line *into, synchro_error *error);
void report_states_json(struct replay *replay, struct json_line *line);
/* Closes the object, prints it on a line, and empties `line` for the next. */
synchro_code report_json(struct json_line *line, synchro_error *error);

#endif
