#include "plan/plan.h"

#include "base/error.h"
#include "formats/text.h"
#include "plan/expression.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct step_key global_keys[] = {
    {"upper_bound", KEY_INTEGER, 0, INFINITY, NULL},
    {"threads", KEY_INTEGER, 1, 4096, NULL},
    {"gpu", KEY_BOOLEAN, 0, 1, NULL},
    {"gpu_max_memory_mb", KEY_INTEGER, 0, INFINITY, NULL},
    {0},
};

static const struct step_key common_keys[] = {
    {"when", KEY_BOOLEAN, 0, 1, "true"},
    {"find_word", KEY_BOOLEAN, 0, 1, "false"},
    {"max_memory_mb", KEY_INTEGER, 1, INFINITY, NULL},
    {0},
};

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static synchro_code refuse(const struct plan_step *step, const char *key, const char *cause,
                           synchro_error *error) {
    if (!step->name)
        return fail(error, SYNCHRO_ERROR_INPUT, "%s: \"%.100s\": %s", step->plan->path, key, cause);
    return fail(error, SYNCHRO_ERROR_INPUT, "%s: stage %d (%.100s): \"%.100s\": %s",
                step->plan->path, (int)(step - step->plan->steps) + 1, step->name, key, cause);
}

static const struct step_key *key_in(const struct step_key *keys, const char *name) {
    for (; keys && keys->name; keys++)
        if (strcmp(keys->name, name) == 0)
            return keys;
    return NULL;
}

static const struct step_key *find_key(const struct plan_step *step, const char *name) {
    const struct step_key *key = key_in(step->keys, name);
    if (!key && step->name)
        key = key_in(common_keys, name);
    return key;
}

/* Without an automaton, an expression is only checked, and its value is NaN. */
static synchro_code evaluate(const struct plan_step *step, const cJSON *item,
                             const synchro_automaton *sized, double *value, synchro_error *error) {
    *value = cJSON_IsNumber(item) ? item->valuedouble : cJSON_IsTrue(item);
    if (cJSON_IsNumber(item) || cJSON_IsBool(item))
        return SYNCHRO_OK;
    if (!cJSON_IsString(item))
        return refuse(step, item->string, "expected a number, a boolean or an expression", error);
    uint32_t states = sized ? sized->states : 1;
    uint32_t letters = sized ? sized->letters : 1;
    synchro_error cause;
    if (expression_value(item->valuestring, states, letters, value, &cause))
        return refuse(step, item->string, cause.message, error);
    if (!sized && strstr(item->valuestring, "AUT_"))
        *value = NAN;
    else if (!isfinite(*value))
        return refuse(step, item->string, "the expression has no finite value", error);
    return SYNCHRO_OK;
}

synchro_code step_value(const struct plan_step *step, const char *name,
                        const synchro_automaton *sized, double *value, synchro_error *error) {
    const struct step_key *key = find_key(step, name);
    const cJSON *item = member(step->config, name);
    *value = NAN;
    synchro_code code = SYNCHRO_OK;
    if (item)
        code = evaluate(step, item, sized, value, error);
    else if (key->fallback && sized)
        code = expression_value(key->fallback, sized->states, sized->letters, value, error);
    if (code || isnan(*value))
        return code;
    if (key->type == KEY_BOOLEAN)
        *value = *value != 0;
    else if (key->type != KEY_REAL)
        *value = trunc(*value);
    char cause[100];
    if (*value < key->least)
        snprintf(cause, sizeof cause, "%g is less than %g", *value, key->least);
    else if (*value > key->most)
        snprintf(cause, sizeof cause, "%g is more than %g", *value, key->most);
    else
        return SYNCHRO_OK;
    return refuse(step, name, cause, error);
}

synchro_code step_tune(const struct plan_step *step, const synchro_automaton *sized,
                       struct tuning *tuning, synchro_error *error) {
    const cJSON *tune = member(step->config, "tune");
    if (tune && !cJSON_IsObject(tune))
        return refuse(step, "tune", "expected an object", error);
    for (const cJSON *item = tune ? tune->child : NULL; item; item = item->next) {
        double value = 0;
        synchro_code code = evaluate(step, item, sized, &value, error);
        if (code)
            return code;
        /* Until there is an automaton, such a value is unknown, and only its name is checked. */
        if (isnan(value) && stage_tunable(item->string))
            continue;
        synchro_error cause;
        if (stage_tune(tuning, item->string, value, &cause))
            return refuse(step, "tune", cause.message, error);
    }
    return SYNCHRO_OK;
}

static synchro_code check_item(const struct plan_step *step, const cJSON *item,
                               synchro_error *error) {
    if (member(step->config, item->string) != item)
        return refuse(step, item->string, "given twice", error);
    if (strcmp(item->string, "tune") == 0)
        return step_tune(step, NULL, &(struct tuning){0}, error);
    if (!step->name && strcmp(item->string, "algorithms") == 0)
        return SYNCHRO_OK;
    if (strcmp(item->string, "comment") == 0)
        return SYNCHRO_OK;
    const struct step_key *key = find_key(step, item->string);
    if (!key)
        return refuse(step, item->string, "unknown key", error);
    const char *text = cJSON_IsString(item) ? item->valuestring : "";
    if (key->type == KEY_PRESORT) {
        if (strcmp(text, "none") != 0 && strcmp(text, "indeg") != 0)
            return refuse(step, key->name, "expected \"none\" or \"indeg\"", error);
        return SYNCHRO_OK;
    }
    if (key->type == KEY_ENGINE) {
        synchro_error cause;
        const struct stage *engine = NULL;
        if (stage_choose(text, STAGE_ENGINE, "auto", &engine, &cause))
            return refuse(step, key->name, cause.message, error);
        return SYNCHRO_OK;
    }
    return step_value(step, key->name, NULL, &(double){0}, error);
}

