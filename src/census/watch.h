/* How long work learns that it should end. */
#ifndef SYNCHRO_CENSUS_WATCH_H
#define SYNCHRO_CENSUS_WATCH_H

#include <stdbool.h>

/* `stops` is thread-safe, and costs about as much as reading the clock. */
struct watch {
    bool (*stops)(void *context);
    void *context;
};

enum census_outcome { OUTCOME_DONE, OUTCOME_STOPPED, OUTCOME_NO_MEMORY };

#endif
