/* What a study says on standard error before it starts and while it runs. */
#ifndef SYNCHRO_BENCH_PROGRESS_H
#define SYNCHRO_BENCH_PROGRESS_H

#include "schedule.h"

struct study_progress {
    const struct study *study;
    size_t planned; /* runs, if there is no budget */
    bool terminal, fresh;
    double started, shown;
    char latest[256];
};

/* What will run, under which limits, and how long that can take. */
void progress_announce(const struct study *study, struct shard shard, unsigned ranks);

void progress_begin(struct study_progress *progress, const struct study *study, struct shard shard);
void progress_note(struct study_progress *progress, const struct entry *entry, const cJSON *record);
/* Call it often: it keeps one line up to date on a terminal, and elsewhere prints now and then. */
void progress_show(struct study_progress *progress);
void progress_end(const struct study_progress *progress);

#endif