static synchro_code check_config(const struct plan_step *step, synchro_error *error) {
    const cJSON *item = NULL;
    cJSON_ArrayForEach(item, step->config) {
        synchro_code code = check_item(step, item, error);
        if (code)
            return code;
    }
    return SYNCHRO_OK;
}

static synchro_code read_step(struct plan *plan, const cJSON *entry, synchro_error *error) {
    struct plan_step *step = &plan->steps[plan->step_count++];
    const cJSON *name = member(entry, "name"), *config = member(entry, "config");
    if (!cJSON_IsObject(entry) || !cJSON_IsString(name))
        return fail(error, SYNCHRO_ERROR_INPUT, "%s: stage %zu: expected an object with a \"name\"",
                    plan->path, plan->step_count);
    *step = (struct plan_step){.plan = plan, .name = name->valuestring, .config = config};
    synchro_error cause;
    if (stage_choose(step->name, 0, NULL, &step->stage, &cause))
        return fail(error, SYNCHRO_ERROR_INPUT, "%s: stage %zu: unknown stage: %s", plan->path,
                    plan->step_count, cause.message);
    step->keys = step->stage->keys;
    for (const cJSON *item = entry->child; item; item = item->next)
        if (item != name && item != config && strcmp(item->string, "comment") != 0)
            return refuse(step, item->string, "unknown key; parameters go in \"config\"", error);
    if (config && !cJSON_IsObject(config))
        return refuse(step, "config", "expected an object", error);
    return check_config(step, error);
}

/* Threads and devices outlive an automaton, so they cannot depend on its size. */
static synchro_code read_resources(struct plan *plan, synchro_error *error) {
    static const char *const names[] = {"threads", "gpu"};
    double values[2];
    for (int i = 0; i < 2; i++) {
        synchro_code code = step_value(&plan->globals, names[i], NULL, &values[i], error);
        if (code)
            return code;
        if (isnan(values[i]) && member(plan->document, names[i]))
            return refuse(&plan->globals, names[i], "cannot depend on the automaton", error);
    }
    double threads = values[0], gpu = values[1];
    if (!isnan(threads))
        plan->threads = (unsigned)threads;
    if (!isnan(gpu))
        plan->backend = gpu != 0 ? "auto" : "cpu";
    return SYNCHRO_OK;
}

static size_t line_of(const char *text, const char *place) {
    size_t line = 1;
    for (const char *c = text; c < place && *c; c++)
        line += *c == '\n';
    return line;
}

/* In valid JSON, every backslash starts an escape or is its second character. */
static const char *find_escaped_zero(const char *text) {
    static const char zero[] = "\\u0000";
    for (const char *c = strchr(text, '\\'); c; c = strchr(c + 2, '\\'))
        if (strncmp(c, zero, strlen(zero)) == 0)
            return c;
    return NULL;
}

/* cJSON gives NULL for a failed allocation as for bad syntax, and cuts a string at a zero. */
static synchro_code parse_text(const char *path, const char *text, cJSON **document,
                               synchro_error *error) {
    const char *end = text;
    errno = 0;
    *document = cJSON_ParseWithOpts(text, &end, true);
    if (!*document && errno == ENOMEM)
        return fail_memory(error, path);
    if (!*document)
        return fail(error, SYNCHRO_ERROR_INPUT, "%s:%zu: the plan is not valid JSON", path,
                    line_of(text, end));
    const char *zero = find_escaped_zero(text);
    if (zero)
        return fail(error, SYNCHRO_ERROR_INPUT, "%s:%zu: a plan cannot hold the character \\u0000",
                    path, line_of(text, zero));
    return SYNCHRO_OK;
}

static synchro_code parse(const char *path, cJSON **document, synchro_error *error) {
    synchro_error cause;
    char *text = text_load(path, &cause);
    if (!text)
        return fail(error, cause.code, "%s", cause.message);
    synchro_code code = parse_text(path, text, document, error);
    free(text);
    if (code)
        return code;
    if (!cJSON_IsObject(*document) || !cJSON_IsArray(member(*document, "algorithms")))
        return fail(error, SYNCHRO_ERROR_INPUT, "%s: a plan needs a list \"algorithms\"", path);
    return SYNCHRO_OK;
}

static synchro_code read_plan(struct plan *plan, const char *path, synchro_error *error) {
    plan->path = strdup(path);
    if (!plan->path)
        return fail_memory(error, "the plan");
    plan->globals = (struct plan_step){.plan = plan, .keys = global_keys, .config = plan->document};
    synchro_code code = check_config(&plan->globals, error);
    const cJSON *list = member(plan->document, "algorithms");
    for (const cJSON *entry = list->child; entry && !code; entry = entry->next)
        code = read_step(plan, entry, error);
    if (!code)
        code = read_resources(plan, error);
    return code;
}

synchro_code plan_load(const char *path, struct plan **loaded, synchro_error *error) {
    cJSON *document = NULL;
    synchro_code code = parse(path, &document, error);
    if (code) {
        cJSON_Delete(document);
        return code;
    }
    size_t steps = (size_t)cJSON_GetArraySize(member(document, "algorithms"));
    struct plan *plan = calloc(1, sizeof *plan + steps * sizeof *plan->steps);
    if (!plan) {
        cJSON_Delete(document);
        return fail_memory(error, "the plan");
    }
    plan->document = document;
    code = read_plan(plan, path, error);
    if (code)
        plan_free(plan);
    else
        *loaded = plan;
    return code;
}

void plan_free(struct plan *plan) {
    if (!plan)
        return;
    cJSON_Delete(plan->document);
    free(plan->path);
    free(plan);
}
