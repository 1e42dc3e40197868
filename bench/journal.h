/* A results file: JSON Lines that start with a header, and only ever grow. */
#ifndef SYNCHRO_BENCH_JOURNAL_H
#define SYNCHRO_BENCH_JOURNAL_H

#include "schedule.h"

#include <sys/types.h>

typedef synchro_code record_visitor(const cJSON *record, void *user, synchro_error *error);

/* Visits the header and the records after it, and adds file and line to any error. A last line
 * that a kill has torn is passed over; `intact` is the length before it. */
synchro_code journal_read(const char *path, record_visitor *visit, void *user, off_t *intact,
                          synchro_error *error);

/* The results may have gone to a pipe or a device, which has no files beside it. */
bool journal_is_stored(const char *path);

/* True if `path` is a results file that starts with these settings. */
bool journal_has_settings(const char *path, const cJSON *settings);

struct journal {
    const char *path;
    int file;
    bool created;
    cJSON *header; /* waits for the first new record */
};

/* Locks the file, enters its runs in the study and cuts off a torn line. A file of other settings
 * or another shard is refused and left as it is. Takes the header. Close it even on failure. */
synchro_code journal_open(struct journal *journal, const char *path, cJSON *header,
                          struct study *study, synchro_error *error);
synchro_code journal_append(struct journal *journal, const cJSON *record, synchro_error *error);
synchro_code journal_close(struct journal *journal, synchro_error *error);

#endif
