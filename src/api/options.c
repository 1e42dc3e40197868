#include "api/options.h"

#include "base/error.h"
#include "base/quantity.h"
#include "base/util.h"
#include "plan/plan.h"
#include "plan/stages.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 4096, MOST_BEAM_SIZE = 1000000000 };

const char *const backend_names[] = {"auto", "cpu", "opencl", "cuda", NULL};

static synchro_code refuse(const char *value, const char *wanted, synchro_error *error) {
    return fail(error, SYNCHRO_ERROR_USAGE, "'%.200s' is not %s", value, wanted);
}

static int position(const char *const *names, const char *value) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], value) == 0)
            return i;
    return -1;
}

static synchro_code keep_text(char **field, const char *value, synchro_error *error) {
    char *copy = value ? strdup(value) : NULL;
    if (value && !copy)
        return fail_memory(error, "an option");
    free(*field);
    *field = copy;
    return SYNCHRO_OK;
}

static synchro_code set_engine(struct options *o, const char *value, synchro_error *error) {
    return stage_choose(value, STAGE_ENGINE, "auto", &o->engine, error);
}

static synchro_code set_heuristic(struct options *o, const char *value, synchro_error *error) {
    return stage_choose(value, STAGE_HEURISTIC, "none", &o->heuristic, error);
}

static synchro_code set_beam_size(struct options *o, const char *value, synchro_error *error) {
    uint64_t size = 0;
    bool adapts = strcmp(value, "adaptive") == 0;
    if (!adapts && strcmp(value, "auto") != 0 && !quantity_whole(value, 1, MOST_BEAM_SIZE, &size))
        return refuse(value, "auto, adaptive or a number from 1 to 1000000000", error);
    o->beam_size = size;
    o->beam_adapts = adapts;
    return SYNCHRO_OK;
}

static synchro_code set_plan(struct options *o, const char *value, synchro_error *error) {
    struct plan *plan = NULL;
    synchro_code code = value ? plan_load(value, &plan, error) : SYNCHRO_OK;
    if (!code) {
        plan_free(o->plan);
        o->plan = plan;
    }
    return code;
}

static synchro_code set_backend(struct options *o, const char *value, synchro_error *error) {
    int i = position(backend_names, value);
    if (i < 0)
        return refuse(value, "one of auto, cpu, opencl, cuda", error);
    o->backend = backend_names[i];
    return SYNCHRO_OK;
}

static synchro_code set_device(struct options *o, const char *value, synchro_error *error) {
    return keep_text(&o->device, value, error);
}

static synchro_code set_threads(struct options *o, const char *value, synchro_error *error) {
    uint64_t threads = 0;
    if (strcmp(value, "auto") != 0 && !quantity_whole(value, 1, MOST_THREADS, &threads))
        return refuse(value, "auto or a number from 1 to 4096", error);
    o->threads = (unsigned)threads;
    return SYNCHRO_OK;
}

static synchro_code set_memory(struct options *o, const char *value, synchro_error *error) {
    size_t bytes = 0;
    if (strcmp(value, "auto") != 0 && (!quantity_bytes(value, &bytes) || bytes < 1 << 16))
        return refuse(value, "a size of at least 64K with a unit, such as 512M or 4G", error);
    o->memory = bytes;
    return SYNCHRO_OK;
}

static synchro_code set_time_limit(struct options *o, const char *value, synchro_error *error) {
    double seconds = 0;
    if (strcmp(value, "none") != 0 && (!quantity_real(value, &seconds) || seconds <= 0))
        return refuse(value, "none or a positive number of seconds", error);
    o->time_limit = seconds;
    return SYNCHRO_OK;
}

static synchro_code set_from(struct options *o, const char *value, synchro_error *error) {
    return keep_text(&o->goal.from, value, error);
}

static synchro_code set_to(struct options *o, const char *value, synchro_error *error) {
    return keep_text(&o->goal.to, value, error);
}

static synchro_code set_undefined(struct options *o, const char *value, synchro_error *error) {
    int i = position(undefined_names, value);
    if (i < 0)
        return refuse(value, "one of careful, stay, drop", error);
    o->goal.undefined = (enum undefined_mode)i;
    return SYNCHRO_OK;
}

static synchro_code set_mortal(struct options *o, const char *value, synchro_error *error) {
    static const char *const spellings[] = {"false", "true", "0", "1", "no", "yes", NULL};
    int i = value ? position(spellings, value) : 1;
    if (i < 0)
        return refuse(value, "true or false", error);
    o->goal.mortal = i % 2;
    return SYNCHRO_OK;
}

static synchro_code set_checkpoint(struct options *o, const char *value, synchro_error *error) {
    if (value && (!*value || strcmp(value, "-") == 0))
        return refuse(value, "the name of a file", error);
    return keep_text(&o->checkpoint, value, error);
}

