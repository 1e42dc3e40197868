#include "formats/reader.h"

#include "base/error.h"
#include "base/quantity.h"

#include <stdlib.h>
#include <string.h>

synchro_reader *synchro_reader_open(const char *path, const char *format, synchro_error *error) {
    if (!path) {
        error_set(error, SYNCHRO_ERROR_USAGE, "the path is NULL");
        return NULL;
    }
    bool detected = !format || strcasecmp(format, "auto") == 0;
    const struct format *named = detected ? NULL : format_find(format);
    if (!detected && !named) {
        error_set(error, SYNCHRO_ERROR_USAGE, "unknown format \"%s\": use %s", format,
                  format_list().text);
        return NULL;
    }
    struct source *source = source_open(path, error);
    if (!source)
        return NULL;
    synchro_reader *reader = malloc(sizeof *reader);
    if (!reader) {
        source_close(source);
        (void)fail_memory(error, "reading a file");
        return NULL;
    }
    *reader = (synchro_reader){.source = source, .read = named ? named->read : NULL};
    return reader;
}

static synchro_code set_labels(struct source *source, const char *value, synchro_error *error) {
    bool literal = strcmp(value, "literal") == 0;
    if (!literal && strcmp(value, "auto") != 0)
        return fail(error, SYNCHRO_ERROR_USAGE, "--labels: '%.200s' is not one of auto, literal",
                    value);
    source->literal_labels = literal;
    return SYNCHRO_OK;
}

static synchro_code set_memory(struct source *source, const char *value, synchro_error *error) {
    size_t bytes = SIZE_MAX;
    if (strcmp(value, "auto") != 0 && !quantity_bytes(value, &bytes))
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "--memory: '%.200s' is not auto or a size such as 512M or 4G", value);
    source->memory_limit = bytes;
    return SYNCHRO_OK;
}

synchro_code synchro_reader_set(synchro_reader *reader, const char *option, const char *value,
                                synchro_error *error) {
    if (!reader || !option || !value)
        return fail(error, SYNCHRO_ERROR_USAGE, "the reader, the option or its value is NULL");
    if (strcmp(option, "labels") == 0)
        return set_labels(reader->source, value, error);
    if (strcmp(option, "memory") == 0)
        return set_memory(reader->source, value, error);
    return fail(error, SYNCHRO_ERROR_USAGE, "a reader has no option '%.200s'", option);
}

void synchro_reader_cancel(synchro_reader *reader) {
    if (reader)
        reader->source->cancelled = true;
}

static void attach_notes(struct source *source, synchro_automaton *automaton) {
    for (const char *line = source->notes; *line;) {
        size_t length = strcspn(line, "\n");
        if (!notes_add(&automaton->notes, line, length))
            source_report_memory(source);
        line += length + 1;
    }
}

/* A format's reader takes a failed read for the end, so its automaton may then be cut short. */
static bool was_stopped(const struct source *source) {
    synchro_code code = source->error.code;
    return code == SYNCHRO_ERROR_MEMORY || code == SYNCHRO_ERROR_CANCELLED;
}

static synchro_automaton *read_next(synchro_reader *reader) {
    struct source *source = reader->source;
    source_begin_automaton(source);
    if (!source_may_go_on(source))
        return NULL;
    if (!reader->read)
        reader->read = format_detect(source);
    if (!reader->read)
        return NULL;
    synchro_automaton *automaton = reader->read(source);
    if (automaton)
        attach_notes(source, automaton);
    if (!was_stopped(source))
        return automaton;
    synchro_automaton_free(automaton);
    return NULL;
}

synchro_code synchro_reader_next(synchro_reader *reader, synchro_automaton **automaton,
                                 synchro_error *error) {
    struct source *source = reader->source;
    *automaton = NULL;
    if (!reader->ended) {
        *automaton = read_next(reader);
        reader->ended = !*automaton;
        source->automata += !reader->ended;
    }
    if (*automaton)
        return SYNCHRO_OK;
    if (!source->automata)
        source_report(source, 1, "the file is empty: it holds no automaton");
    if (source->error.code && error)
        *error = source->error;
    return source->error.code;
}

void synchro_reader_close(synchro_reader *reader) {
    if (!reader)
        return;
    source_close(reader->source);
    free(reader);
}
