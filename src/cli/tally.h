/* The summary of many results: counts, means and histograms. */
#ifndef SYNCHRO_CLI_TALLY_H
#define SYNCHRO_CLI_TALLY_H

#include "api/json_line.h"

#include <synchro/synchro.h>

struct length_count {
    uint64_t length, count;
};

struct length_histogram {
    struct length_count *bins; /* by rising length */
    size_t count, capacity;
};

/* A zeroed one is empty. */
struct result_tally {
    uint64_t optimal, bounded, not_synchronizing;
    struct length_histogram thresholds;   /* of the optimal results */
    struct length_histogram upper_bounds; /* of the bounded ones that have a word */
};

/* False if memory runs out. */
bool tally_add(struct result_tally *tally, const synchro_result *result);
/* For people, on standard output. */
void tally_print(const struct result_tally *tally);
/* An object without its closing brace. */
void tally_json(const struct result_tally *tally, struct json_line *line);
void tally_free(struct result_tally *tally);

#endif
