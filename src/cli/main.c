#include "base/topology.h"
#include "base/util.h"
#include "cli/command.h"
#include "cli/convert.h"
#include "cli/devices.h"
#include "cli/help.h"
#include "cluster/launcher.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct command {
    const char *name, *job;
    int (*run)(int argc, char **argv);
} commands[] = {
    {"solve", "find a shortest reset word for every automaton", solve_command},
    {"verify", "replay a word and say where the states end up", verify_command},
    {"generate", "write random automata, or those of a known series", generate_command},
    {"convert", "write an automaton in another format", convert_command},
    {"census", "count all automata of one size by their reset threshold", census_command},
    {"devices", "show the CPUs and GPUs that would be used, and test them", devices_command},
    {"synchrowords", "the command line of that tool: synchro -f IN -c CONFIG [-o OUT]",
     synchrowords_command},
};

static const char synopsis[] = "synchro COMMAND [OPTION]... [FILE]...\n"
                               "synchro -f IN -c CONFIG [-o OUT] [--continue]\n"
                               "synchro --help[=man|bash] | --version\n";

static const char exit_codes[] = "  0  every automaton was answered as asked\n"
                                 "  1  the run failed\n"
                                 "  2  bad usage or bad input\n"
                                 "  3  a limit or a signal ended a search\n"
                                 "  4  the word does not reset the automaton\n";

static void list_commands(FILE *out) {
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-14s%s\n", commands[i].name, commands[i].job);
}

static void print_help(FILE *out) {
    fputs("Synchro finds shortest reset (synchronizing) words of finite automata.\n\n", out);
    const char *lead = "Usage:";
    for (const char *line = synopsis; *line; line = strchr(line, '\n') + 1) {
        fprintf(out, "%-7s%.*s\n", lead, (int)strcspn(line, "\n"), line);
        lead = "";
    }
    fputs("\nCommands:\n", out);
    list_commands(out);
    fputs("\nExamples:\n"
          "  synchro solve model.dot\n"
          "  synchro generate random --n 200 --count 10 | synchro solve --json\n"
          "  synchro verify model.dot --word \"close timeout\"\n"
          "  synchro solve --help\n",
          out);
    fprintf(out, "\nExit codes:\n%s", exit_codes);
}

/* Each command prints its own part. A build may run under a launcher, and must not start MPI. */
static int describe_commands(char *help_flag) {
    setenv(LAUNCHER_IGNORE_VARIABLE, "1", true);
    int status = EXIT_ANSWERED;
    for (size_t i = 0; i < COUNT_OF(commands) && !status; i++)
        status = commands[i].run(2, (char *[]){(char *)commands[i].name, help_flag, NULL});
    return status;
}

static int print_manual(void) {
    manual_begin("synchro", "find shortest reset words of finite automata", synopsis);
    manual_printed(list_commands);
    int status = describe_commands("--help=man");
    if (status)
        return status;
    manual_end(exit_codes, "synchro-bench");
    return command_flush();
}

static int print_completion(void) {
    completion_begin("synchro");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        completion_name(commands[i].name, NULL);
    int status = describe_commands("--help=bash");
    if (status)
        return status;
    completion_end("synchro", "synchrowords");
    return command_flush();
}

static int dispatch(const char *name, int argc, char **argv) {
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(name, commands[i].name) == 0)
            return commands[i].run(argc, argv);
    return command_misuse("", "unknown command '%s'; to solve a file, use 'synchro solve FILE'",
                          name);
}

/* A file that we open must not land on a closed standard stream, and receive what is printed.
 * The filler is opened the wrong way round, so that using the stream still fails. */
static void fill_closed_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

static int run_command_line(int argc, char **argv) {
    fill_closed_streams();
    topology_skip_plugins();
    /* A failed write is then an error with an exit code, and no kill. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    const char *first = argv[1];
    if (strcmp(first, "--version") == 0 || strcmp(first, "-V") == 0) {
        printf("synchro %s\n", synchro_version());
        return command_flush();
    }
    if (strcmp(first, "--help=man") == 0)
        return print_manual();
    if (strcmp(first, "--help=bash") == 0)
        return print_completion();
    if (strcmp(first, "help") == 0 || strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0) {
        if (argc > 2)
            return dispatch(argv[2], 2, (char *[]){argv[2], "--help", NULL});
        print_help(stdout);
        return command_flush();
    }
    return first[0] == '-' ? synchrowords_command(argc, argv) : dispatch(first, argc - 1, argv + 1);
}

int main(int argc, char **argv) {
    return devices_exit(run_command_line(argc, argv));
}
