/* synchro-bench: the table of commands, and the choice among them. */
#include "base/topology.h"
#include "choice.h"
#include "experiment.h"
#include "merge.h"
#include "micro/micro.h"
#include "worker.h"

#include "base/error.h"
#include "base/util.h"
#include "cli/help.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HARD_FAMILIES                                                                              \
    "cerny=100,wielandt=100,slow-d1=100,slow-d2=100,slow-e=100,slow-h=100,slow-f=101,slow-b=101,"  \
    "slowly-sink=14:26:6,room=60,cave=60,ring=50"
#define HEURISTICS "beam,beam-adaptive,eppstein,cycle,fastsynchro,synchrop,synchropl"

/* A command is an experiment, or has a main function of its own, whose argv[0] is its name. */
static const struct command {
    const char *about;
    struct experiment experiment;
    int (*main)(int argc, char **argv);
} commands[] = {
    {.about = "the engines' times by size and threshold (the default)",
     .experiment = {"sweep", "random", "250:395:5", "auto,sz2022,sz2022-parallel,kks2015",
                    .count = 100, .time_limit = 600, .budget = 720}},
    {.about = "the mean reset threshold by size",
     .experiment = {"threshold", "random", "10:100:10x300,125:200:25x200,225:300:25x50,350x20",
                    "auto", .count = 100, .time_limit = 600, .parallel = true}},
    {.about = "upper bounds from the beam, up to 5000 states",
     .experiment = {"beam", "random",
                    "100:500:100x50,750:1000:250x20,1500:2000:500x8,3000:5000:1000x3", "beam",
                    .count = 10, .time_limit = 600, .parallel = true}},
    {.about = "the slowly synchronizing and the geometric families",
     .experiment = {"hard", HARD_FAMILIES, "20", "auto,sz2022,kks2015", .count = 1,
                    .time_limit = 60}},
    {.about = "each device against the CPU, by kernel: the file to send in",
     .experiment = {"backends", "random", "300x2,500x2,700x1", "auto", .count = 5,
                    .time_limit = 600, .parallel = true, .spread = SPREAD_BACKENDS}},
    {.about = "engines against the peer, on one thread (the default for files)",
     .experiment = {"compare", "random", "300", "auto", .count = 10, .time_limit = 600}},
    {.about = "the heuristics' lengths against their times",
     .experiment = {"heuristics", "random", "100x20,300x10,1000x3", HEURISTICS, .count = 10,
                    .time_limit = 20}},
    {.about = "one run on T threads against T one-thread runs at once",
     .experiment = {"scaling", "random", "350", "auto", .count = 10, .time_limit = 120,
                    .spread = SPREAD_THREADS}},
    {.about = "single large automata: words, times, memory, or bounds",
     .experiment = {"large", "random", "500x10,570x3,600x1", "auto", .count = 1, .time_limit = 3600,
                    .parallel = true}},
    {.about = "auto against the best engine, on every family and variant",
     .experiment = {.name = "choice"},
     .main = choice_command},
    {.about = "join results files; say what is missing or doubled; summarize",
     .experiment = {.name = "merge"},
     .main = merge_command},
    {.about = "the batch operations on each back end, under Google Benchmark",
     .experiment = {.name = "micro"},
     .main = micro_command},
};

static const struct command *command_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(commands[i].experiment.name, name) == 0)
            return &commands[i];
    return NULL;
}

static void list_commands(FILE *out) {
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-12s%s\n", commands[i].experiment.name, commands[i].about);
}

static void describe_commands(enum help_form form) {
    help_print(&experiment_line, form);
    help_print(&choice_line, form);
    help_print(&merge_line, form);
    help_print(&micro_line, form);
}

static void print_manual(void) {
    manual_begin("synchro-bench", "run experiments on solvers for reset words",
                 "synchro-bench [COMMAND] [OPTION]... [FILE]...\n"
                 "synchro-bench --help[=man|bash] | --version\n");
    manual_printed(list_commands);
    describe_commands(HELP_MAN);
    manual_end("  0  done; runs that were cut off are results too\n"
               "  1  two columns disagreed, a run crashed, or a device or a write failed\n"
               "  2  bad usage or bad input\n"
               "  3  interrupted; for merge, runs are missing\n",
               "synchro");
}

static void print_completion(void) {
    completion_begin("synchro-bench");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        bool is_experiment = !commands[i].main;
        completion_name(commands[i].experiment.name, is_experiment ? experiment_line.name : NULL);
    }
    describe_commands(HELP_BASH);
    completion_end("synchro-bench", experiment_line.name);
}

static void print_help(const struct experiment *experiment) {
    help_print(&experiment_line, HELP_TEXT);
    puts("\nExperiments, and other commands:");
    list_commands(stdout);
    printf("\nDefaults of %s:\n  --family %s --n %s\n  --engines %s\n", experiment->name,
           experiment->family, experiment->sizes, experiment->engines);
}

/* `command` is NULL if none was named. Parsing moves the entries of `copy`, and the results keep
 * the arguments as they were typed. */
static int run_experiment(const struct command *command, int argc, char **argv, char **copy) {
    int skipped = command ? 1 : 0;
    struct flags flags;
    synchro_error error;
    if (flags_parse(&flags, argc - skipped, copy + skipped, &error))
        return exit_with(&error);
    if (!command)
        command = command_named(flags.file_count ? "compare" : "sweep");
    if (flags.help == HELP_MAN)
        print_manual();
    else if (flags.help == HELP_BASH)
        print_completion();
    else if (flags.help || argc == 1)
        print_help(&command->experiment);
    else
        return experiment_run(&command->experiment, &flags, argc, argv);
    return 0;
}

static int run(int argc, char **argv) {
    const char *first = argc > 1 ? argv[1] : "";
    if (strcmp(first, WORKER_COMMAND) == 0)
        return worker_command(argc - 1, argv + 1);
    if (strcmp(first, "--version") == 0)
        return printf("synchro-bench %s\n", synchro_version()) < 0;
    const struct command *command = command_named(first);
    if (command && command->main)
        return command->main(argc - 1, argv + 1);

    synchro_error error;
    if (!command && *first && *first != '-' && !strpbrk(first, "./") && access(first, F_OK)) {
        error_set(&error, SYNCHRO_ERROR_USAGE, "no command or file '%s'; try --help", first);
        return exit_with(&error);
    }
    char **copy = calloc((size_t)argc + 1, sizeof *copy);
    if (!copy)
        return EXIT_FAILED;
    for (int i = 0; i < argc; i++)
        copy[i] = argv[i];
    int status = run_experiment(command, argc, argv, copy);
    free((void *)copy);
    return status;
}

int main(int argc, char **argv) {
    topology_skip_plugins();
    int status = run(argc, argv);
    if (fflush(stdout) || ferror(stdout)) {
        perror("synchro-bench: cannot write to standard output");
        return EXIT_FAILED;
    }
    return status;
}
