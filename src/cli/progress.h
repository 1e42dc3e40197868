/* The solver's callback: warnings, a status line on a terminal, and cancellation by signal. */
#ifndef SYNCHRO_CLI_PROGRESS_H
#define SYNCHRO_CLI_PROGRESS_H

#include <stdbool.h>
#include <synchro/synchro.h>

struct progress {
    bool enabled, shown;
    double next_drawing; /* on clock_seconds */
    uint64_t done;       /* automata */
};

/* The solver keeps a pointer to `progress`. */
void progress_attach(struct progress *progress, synchro_solver *solver, bool quiet);
/* That callback, for a command that calls it from its own. */
int progress_report(const synchro_progress *now, void *user);
/* One more automaton is done, at this time of clock_seconds. */
void progress_count(struct progress *progress, double time);
/* Call it before anything is printed on the terminal. */
void progress_clear(struct progress *progress);

#endif
