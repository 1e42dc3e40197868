/* Every stage that options and plans can name, and every table of tuning constants. */
#ifndef SYNCHRO_PLAN_STAGES_H
#define SYNCHRO_PLAN_STAGES_H

#include "search/search.h"

struct run;
struct plan_step;
struct step_key;

enum stage_trait {
    STAGE_ENGINE = 1,     /* a value of --engine: exact */
    STAGE_HEURISTIC = 2,  /* a value of --heuristic */
    STAGE_PLAIN = 4,      /* takes the plain question only */
    STAGE_DROPPING = 8,   /* takes a dropping question too */
    STAGE_PAIRS = 16,     /* works on the pair table, and has no use for a bound */
    STAGE_READS_WORD = 32 /* reads the best word, so it cannot be given a bound without one */
};

struct stage {
    const char *name;
    search_stage search; /* NULL if it only stands for other stages in a plan */
    unsigned traits;
    /* In a plan: its own keys, and what it does instead of `search`. Either may be NULL. */
    const struct step_key *keys;
    void (*perform)(struct run *run, const struct plan_step *step);
};

/* Both end with an empty entry. */
extern const struct stage stages[];
extern const struct tunable *const stage_tunables[];

/* Ignores case. NULL if there is no such stage. */
const struct stage *stage_find(const char *name);
/* A stage with the trait, if that is not 0. The name `nothing`, unless NULL, gives NULL. */
synchro_code stage_choose(const char *name, unsigned trait, const char *nothing,
                          const struct stage **stage, synchro_error *error);
bool stage_takes(const struct stage *stage, const struct question *question);

enum { STAGE_LIST_SIZE = 512 };

/* Appends the names of the stages that have the trait and take the question, which may be NULL. */
void stages_list(char list[STAGE_LIST_SIZE], unsigned trait, const struct question *question);

/* Hyphens and underscores are alike. NULL if there is no such constant. */
const struct tunable *stage_tunable(const char *name);
/* One that has none is not listed, but accepted, so that stored plans and commands still run. */
bool stage_tunable_has_effect(const struct tunable *tunable);
synchro_code stage_tune(struct tuning *tuning, const char *name, double value,
                        synchro_error *error);

#endif
