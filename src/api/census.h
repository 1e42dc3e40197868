/* The public handle of a census, for the command to reach into. */
#ifndef SYNCHRO_API_CENSUS_H
#define SYNCHRO_API_CENSUS_H

#include "api/options.h"
#include "census/census.h"

struct synchro_census {
    struct census_question question;
    struct census_listener listener;
    struct options options; /* those that it has in common with a solver */

    /* For a rank of a cluster; otherwise zero. */
    unsigned cpus, ranks, memory_sharers;
    census_driver driver;
    void *driver_context;
};

#endif
