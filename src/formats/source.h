/* A file or a pipe as a stream of valid UTF-8 with LF line ends and no zero bytes. */
#ifndef SYNCHRO_FORMATS_SOURCE_H
#define SYNCHRO_FORMATS_SOURCE_H

#include "formats/decode.h"

#include <stdatomic.h>
#include <stdio.h>
#include <synchro/synchro.h>

/* The most text held at once, which bounds a file in any format that does not stream. */
#define SOURCE_MAX_TEXT ((size_t)1 << 30)

struct source {
    char *name; /* for messages */
    char *text; /* text[position .. length) is unread, and a zero follows it */
    size_t position, length, capacity;
    uint64_t line;       /* of text[position], from 1 */
    uint64_t automata;   /* read so far */
    bool in_list;        /* for formats in which a list encloses the automata */
    synchro_error error; /* the first failure; to readers, a failed read looks like the end */
    bool literal_labels; /* each label is one letter, as it is written */
    char notes[1024];    /* on the current automaton; each ends with a newline */

    size_t memory_limit; /* for the text and what is charged together */
    size_t longest_text; /* so far; the pages that it touched stay resident */
    size_t charged;      /* for the current automaton */
    atomic_bool cancelled;

    int descriptor;
    bool owns_descriptor, ended;
    struct decoder decoder;
    size_t raw_count;
    unsigned char raw[1 << 16];
};

/* The path "-" is standard input. */
struct source *source_open(const char *path, synchro_error *error);
void source_close(struct source *source);

/* Forgets the notes and the charges of the automaton before. */
void source_begin_automaton(struct source *source);

/* Records a reading of labels or layout that is not the literal one, as a clause without a full
 * stop, such as `labels were read as input/output`. Saying the same again changes nothing. */
void source_note(struct source *source, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Counts memory that the current automaton is about to take. Past the limit, the source fails. */
bool source_charge(struct source *source, size_t bytes);
/* For charged memory that is freed before the automaton is complete. */
void source_refund(struct source *source, size_t bytes);

/* Cheap enough for inner loops. Once reading is cancelled it is false, and the source has failed.
 */
bool source_may_go_on(struct source *source);

/* Waits for more text, but for no more than is there; it may move `text`. False at the end. */
bool source_fill(struct source *source);
/* All the unread text, which the caller may change; NULL on a failure. */
char *source_rest(struct source *source);
void source_skip(struct source *source, size_t count);
/* The line of a place in the unread text. It counts from the position, so it is for messages. */
uint64_t source_line_at(const struct source *source, const char *place);

/* The byte `offset` places ahead, or EOF. */
static inline int source_peek(struct source *source, size_t offset) {
    while (source->position + offset >= source->length)
        if (!source_fill(source))
            return EOF;
    return (unsigned char)source->text[source->position + offset];
}

/* These record a failure unless there is one already. Line 0 stands for the whole file. */
void source_report(struct source *source, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void source_report_memory(struct source *source);

/* For `return source_fail(...)` from functions that return whether they succeeded. */
#define source_fail(source, line, ...) (source_report((source), (line), __VA_ARGS__), false)
#define source_fail_memory(source) (source_report_memory(source), false)

#endif
