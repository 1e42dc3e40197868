/* The runs that some settings call for, and what is known of each. */
#ifndef SYNCHRO_BENCH_STUDY_H
#define SYNCHRO_BENCH_STUDY_H

#include "columns.h"

enum outcome { RUN_ABSENT, RUN_FINISHED, RUN_CUT_OFF, RUN_CRASHED, OUTCOME_COUNT };
extern const char *const outcome_names[OUTCOME_COUNT];

struct study_run {
    enum outcome outcome;
    bool claimed; /* handed out as part of a chosen pair, and not yet recorded */
    double seconds, peak_rss;
    double lower, upper; /* upper is infinite without a word; both are if there can be none */
};

struct group {
    const cJSON *json;
    const char *source;
    uint32_t states; /* 0 for a file */
    uint32_t count;
    size_t first; /* automata in the groups before it */
};

struct column {
    const cJSON *json;
    const char *name;
    bool exact;
    double time_limit, share; /* 0 is none */
    double spent;             /* wall time of its records */
};

/* One automaton. */
struct instance {
    uint32_t group, index;
};

struct study {
    cJSON *settings;
    uint64_t seed;
    double budget;
    bool chooses_pairs; /* see pairs.h */
    struct group *groups;
    struct column columns[MOST_COLUMNS];
    uint32_t group_count, column_count, rounds;
    size_t instance_count, recorded;
    struct study_run *runs;
};

/* Keeps a copy of the settings, which may come from a file. Call study_free even on failure. */
synchro_code study_init(struct study *study, const cJSON *settings, synchro_error *error);
void study_free(struct study *study);

/* Steps through all automata, group by group. After the last, `group` is the count of groups. */
void study_advance(const struct study *study, struct instance *instance);
/* One for each column. */
struct study_run *study_runs(const struct study *study, struct instance instance);
/* True once any column has found that the automaton is not synchronizing. */
bool study_left_out(const struct study *study, struct instance instance);
/* The threshold, if some column has proved it; otherwise negative. */
double study_threshold(const struct study *study, struct instance instance);
/* The runs with that outcome, on automata that are not left out. */
size_t study_count(const struct study *study, enum outcome outcome);
/* Such as "random n=250"; returns `text`. */
const char *group_title(const struct group *group, char *text, size_t size);

struct entry {
    struct instance instance;
    uint32_t column;
    bool doubled; /* there was a record of this run already, and it stays */
};

/* Takes in a run record. SYNCHRO_ERROR_INPUT if it is not one of this study's. */
synchro_code study_enter(struct study *study, const cJSON *record, struct entry *entry,
                         synchro_error *error);

/* Fails if two columns' bounds contradict each other, and saves that automaton beside `path`. */
synchro_code study_check(const struct study *study, struct instance instance, const char *path,
                         synchro_error *error);
synchro_code study_check_all(const struct study *study, const char *path, synchro_error *error);

#endif
