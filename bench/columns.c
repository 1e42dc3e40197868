#include "columns.h"

#include "machine.h"

#include "base/error.h"
#include "base/topology.h"
#include "base/util.h"
#include "plan/stages.h"

#include <math.h>
#include <stdlib.h>

#define PARALLEL "-parallel"

enum { NAME_SIZE = 128, MOST_BEAM_SIZE = 1000000000 };

static const char *kind_of(const char *method) {
    if (strcmp(method, "beam-adaptive") == 0 || strcmp(method, "peer-beam") == 0)
        return "heuristic";
    const struct stage *stage = stage_find(method);
    /* The harness knows its methods by their exact names. */
    if (stage && stage->traits & STAGE_HEURISTIC && strcmp(method, stage->name) == 0)
        return "heuristic";
    return "exact";
}

static bool is_peer(const char *method) {
    return strcmp(method, "peer") == 0 || strcmp(method, "peer-beam") == 0;
}

static bool listed(const char *list, const char *name, const char *suffix) {
    char entry[2 * NAME_SIZE];
    size_t length = (size_t)snprintf(entry, sizeof entry, "%s%s", name, suffix);
    for (const char *at = list; (at = strstr(at, entry)); at++)
        if ((at == list || at[-1] == ',') && (!at[length] || at[length] == ','))
            return true;
    return false;
}

struct choice {
    cJSON *columns;
    const struct experiment *experiment;
    const struct flags *flags;
    const char *engines;
    uint64_t threads, beam_size; /* 0 if not given */
};

/* The flags apply to every column, but for one whose parallel twin is there to take them. */
static void set_defaults(const struct choice *choice, cJSON *column, char *method) {
    bool single = listed(choice->engines, method, PARALLEL) || is_peer(method);
    bool parallel = choice->experiment->parallel;
    char *suffix = strstr(method, PARALLEL);
    if (suffix && strcmp(suffix, PARALLEL) == 0) {
        *suffix = '\0';
        parallel = true;
    }
    single = single || strcmp(method, "kks2015") == 0;
    const char *backend = parallel || choice->flags->device ? "auto" : "cpu";
    if (choice->flags->backend)
        backend = choice->flags->backend;
    double threads = choice->threads ? (double)choice->threads : !parallel;
    field_set_text(column, "method", method);
    field_set_text(column, "kind", kind_of(method));
    field_set_number(column, "threads", single ? 1 : threads);
    field_set_text(column, "backend", single ? "cpu" : backend);
    field_set_text(column, "device", single ? NULL : choice->flags->device);
    if (choice->beam_size && strcmp(method, "beam") == 0)
        field_set_number(column, "beam_size", (double)choice->beam_size);
}

static synchro_code check(const struct choice *choice, const cJSON *column, synchro_error *error) {
    const char *method = field_text(column, "method", "");
    if (is_peer(method) && !field_is(column, "name", method))
        return fail(error, SYNCHRO_ERROR_USAGE, "%s always runs on one CPU thread", method);
    if (is_peer(method))
        return choice->flags->peer ? SYNCHRO_OK
                                   : fail(error, SYNCHRO_ERROR_USAGE, "%s needs --peer", method);
    synchro_solver *solver = synchro_solver_new(error);
    if (!solver)
        return error->code;
    synchro_code code = column_configure(column, 2, solver, error);
    synchro_solver_free(solver);
    return code;
}

/* METHOD[-parallel][:THREADS[xCOPIES]][@BACKEND[:DEVICE]] */
static synchro_code add_column(const struct choice *choice, const char *name,
                               synchro_error *error) {
    const cJSON *earlier = NULL;
    cJSON_ArrayForEach(earlier, choice->columns) {
        if (field_is(earlier, "name", name))
            return SYNCHRO_OK;
    }
    if (cJSON_GetArraySize(choice->columns) == MOST_COLUMNS || strlen(name) >= NAME_SIZE)
        return fail(error, SYNCHRO_ERROR_USAGE, "at most %d columns, with names under %d bytes",
                    MOST_COLUMNS, NAME_SIZE);
    char text[NAME_SIZE];
    snprintf(text, sizeof text, "%s", name);
    char *place = text;
    char *copies_text = strsep(&place, "@");
    char *method = strsep(&copies_text, ":");
    const char *backend = strsep(&place, ":");
    const char *device = place ? strchr(name, '@') + 1 : NULL; /* an id, such as opencl:0 */
    uint64_t threads = 0;
    uint64_t copies = 1;
    if (flag_integer("a column's threads", strsep(&copies_text, "x"), 1, MOST_THREADS, &threads,
                     error) ||
        flag_integer("a column's copies", copies_text, 1, MOST_THREADS, &copies, error))
        return error->code;

    cJSON *column = cJSON_CreateObject();
    field_set_text(column, "name", name);
    field_set_number(column, "copies", (double)copies);
    set_defaults(choice, column, method);
    if (threads)
        field_set_number(column, "threads", (double)threads);
    if (backend)
        field_set_text(column, "backend", backend);
    if (device || field_is(column, "backend", "cpu"))
        field_set_text(column, "device", device);
    if (strcmp(name, "auto") == 0)
        cJSON_InsertItemInArray(choice->columns, 0, column);
    else
        cJSON_AddItemToArray(choice->columns, column);
    return check(choice, column, error);
}

