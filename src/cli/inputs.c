#include "cli/inputs.h"

#include "api/remarks.h"
#include "api/solver.h"
#include "base/error.h"
#include "base/util.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "formats/formats.h"

#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_fatal(int status) {
    return status == EXIT_FAILED || status == EXIT_USAGE;
}

static int worse(int status, int next) {
    return is_fatal(next) ? next : MAX(status, next);
}

struct loop {
    const struct inputs *input;
    char memory[24]; /* the limit for reading, in bytes */
    record_handler handle;
    void *context;
};

static int compare_texts(const void *a, const void *b) {
    return strcmp(a, b);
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

static synchro_reader *open_reader(const struct loop *loop, const char *path,
                                   synchro_error *error) {
    synchro_reader *reader = synchro_reader_open(path, loop->input->format, error);
    if (!reader)
        return NULL;
    synchro_code code = synchro_reader_set(reader, "memory", loop->memory, error);
    if (!code && loop->input->labels)
        code = synchro_reader_set(reader, "labels", loop->input->labels, error);
    if (!code)
        return reader;
    synchro_reader_close(reader);
    return NULL;
}

static int run_record(const struct loop *loop, struct record record) {
    struct notes notes = {0};
    record.notes = &notes;
    int status;
    if (remark_on_automaton(&notes, record.automaton)) {
        inputs_say(&record, &notes);
        status = loop->handle(&record, loop->context);
    } else {
        synchro_error error;
        (void)fail_memory(&error, "the notes");
        status = inputs_fail(&record, &error);
    }
    notes_free(&notes);
    return status;
}

static int run_file(const struct loop *loop, const char *path) {
    synchro_error error;
    synchro_reader *reader = open_reader(loop, path, &error);
    if (!reader)
        return command_fail(&error);
    if (strcmp(path, "-") == 0 && isatty(STDIN_FILENO))
        fputs("synchro: reading an automaton from the terminal; Ctrl-D ends it\n", stderr);
    int status = EXIT_ANSWERED;
    void *said = NULL;
    for (uint64_t index = 0; !is_fatal(status); index++) {
        synchro_automaton *automaton = NULL;
        if (interrupt_requested())
            status = EXIT_LIMIT;
        else if (synchro_reader_next(reader, &automaton, &error))
            status = command_fail(&error);
        if (!automaton)
            break;
        struct record record = {
            .source = path, .index = index, .automaton = automaton, .said = &said};
        interrupt_set_idle(false);
        status = worse(status, run_record(loop, record));
        interrupt_set_idle(true);
        synchro_automaton_free(automaton);
    }
    tdestroy(said, free);
    synchro_reader_close(reader);
    return status;
}

int inputs_run(const struct inputs *input, record_handler handle, void *context) {
    struct loop loop = {.input = input, .handle = handle, .context = context};
    snprintf(loop.memory, sizeof loop.memory, "%zu", solver_reading_memory(input->solver));
    interrupt_set_idle(true);
    int status = run_file(&loop, input->path_count ? input->paths[0] : "-");
    for (int i = 1; i < input->path_count && !is_fatal(status); i++) {
        if (interrupt_requested())
            return worse(status, EXIT_LIMIT);
        status = worse(status, run_file(&loop, input->paths[i]));
    }
    return status;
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
