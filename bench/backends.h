/* What the experiment `backends` has of its own: its defaults, and the report that ends it. */
#ifndef SYNCHRO_BENCH_BACKENDS_H
#define SYNCHRO_BENCH_BACKENDS_H

#include "experiment.h"
#include "journal.h"

/* The same experiment on automata of up to 300 states, as release 1.0 runs it. */
struct experiment backends_small(const struct experiment *experiment);
/* Whether the flags ask for other automata, but leave their sizes open. Those stay small, since
 * more of them or another family at the large sizes could take days. */
bool backends_wants_small(const struct flags *flags);

/* Compares each column with the CPU's, from the runs in the file, and appends the result unless the
 * file has it already. `failure` is what ended the runs, or NULL. The caller owns `*report`, which
 * is NULL for other experiments and if the results are in no file. */
synchro_code backends_conclude(const struct study *study, struct journal *journal,
                               const char *failure, cJSON **report, synchro_error *error);
/* Accepts NULL. */
void backends_print(const cJSON *report, const char *path);

#endif
