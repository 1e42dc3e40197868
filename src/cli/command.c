#include "cli/command.h"

#include "base/quantity.h"
#include "plan/options.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 25 };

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

static void print_flag(const struct flag *flag) {
    int width = flag->letter ? printf("  -%c, ", flag->letter) : printf("  ");
    width += printf("--%s %s", flag->name, flag->value ? flag->value : "");
    for (const char *line = flag->help; *line; width = 0) {
        int length = (int)strcspn(line, "\n");
        printf("%*s%.*s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", length, line);
        line += length + (line[length] == '\n');
    }
}

static int print_help(const struct command_line *line) {
    static const char *const titles[] = {"Method", "Resources", "Variants of the problem",
                                         "Long runs"};
    printf("%s\nOptions:\n", line->usage);
    for (const struct flag *flag = line->flags; flag->name; flag++)
        print_flag(flag);
    print_flag(&(struct flag){"help", NULL, "show this help", 'h'});
    for (const struct option_spec *spec = option_specs; spec->name; spec++) {
        if (!(line->option_groups >> spec->group & 1))
            continue;
        if (spec == option_specs || spec[-1].group != spec->group)
            printf("\n%s:\n", titles[spec->group]);
        print_flag(&(struct flag){spec->name, spec->value, spec->help, 0});
    }
    if (line->more_help)
        line->more_help(stdout);
    printf("\nExamples:\n%s", line->examples);
    return command_flush();
}

static bool spells(const char *argument, const char *name) {
    size_t length = strcspn(argument, "=");
    return argument[1] == '-' && length == strlen(name) + 2 &&
           strncmp(argument + 2, name, length - 2) == 0;
}

/* Takes the flag at `*argv`, and moves on past a value that stands apart. Prefixes of names are
 * not accepted, so that a new flag never breaks a script. */
static int take_flag(const struct command_line *line, char ***argv, synchro_solver *solver,
                     struct arguments *arguments) {
    const char *argument = **argv;
    const struct flag *flag = line->flags;
    while (flag->name && !spells(argument, flag->name) && argument[1] != flag->letter)
        flag++;
    const struct option_spec *spec = option_specs;
    while (spec->name && !(line->option_groups >> spec->group & 1 && spells(argument, spec->name)))
        spec++;
    if (!flag->name && !spec->name)
        return command_misuse(line->name, "unknown option '%s'", argument);

    const char *name = flag->name ? flag->name : spec->name;
    const char *rest = argument + 2 + (argument[1] == '-' ? strlen(name) : 0);
    const char *value = *rest ? rest + (*rest == '=') : NULL;
    bool bundled = false;
    if (flag->name ? flag->value : spec->value) {
        if (!value && !(value = *++*argv))
            return command_misuse(line->name, "--%s needs a value", name);
    } else if (value && argument[1] != '-' && *rest != '=' && *rest != '-') {
        bundled = true;
        value = NULL;
    } else if (value) {
        return command_misuse(line->name, "--%s takes no value", name);
    }
    synchro_error error;
    if (flag->name)
        arguments->values[flag - line->flags] = value ? value : "";
    else if (synchro_solver_set(solver, name, value, &error))
        return command_fail(&error);
    if (!bundled)
        return GO_ON;
    *++**argv = '-'; /* "-qf" goes on as "-f" */
    return take_flag(line, argv, solver, arguments);
}

int command_parse(const struct command_line *line, int argc, char **argv, synchro_solver *solver,
                  struct arguments *arguments) {
    *arguments = (struct arguments){.operands = argv};
    bool flags_ended = false;
    int status = GO_ON;
    for (char **at = argv + 1; status == GO_ON && at < argv + argc; at++) {
        if (flags_ended || (*at)[0] != '-' || !(*at)[1])
            argv[arguments->operand_count++] = *at;
        else if (strcmp(*at, "--") == 0)
            flags_ended = true;
        else if (strcmp(*at, "--help") == 0 || strcmp(*at, "-h") == 0)
            status = print_help(line);
        else
            status = take_flag(line, &at, solver, arguments);
    }
    return status;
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
