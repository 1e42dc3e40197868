#include "merge.h"

#include "journal.h"
#include "settings.h"
#include "summary.h"
#include "verdict.h"

#include "base/error.h"
#include "cli/help.h"

enum { MOST_LISTED = 20 };

/* The inputs are read twice: to check them all, and only then to write. */
struct merger {
    struct study inputs, output;
    struct journal journal;
    size_t doubled;
};

static void list_run(const struct study *study, const char *what, size_t number,
                     struct instance instance, uint32_t column) {
    char title[128];
    if (number < MOST_LISTED)
        printf("%s: %s #%u, %s\n", what,
               group_title(&study->groups[instance.group], title, sizeof title), instance.index,
               study->columns[column].name);
    else if (number == MOST_LISTED)
        printf("%s: and more\n", what);
}

static synchro_code check_record(const cJSON *record, void *user, synchro_error *error) {
    struct merger *merger = user;
    if (field_is(record, "record", "header")) {
        const cJSON *settings = field(record, "settings");
        if (!merger->inputs.settings)
            return study_init(&merger->inputs, settings, error);
        const char *difference = settings_difference(settings, merger->inputs.settings);
        if (difference)
            return fail(error, SYNCHRO_ERROR_INPUT, "differs from the first file in %s",
                        difference);
    } else if (field_is(record, "record", "run")) {
        struct entry entry;
        if (study_enter(&merger->inputs, record, &entry, error))
            return error->code;
        if (entry.doubled)
            list_run(&merger->inputs, "doubled", merger->doubled++, entry.instance, entry.column);
    }
    return SYNCHRO_OK;
}

/* Each header goes along before the first of its runs that is new, to say where they were made. */
static synchro_code copy_record(const cJSON *record, void *user, synchro_error *error) {
    struct merger *merger = user;
    if (field_is(record, "record", "header")) {
        cJSON *header = cJSON_Duplicate(record, true);
        if (!field(header, "merged_from"))
            field_set_text(header, "merged_from", field_text(record, "shard", NULL));
        field_set_text(header, "shard", "0/1");
        cJSON_Delete(merger->journal.header);
        merger->journal.header = header;
    } else if (field_is(record, "record", "run")) {
        struct entry entry;
        if (study_enter(&merger->output, record, &entry, error))
            return error->code;
        if (!entry.doubled)
            return journal_append(&merger->journal, record, error);
    }
    return SYNCHRO_OK;
}

static synchro_code read_all(const struct flags *flags, record_visitor *visit,
                             struct merger *merger, synchro_error *error) {
    off_t intact = 0;
    for (int i = 0; i < flags->file_count; i++)
        if (journal_read(flags->files[i], visit, merger, &intact, error))
            return error->code;
    if (!merger->inputs.settings)
        return fail(error, SYNCHRO_ERROR_INPUT, "the files hold no results");
    return SYNCHRO_OK;
}

static synchro_code write_output(const struct flags *flags, struct merger *merger,
                                 synchro_error *error) {
    if (study_init(&merger->output, merger->inputs.settings, error))
        return error->code;
    cJSON *header = record_new("header");
    field_set_text(header, "shard", "0/1");
    cJSON_AddItemToObject(header, "settings", cJSON_Duplicate(merger->inputs.settings, true));
    synchro_code code = journal_open(&merger->journal, flags->out, header, &merger->output, error);
    if (!code)
        code = read_all(flags, copy_record, merger, error);
    synchro_code closing = journal_close(&merger->journal, code ? NULL : error);
    return code ? code : closing;
}

/* What the experiment would still run, were it resumed from these results. */
static size_t list_missing(struct study *study) {
    struct schedule schedule = {.study = study, .shard = {0, 1}};
    size_t missing = 0;
    for (struct study_job job; schedule_next(&schedule, &job);)
        for (uint32_t c = 0; c < study->column_count; c++)
            if (job.wanted[c])
                list_run(study, "missing", missing++, job.instance, c);
    return missing;
}

static int merge(const struct flags *flags, struct merger *merger) {
    synchro_error error;
    struct study *study = flags->out ? &merger->output : &merger->inputs;
    if (read_all(flags, check_record, merger, &error) ||
        (flags->out && write_output(flags, merger, &error)) ||
        study_check_all(study, flags->out ? flags->out : flags->files[0], &error))
        return exit_with(&error);
    size_t missing = list_missing(study);
    printf("%zu runs, %zu missing, %zu doubled.\n\n", study->recorded, missing, merger->doubled);
    summary_print(study, stdout);
    synchro_code code = SYNCHRO_OK;
    if (verdict_suits(study))
        code = verdict_print(study, &error);
    if (code)
        return exit_with(&error);
    return missing ? EXIT_INCOMPLETE : 0;
}

int merge_command(int argc, char **argv) {
    struct flags flags;
    synchro_error error;
    if (flags_parse_merge(&flags, argc, argv, &error))
        return exit_with(&error);
    if (flags.help) {
        help_print(&merge_line, flags.help);
        return 0;
    }
    if (!flags.file_count) {
        fputs(merge_line.usage, stderr);
        return EXIT_USAGE;
    }
    struct merger merger = {0};
    int status = merge(&flags, &merger);
    study_free(&merger.inputs);
    study_free(&merger.output);
    return status;
}
