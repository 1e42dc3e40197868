/* A row of `synchro-bench choice`: one automaton and one question about it. */
#ifndef SYNCHRO_BENCH_CHOICE_ROWS_H
#define SYNCHRO_BENCH_CHOICE_ROWS_H

#include <synchro/synchro.h>

/* Ends with NULL. */
extern const char *const default_rows[];

struct choice_row {
    synchro_automaton *automaton;
    const char *option; /* of the solver, that states the variant; or NULL */
    char *value;
};

/* `text` is FAMILY:N[:K[:VARIANT]]. Call choice_row_free even on failure. */
synchro_code choice_row_make(struct choice_row *row, const char *text, uint64_t seed,
                             synchro_error *error);
void choice_row_free(struct choice_row *row);

#endif
