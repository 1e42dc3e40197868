#include "cli/inputs.h"

#include "api/remarks.h"
#include "api/solver.h"
#include "base/error.h"
#include "base/util.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "formats/ahead.h"
#include "formats/formats.h"

#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool inputs_is_fatal(int status) {
    return status == EXIT_FAILED || status == EXIT_USAGE;
}

int inputs_worse(int status, int next) {
    return inputs_is_fatal(next) ? next : MAX(status, next);
}

/* The notes on sinks count as one, whichever state they name. */
static const char *gist_of(const char *note) {
    bool on_sink = strncmp(note, REMARK_ON_SINK, strlen(REMARK_ON_SINK)) == 0;
    return on_sink ? REMARK_ON_SINK : note;
}

static int compare_texts(const void *a, const void *b) {
    return strcmp(gist_of(a), gist_of(b));
}

bool inputs_have_news(const struct record *record, const struct notes *notes) {
    for (size_t i = 0; i < notes->count; i++)
        if (!tfind(notes->lines[i], record->said, compare_texts))
            return true;
    return false;
}

void inputs_forget(void **said) {
    tdestroy(*said, free);
    *said = NULL;
}

void inputs_say(const struct record *record, const struct notes *notes) {
    for (size_t i = 0; i < notes->count; i++) {
        const char *note = notes->lines[i];
        if (tfind(note, record->said, compare_texts))
            continue;
        fprintf(stderr, "synchro: %s #%" PRIu64 ": note: %s\n", record->source, record->index,
                note);
        /* Without the memory to remember a note, it is merely said again. */
        char *copy = strdup(note);
        if (copy && !tsearch(copy, record->said, compare_texts))
            free(copy);
    }
}

static const char *path_of(const struct input_cursor *cursor) {
    return cursor->input->path_count ? cursor->input->paths[cursor->file] : "-";
}

static synchro_code open_reader(struct input_cursor *cursor, synchro_error *error) {
    const char *path = path_of(cursor);
    cursor->index = 0;
    cursor->reader = synchro_reader_open(path, cursor->input->format, error);
    if (!cursor->reader)
        return error->code;
    synchro_code code = synchro_reader_set(cursor->reader, "memory", cursor->memory, error);
    if (!code && cursor->input->labels)
        code = synchro_reader_set(cursor->reader, "labels", cursor->input->labels, error);
    if (!code && strcmp(path, "-") == 0 && isatty(STDIN_FILENO))
        fputs("synchro: reading an automaton from the terminal; Ctrl-D ends it\n", stderr);
    return code;
}

void inputs_open(struct input_cursor *cursor, const struct inputs *input) {
    *cursor = (struct input_cursor){.input = input};
    snprintf(cursor->memory, sizeof cursor->memory, "%zu", solver_reading_memory(input->solver));
}

void inputs_close(struct input_cursor *cursor) {
    synchro_reader_close(cursor->reader);
    cursor->reader = NULL;
}

struct record inputs_next(struct input_cursor *cursor, synchro_error *error) {
    synchro_automaton *automaton = NULL;
    synchro_code code = cursor->reader ? SYNCHRO_OK : open_reader(cursor, error);
    if (!code)
        code = synchro_reader_next(cursor->reader, &automaton, error);
    if (automaton)
        return (struct record){
            .source = path_of(cursor), .index = cursor->index++, .automaton = automaton};
    inputs_close(cursor);
    cursor->file++;
    cursor->ended = code || cursor->file >= cursor->input->path_count;
    return (struct record){0};
}

bool inputs_at_hand(struct input_cursor *cursor) {
    return cursor->reader ? reader_is_at_hand(cursor->reader) : file_is_at_hand(path_of(cursor));
}

static int run_record(struct record record, record_handler handle, void *context) {
    struct notes notes = {0};
    record.notes = &notes;
    int status;
    if (remark_on_automaton(&notes, record.automaton)) {
        inputs_say(&record, &notes);
        status = handle(&record, context);
    } else {
        synchro_error error;
        (void)fail_memory(&error, "the notes");
        status = inputs_fail(&record, &error);
    }
    notes_free(&notes);
    return status;
}

int inputs_run(const struct inputs *input, record_handler handle, void *context) {
    struct input_cursor cursor;
    inputs_open(&cursor, input);
    synchro_error error = {0};
    void *said = NULL;
    int status = EXIT_ANSWERED;
    interrupt_set_idle(true);
    while (!cursor.ended && !inputs_is_fatal(status)) {
        if (interrupt_requested()) {
            status = inputs_worse(status, EXIT_LIMIT);
            break;
        }
        struct record record = inputs_next(&cursor, &error);
        if (!record.automaton) {
            inputs_forget(&said);
            continue;
        }
        record.said = &said;
        interrupt_set_idle(false);
        status = inputs_worse(status, run_record(record, handle, context));
        interrupt_set_idle(true);
        synchro_automaton_free((synchro_automaton *)record.automaton);
    }
    inputs_forget(&said);
    inputs_close(&cursor);
    return error.code ? command_fail(&error) : status;
}

void inputs_list_formats(FILE *out) {
    fprintf(out, "\nInput formats:\n  %s\n", format_list().text);
}

int inputs_fail(const struct record *record, const synchro_error *error) {
    synchro_error located;
    error_set(&located, error->code, "%s #%" PRIu64 ": %s", record->source, record->index,
              error->message);
    return command_fail(&located);
}
