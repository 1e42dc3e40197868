/* What the commands share: exit codes, messages and the reading of arguments. */
#ifndef SYNCHRO_CLI_COMMAND_H
#define SYNCHRO_CLI_COMMAND_H

#include "cli/arguments.h"

enum exit_code { EXIT_ANSWERED, EXIT_FAILED, EXIT_USAGE, EXIT_LIMIT, EXIT_NOT_RESET };

/* argv[0] is the command's name. Each returns an exit code. */
int solve_command(int argc, char **argv);
int verify_command(int argc, char **argv);
int generate_command(int argc, char **argv);
int census_command(int argc, char **argv);
int synchrowords_command(int argc, char **argv);

/* These print to standard error, and return the exit code that fits. */
int command_fail(const synchro_error *error);
int command_misuse(const char *command, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Flushes standard output; EXIT_FAILED if any write to it has failed. */
int command_flush(void);

enum { GO_ON = -1 };

/* Sets options on `solver`, which may be NULL if there are no groups. Returns GO_ON, or the exit
 * code after it has printed the help or an error. */
int command_parse(const struct command_line *line, int argc, char **argv, synchro_solver *solver,
                  struct arguments *arguments);
/* Parses the arguments into a new solver, and runs the command's body with it. */
int command_with_solver(const struct command_line *line, int argc, char **argv,
                        int (*body)(synchro_solver *solver, const struct arguments *arguments));
/* Leaves `*number` as it is if `text` is NULL. False after it has printed an error. */
bool command_number(const char *command, const char *flag, const char *text, uint64_t *number);

#endif
