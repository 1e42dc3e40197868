/* The loop over files, and over the automata in each. */
#ifndef SYNCHRO_CLI_INPUTS_H
#define SYNCHRO_CLI_INPUTS_H

#include "automaton/notes.h"

#include <stdio.h>
#include <synchro/synchro.h>

/* Entries for the flags of a command that reads automata. */
#define FORMAT_FLAG                                                                                \
    { "format", "NAME", "the input's format (default: detected from the content)", 0 }
#define LABELS_FLAG                                                                                \
    {                                                                                              \
        "labels", "MODE",                                                                          \
            "auto (default): read lists, ranges, outputs and guards\n"                             \
            "literal: each label is one letter, whole",                                            \
            0                                                                                      \
    }

struct inputs {
    char *const *paths; /* none means standard input */
    int path_count;
    const char *format, *labels;  /* NULL for the default */
    const synchro_solver *solver; /* whose memory option bounds reading, or NULL */
};

struct record {
    const char *source;
    uint64_t index; /* within its file */
    const synchro_automaton *automaton;
    const struct notes *notes; /* on the automaton; they have been said */
    void **said;               /* a search tree of the notes said about this file */
};

/* Returns an exit code, with its output flushed. EXIT_FAILED and EXIT_USAGE end the loop. */
typedef int (*record_handler)(const struct record *record, void *context);

/* Returns the code that ended the loop, or else the highest. */
int inputs_run(const struct inputs *input, record_handler handle, void *context);
bool inputs_is_fatal(int status);
/* The exit code of a run that had `status`, and then `next`. */
int inputs_worse(int status, int next);

/* The same loop, step by step. */
struct input_cursor {
    const struct inputs *input;
    char memory[24]; /* the limit for reading, in bytes */
    int file;
    synchro_reader *reader; /* NULL between files */
    uint64_t index;
    bool ended;
};

void inputs_open(struct input_cursor *cursor, const struct inputs *input);
/* The caller frees the record's automaton. There is none at the end of each file, nor on a failure,
 * which alone changes `error`. The record has neither `notes` nor `said`. */
struct record inputs_next(struct input_cursor *cursor, synchro_error *error);
/* Whether that step is sure to be short, and not to wait for input. */
bool inputs_at_hand(struct input_cursor *cursor);
void inputs_close(struct input_cursor *cursor);

/* Whether inputs_say would print anything. */
bool inputs_have_news(const struct record *record, const struct notes *notes);
/* Empties a record's `said`, for the next file. */
void inputs_forget(void **said);
/* Prints to standard error those of the notes that are new for the record's file. */
void inputs_say(const struct record *record, const struct notes *notes);
/* Prints an error about one automaton, and returns its exit code. */
int inputs_fail(const struct record *record, const synchro_error *error);
/* For the help. */
void inputs_list_formats(FILE *out);

#endif
