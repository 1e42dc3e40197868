/* The option parser of synchro and synchro-bench. It prints nothing. */
#ifndef SYNCHRO_CLI_ARGUMENTS_H
#define SYNCHRO_CLI_ARGUMENTS_H

#include <stdbool.h>
#include <stdio.h>
#include <synchro/synchro.h>

/* A list of flags ends with an entry whose name is NULL. */
struct flag {
    const char *name;
    const char *value; /* its name in the help, such as FILE; NULL for a switch */
    const char *help;
    char letter;
};

/* All that the parser, the help, the manual page and the completion know of a command. */
struct command_line {
    const char *name;
    const char *usage, *examples; /* the help before and after the flags */
    const struct flag *flags;
    unsigned option_groups; /* bit i: group i of the solver's options are flags too */
    void (*more_help)(FILE *out);
    const char *operand; /* its name in the usage, if it is not FILE */
    /* Accepts any unambiguous start of a name. A new flag can then break a script, so this is only
     * for commands that were released with it. */
    bool takes_prefixes;
    const struct flag *repeatable; /* one of `flags`, or NULL; of the others the last value holds */
};

/* A flag of the command, --help, or one of the solver's options. */
struct listed_flag {
    struct flag flag;
    enum { FLAG_OF_COMMAND, FLAG_HELP, FLAG_OF_SOLVER } kind;
    size_t index;        /* in the command's flags */
    const char *heading; /* in the help */
};

enum { MOST_FLAGS = 32, MOST_LISTED_FLAGS = 64 };

struct flag_list {
    struct listed_flag items[MOST_LISTED_FLAGS];
    size_t count;
};

/* Every flag that the command takes, in the order of its help. */
void arguments_list(const struct command_line *line, struct flag_list *list);

/* What --help, --help=man and --help=bash ask for. */
enum help_form { HELP_NONE, HELP_TEXT, HELP_MAN, HELP_BASH };

enum { MOST_REPEATS = 64 };

struct arguments {
    const char *values[MOST_FLAGS];    /* by flag; "" for a switch, NULL if not given */
    const char *repeats[MOST_REPEATS]; /* every value of the repeatable flag, in order */
    size_t repeat_count;
    char **operands; /* moved to the front of argv */
    int operand_count;
    enum help_form help; /* parsing stops at --help */
};

enum parse_outcome {
    PARSE_DONE,
    PARSE_MISUSED, /* an unknown flag, or a missing or needless value */
    PARSE_REFUSED  /* by the solver */
};

/* argv[0] is the command's name. Sets options on `solver`, which may be NULL if there are no
 * groups. Fills `error` unless it is done. */
enum parse_outcome arguments_parse(const struct command_line *line, int argc, char **argv,
                                   synchro_solver *solver, struct arguments *arguments,
                                   synchro_error *error);

#endif
