/* What `synchro census` prints: progress, the listed automata and the totals. */
#ifndef SYNCHRO_CLI_CENSUS_REPORT_H
#define SYNCHRO_CLI_CENSUS_REPORT_H

#include <stdbool.h>
#include <synchro/synchro.h>

struct census_report {
    bool json;
    bool shows_progress, progress_is_shown;
    bool is_silent; /* a rank other than 0 only listens for signals */
};

/* The census keeps a pointer to `report`. */
void census_report_attach(struct census_report *report, synchro_census *census, bool quiet);
/* Call it before anything else is printed. */
void census_report_clear(struct census_report *report);
/* Returns the exit code. */
int census_report_totals(const struct census_report *report, const synchro_census *census,
                         const synchro_census_result *result);

#endif