static synchro_code spread_threads(const struct choice *choice, const char *method,
                                   synchro_error *error) {
    unsigned threads = choice->threads ? (unsigned)choice->threads : topology_usable_cpus();
    if (threads < 2)
        return fail(error, SYNCHRO_ERROR_USAGE, "scaling needs two threads or more");
    char names[3][2 * NAME_SIZE];
    snprintf(names[0], sizeof *names, "%s:%u", method, threads);
    snprintf(names[1], sizeof *names, "%s:1", method);
    snprintf(names[2], sizeof *names, "%s:1x%u", method, threads);
    synchro_code code = SYNCHRO_OK;
    for (size_t i = 0; i < COUNT_OF(names) && !code; i++)
        code = add_column(choice, names[i], error);
    return code;
}

static synchro_code spread_backends(const struct choice *choice, const char *method,
                                    synchro_error *error) {
    char *backends = choice->flags->backend ? strdup(choice->flags->backend) : machine_backends();
    synchro_code code = backends ? SYNCHRO_OK : fail_memory(error, "the back ends");
    for (char *rest = backends; rest && !code;) {
        char name[2 * NAME_SIZE];
        snprintf(name, sizeof name, "%s@%s", method, strsep(&rest, ","));
        code = add_column(choice, name, error);
    }
    free(backends);
    return code;
}

synchro_code columns_add(cJSON *columns, const struct experiment *experiment,
                         const struct flags *flags, synchro_error *error) {
    struct choice choice = {.columns = columns,
                            .experiment = experiment,
                            .flags = flags,
                            .engines = flags->engines ? flags->engines : experiment->engines};
    if (flag_integer("--threads", flags->threads, 1, MOST_THREADS, &choice.threads, error) ||
        flag_integer("--beam-size", flags->beam_size, 1, MOST_BEAM_SIZE, &choice.beam_size, error))
        return error->code;
    char *copy = strdup(choice.engines);
    synchro_code code = copy ? SYNCHRO_OK : fail_memory(error, "the engines");
    for (char *rest = copy; rest && !code;) {
        const char *name = strsep(&rest, ",");
        if (experiment->spread == SPREAD_NONE || is_peer(name))
            code = add_column(&choice, name, error);
        else if (experiment->spread == SPREAD_THREADS)
            code = spread_threads(&choice, name, error);
        else
            code = spread_backends(&choice, name, error);
    }
    free(copy);
    if (code || !flags->peer || listed(choice.engines, "peer", "") ||
        listed(choice.engines, "peer-beam", ""))
        return code;
    return add_column(&choice, field_is(columns->child, "kind", "exact") ? "peer" : "peer-beam",
                      error);
}

synchro_code column_configure(const cJSON *column, uint32_t states, synchro_solver *solver,
                              synchro_error *error) {
    const char *method = field_text(column, "method", "");
    const char *device = field_text(column, "device", NULL);
    bool beam = strcmp(method, "beam") == 0 || strcmp(method, "beam-adaptive") == 0;
    char width[32] = "adaptive";
    if (strcmp(method, "beam") == 0)
        snprintf(width, sizeof width, "%.0f",
                 field_number(column, "beam_size", fmax(1, floor(states * log2(states)))));
    if (synchro_solver_set(solver, field_is(column, "kind", "exact") ? "engine" : "heuristic",
                           beam ? "beam" : method, error) ||
        (beam && synchro_solver_set(solver, "beam-size", width, error)) ||
        synchro_solver_set(solver, "backend", field_text(column, "backend", "cpu"), error) ||
        (device && synchro_solver_set(solver, "device", device, error)))
        return error->code;
    return SYNCHRO_OK;
}

bool column_is_peer(const cJSON *column) {
    return is_peer(field_text(column, "method", ""));
}
