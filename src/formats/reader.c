#include "base/error.h"
#include "formats/formats.h"

#include <stdlib.h>
#include <string.h>

struct synchro_reader {
    struct source *source;
    format_reader *read; /* NULL until the content has been seen */
    bool ended;
};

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

synchro_code synchro_reader_next(synchro_reader *reader, synchro_automaton **automaton,
                                 synchro_error *error) {
    struct source *source = reader->source;
    *automaton = NULL;
    if (!reader->ended) {
        source_begin_automaton(source);
        if (!reader->read)
            reader->read = format_detect(source);
        *automaton = reader->read ? reader->read(source) : NULL;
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
