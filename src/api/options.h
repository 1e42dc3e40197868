/* The options of a solver. One table serves synchro_solver_set, the flags and the help. */
#ifndef SYNCHRO_API_OPTIONS_H
#define SYNCHRO_API_OPTIONS_H

#include "base/tuning.h"
#include "plan/goal.h"

#include <synchro/synchro.h>

struct plan;
struct stage;

/* Zero always means the default. Owns what it points to, but for the stages and `backend`. */
struct options {
    const struct stage *engine, *heuristic;
    size_t beam_size;
    bool beam_adapts;
    struct plan *plan;
    const char *backend;
    char *device;
    unsigned threads;
    size_t memory;
    double time_limit;
    struct goal_options goal;
    char *checkpoint;
    struct tuning tuning;
};

enum option_group { OPTIONS_METHOD, OPTIONS_RESOURCES, OPTIONS_VARIANT, OPTIONS_LONG_RUNS };

struct option_spec {
    const char *name;
    const char *value; /* its name in the help; NULL for a switch */
    const char *help;
    enum option_group group;
    synchro_code (*set)(struct options *options, const char *value, synchro_error *error);
};

/* Ends with an entry whose name is NULL. */
extern const struct option_spec option_specs[];
extern const char *const backend_names[];

/* A refused value changes nothing. */
synchro_code options_set(struct options *options, const char *name, const char *value,
                         synchro_error *error);
/* Whether the option bears on the threads, the devices or the memory ceiling. */
bool options_shape_resources(const char *name);
/* Refuses options that contradict each other. */
synchro_code options_check(const struct options *options, synchro_error *error);
void options_free(struct options *options);

#endif
