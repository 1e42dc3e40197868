#include "backends.h"

#include "base/error.h"
#include "base/util.h"

enum { TITLE_SIZE = 128 };

/* The fields of a device's entry in a result, and of a kernel's, that add up over the runs. */
static const char *const device_sums[] = {
    "work",           "chunks",           "chunks_redone", "launches",    "kernel_seconds",
    "bytes_uploaded", "bytes_downloaded", "waits",         "wait_seconds"};
static const char *const kernel_sums[] = {"launches",     "groups",         "seconds",
                                          "wide_seconds", "bytes_uploaded", "bytes_downloaded"};

struct experiment backends_small(const struct experiment *experiment) {
    struct experiment small = *experiment;
    small.sizes = "200:300:50";
    small.time_limit = 120;
    return small;
}

bool backends_wants_small(const struct flags *flags) {
    return !flags->n && (flags->count || flags->k || flags->family || flags->paper);
}

/* The item of `list` whose `key` is `name`, which is added if need be. */
static cJSON *item_named(cJSON *list, const char *key, const char *name) {
    cJSON *item = NULL;
    cJSON_ArrayForEach(item, list) {
        if (field_is(item, key, name))
            return item;
    }
    item = cJSON_CreateObject();
    field_set_text(item, key, name);
    if (cJSON_AddItemToArray(list, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

static cJSON *list_in(cJSON *object, const char *name) {
    cJSON *list = field(object, name);
    return list ? list : cJSON_AddArrayToObject(object, name);
}

static void add_fields(cJSON *sum, const cJSON *item, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (field(item, names[i]))
            field_set_number(sum, names[i],
                             field_number(sum, names[i], 0) + field_number(item, names[i], 0));
}

static void add_device(cJSON *column, const cJSON *device) {
    cJSON *sum = item_named(list_in(column, "devices"), "id", field_text(device, "id", ""));
    field_set_text(sum, "name", field_text(device, "name", NULL));
    if (field(device, "failure"))
        field_set_text(sum, "failure", field_text(device, "failure", NULL));
    add_fields(sum, device, device_sums, COUNT_OF(device_sums));
    const cJSON *kernel = NULL;
    cJSON_ArrayForEach(kernel, field(device, "kernels")) {
        cJSON *own = item_named(list_in(sum, "kernels"), "name", field_text(kernel, "name", ""));
        add_fields(own, kernel, kernel_sums, COUNT_OF(kernel_sums));
    }
}

struct reading {
    cJSON *columns; /* of the report */
    cJSON *earlier; /* the file's last record, if that is a report */
};

static synchro_code read_record(const cJSON *record, void *user, synchro_error *error) {
    struct reading *reading = user;
    (void)error;
    cJSON_Delete(reading->earlier);
    reading->earlier = field_is(record, "record", "report") ? cJSON_Duplicate(record, true) : NULL;
    if (!field_is(record, "record", "run"))
        return SYNCHRO_OK;
    cJSON *column = NULL;
    cJSON_ArrayForEach(column, reading->columns) {
        if (!field_is(column, "column", field_text(record, "column", "")))
            continue;
        const cJSON *device = NULL;
        cJSON_ArrayForEach(device, field(record, "devices")) {
            add_device(column, device);
        }
    }
    return SYNCHRO_OK;
}

static const char *verdict_on(const struct study_run *cpu, const struct study_run *own) {
    if (cpu->lower > own->upper || own->lower > cpu->upper)
        return "differs";
    bool both_proved = cpu->lower == cpu->upper && own->lower == own->upper;
    return both_proved ? "same" : "unchecked";
}

/* Returns whether both have finished. */
static bool add_automaton(cJSON *automata, const struct study *study, struct instance instance,
                          const struct study_run *cpu, const struct study_run *own) {
    char title[TITLE_SIZE];
    cJSON *item = cJSON_CreateObject();
    field_set_text(item, "group", group_title(&study->groups[instance.group], title, sizeof title));
    field_set_number(item, "index", instance.index);
    if (cpu->lower == cpu->upper)
        field_set_number(item, "threshold", cpu->upper);
    field_set_text(item, "answer", verdict_on(cpu, own));
    field_set_number(item, "cpu_seconds", cpu->seconds);
    field_set_number(item, "seconds", own->seconds);
    bool finished = cpu->outcome == RUN_FINISHED && own->outcome == RUN_FINISHED;
    if (finished && own->seconds > 0)
        field_set_number(item, "speed_up", cpu->seconds / own->seconds);
    if (!cJSON_AddItemToArray(automata, item))
        cJSON_Delete(item);
    return finished;
}

static void compare_column(cJSON *item, const struct study *study, uint32_t cpu, uint32_t column) {
    cJSON *automata = list_in(item, "automata");
    double cpu_seconds = 0;
    double seconds = 0;
    for (uint32_t g = 0; g < study->group_count; g++) {
        for (struct instance at = {g, 0}; at.index < study->groups[g].count; at.index++) {
            const struct study_run *runs = study_runs(study, at);
            if (!runs[cpu].outcome || !runs[column].outcome)
                continue;
            if (!add_automaton(automata, study, at, &runs[cpu], &runs[column]))
                continue;
            cpu_seconds += runs[cpu].seconds;
            seconds += runs[column].seconds;
        }
    }
    field_set_text(item, "against", study->columns[cpu].name);
    if (seconds > 0)
        field_set_number(item, "speed_up", cpu_seconds / seconds);
}

static bool is_on_cpu(const struct column *column) {
    return field_is(column->json, "backend", "cpu");
}

/* The column that runs the same method on the CPU, or `column_count`. */
static uint32_t cpu_twin(const struct study *study, const struct column *column) {
    const char *method = field_text(column->json, "method", "");
    for (uint32_t c = 0; c < study->column_count; c++)
        if (is_on_cpu(&study->columns[c]) && field_is(study->columns[c].json, "method", method))
            return c;
    return study->column_count;
}

static cJSON *begin_report(const struct study *study, const char *failure) {
    cJSON *report = record_new("report");
    field_set_text(report, "failure", failure);
    cJSON *columns = cJSON_AddArrayToObject(report, "columns");
    for (uint32_t c = 0; c < study->column_count; c++) {
        if (is_on_cpu(&study->columns[c]))
            continue;
        cJSON *item = item_named(columns, "column", study->columns[c].name);
        uint32_t cpu = cpu_twin(study, &study->columns[c]);
        if (cpu < study->column_count)
            compare_column(item, study, cpu, c);
    }
    return report;
}

synchro_code backends_conclude(const struct study *study, struct journal *journal,
                               const char *failure, cJSON **report, synchro_error *error) {
    *report = NULL;
    bool has_runs = study->recorded && journal_is_stored(journal->path);
    if (!has_runs || !field_is(study->settings, "experiment", "backends"))
        return SYNCHRO_OK;
    *report = begin_report(study, failure);
    if (!field(*report, "columns"))
        return fail_memory(error, "the report");
    struct reading reading = {.columns = field(*report, "columns")};
    off_t intact = 0;
    synchro_code code = journal_read(journal->path, read_record, &reading, &intact, error);
    bool is_there = reading.earlier && field_is(reading.earlier, "failure", failure ? failure : "");
    cJSON_Delete(reading.earlier);
    if (code || is_there)
        return code;
    return journal_append(journal, *report, error);
}