static synchro_code set_tune(struct options *o, const char *value, synchro_error *error) {
    const char *equals = strchr(value, '=');
    double number = 0;
    if (!equals || !quantity_real(equals + 1, &number))
        return refuse(value, "of the form NAME=NUMBER", error);
    char *name = strndup(value, (size_t)(equals - value));
    synchro_code code =
        name ? stage_tune(&o->tuning, name, number, error) : fail_memory(error, "an option");
    free(name);
    return code;
}

const struct option_spec option_specs[] = {
    {"engine", "NAME", "auto (default), layered, subsets, history, tuples, sz2022 or kks2015",
     OPTIONS_METHOD, set_engine},
    {"heuristic", "NAME",
     "no exact search: eppstein, cycle, synchrop, synchropl,\nfastsynchro or beam", OPTIONS_METHOD,
     set_heuristic},
    {"beam-size", "N", "the width of --heuristic beam, or adaptive (default: n log2 n)",
     OPTIONS_METHOD, set_beam_size},
    {"plan", "FILE", "run the stages of a JSON plan", OPTIONS_METHOD, set_plan},
    {"tune", "NAME=VALUE", "set a tuning constant; may be repeated", OPTIONS_METHOD, set_tune},
    {"backend", "NAME", "auto (default), cpu, opencl or cuda", OPTIONS_RESOURCES, set_backend},
    {"device", "LIST", "which of the devices that `synchro devices` lists to use",
     OPTIONS_RESOURCES, set_device},
    {"threads", "N", "default: the cores that this process may use", OPTIONS_RESOURCES,
     set_threads},
    {"memory", "SIZE", "a ceiling, such as 512M or 4G (default: 3/4 of what is free)",
     OPTIONS_RESOURCES, set_memory},
    {"time-limit", "SECONDS", "for each automaton; then print the bounds and the best word",
     OPTIONS_RESOURCES, set_time_limit},
    {"from", "STATES", "start from these states only, such as idle,busy", OPTIONS_VARIANT,
     set_from},
    {"to", "STATE", "end in this state", OPTIONS_VARIANT, set_to},
    {"undefined", "MODE",
     "careful (default): never take an undefined transition\n"
     "stay: it is a self-loop\n"
     "drop: the state dies, but one must survive",
     OPTIONS_VARIANT, set_undefined},
    {"mortal", NULL, "ask for a word that is undefined on every state", OPTIONS_VARIANT,
     set_mortal},
    {"checkpoint", "FILE", "save progress there, and go on from it when run again",
     OPTIONS_LONG_RUNS, set_checkpoint},
    {0},
};

/* The others have a value that means the default. */
static bool may_be_unset(const char *name) {
    static const char *const names[] = {"plan", "device", "from", "to", "checkpoint", NULL};
    return position(names, name) >= 0;
}

synchro_code options_set(struct options *options, const char *name, const char *value,
                         synchro_error *error) {
    const struct option_spec *spec = option_specs;
    while (spec->name && strcmp(spec->name, name) != 0)
        spec++;
    if (!spec->name)
        return fail(error, SYNCHRO_ERROR_USAGE, "unknown option '%s'", name);
    if (!value && spec->value && !may_be_unset(name))
        return fail(error, SYNCHRO_ERROR_USAGE, "--%s needs a value", name);
    synchro_error cause = {0};
    synchro_code code = spec->set(options, value, &cause);
    if (code == SYNCHRO_ERROR_USAGE)
        return fail(error, code, "--%s: %s", name, cause.message);
    return code ? fail(error, code, "%s", cause.message) : SYNCHRO_OK;
}

bool options_shape_resources(const char *name) {
    static const char *const names[] = {"plan", "backend", "device", "threads", "memory", NULL};
    return position(names, name) >= 0;
}

synchro_code options_check(const struct options *o, synchro_error *error) {
    const char *conflict = NULL;
    if (!!o->engine + !!o->heuristic + !!o->plan > 1)
        conflict = "choose one of --engine, --heuristic and --plan";
    else if ((o->beam_size || o->beam_adapts) && o->heuristic != stage_find("beam"))
        conflict = "--beam-size needs --heuristic beam";
    else if (o->goal.mortal && o->goal.to)
        conflict = "--mortal leaves no state, so it cannot go with --to";
    else if (o->goal.mortal && o->goal.undefined == UNDEFINED_STAY)
        conflict = "--undefined stay lets no state die, so it cannot go with --mortal";
    return conflict ? fail(error, SYNCHRO_ERROR_USAGE, "%s", conflict) : SYNCHRO_OK;
}

void options_free(struct options *options) {
    plan_free(options->plan);
    free(options->device);
    free(options->goal.from);
    free(options->goal.to);
    free(options->checkpoint);
}
