#include "cli/command.h"

#include "base/quantity.h"
#include "cli/help.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int command_fail(const synchro_error *error) {
    fprintf(stderr, "synchro: %s%s\n",
            error->code == SYNCHRO_ERROR_INTERNAL ? "internal error, please report it: " : "",
            error->message);
    bool users = error->code == SYNCHRO_ERROR_INPUT || error->code == SYNCHRO_ERROR_USAGE;
    return users ? EXIT_USAGE : EXIT_FAILED;
}

int command_misuse(const char *command, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("synchro: ", stderr);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry 'synchro %s%s--help'.\n", command, *command ? " " : "");
    va_end(arguments);
    return EXIT_USAGE;
}

int command_flush(void) {
    if (fflush(stdout) == 0 && !ferror(stdout))
        return EXIT_ANSWERED;
    /* A reader such as `head` that has seen enough needs no message. */
    if (errno != EPIPE)
        fprintf(stderr, "synchro: cannot write the output: %s\n", strerror(errno));
    return EXIT_FAILED;
}

bool command_number(const char *command, const char *flag, const char *text, uint64_t *number) {
    if (!text || quantity_whole(text, 0, UINT64_MAX, number))
        return true;
    command_misuse(command, "%s: '%s' is not a whole number from 0 to 2^64 - 1", flag, text);
    return false;
}

int command_parse(const struct command_line *line, int argc, char **argv, synchro_solver *solver,
                  struct arguments *arguments) {
    synchro_error error;
    enum parse_outcome outcome = arguments_parse(line, argc, argv, solver, arguments, &error);
    if (outcome == PARSE_MISUSED)
        return command_misuse(line->name, "%s", error.message);
    if (outcome == PARSE_REFUSED)
        return command_fail(&error);
    if (!arguments->help)
        return GO_ON;
    help_print(line, arguments->help);
    return command_flush();
}

int command_with_solver(const struct command_line *line, int argc, char **argv,
                        int (*body)(synchro_solver *solver, const struct arguments *arguments)) {
    synchro_error error;
    synchro_solver *solver = synchro_solver_new(&error);
    if (!solver)
        return command_fail(&error);
    struct arguments arguments;
    int status = command_parse(line, argc, argv, solver, &arguments);
    if (status == GO_ON)
        status = body(solver, &arguments);
    synchro_solver_free(solver);
    return status;
}
