#include "api/solver.h"
#include "base/error.h"
#include "base/quantity.h"
#include "cli/command.h"
#include "cli/help.h"
#include "cli/interrupt.h"
#include "cli/picture.h"
#include "cli/ranks.h"
#include "cli/stream.h"
#include "plan/stages.h"

#include <stdio.h>

enum { JSON, SUMMARY, TRACE, SVG, FORMAT, LABELS, QUIET, LIST_TUNABLES };

static const struct flag flags[] = {
    [JSON] = {"json", NULL, "one JSON object a line", 0},
    [SUMMARY] = {"summary", NULL, "counts, the mean and a histogram instead of each result", 0},
    [TRACE] = {"trace", NULL, "show the set of states after each letter", 0},
    [SVG] = {"svg", "FILE", "draw how the states of the first automaton merge", 0},
    [FORMAT] = FORMAT_FLAG,
    [LABELS] = LABELS_FLAG,
    [QUIET] = {"quiet", NULL, "show no progress on the terminal", 'q'},
    [LIST_TUNABLES] = {"list-tunables", NULL, "list the constants that --tune sets", 0},
    {0},
};

static void more_help(FILE *out) {
    inputs_list_formats(out);
    help_print_environment(out);
}

static const struct command_line line = {
    .name = "solve",
    .usage = "Usage: synchro solve [OPTION]... [FILE]...\n\n"
             "Finds a shortest reset word for every automaton in the files, or on standard\n"
             "input. Ctrl-C prints the proved bounds and the best word so far.\n",
    .examples = "  synchro solve model.dot --trace\n"
                "  synchro solve model.dot --from idle,busy --to closed\n"
                "  synchro solve many.txt --json --time-limit 60 --memory 4G\n"
                "  synchro generate random --n 20 --count 100000 | synchro solve --summary\n"
                "  synchro generate random --n 2000 | synchro solve --heuristic beam\n",
    .flags = flags,
    .more_help = more_help,
    .option_groups = 1U << OPTIONS_METHOD | 1U << OPTIONS_RESOURCES | 1U << OPTIONS_VARIANT |
                     1U << OPTIONS_LONG_RUNS,
};

static void print_tunable(const struct tunable *tunable) {
    char range[80];
    snprintf(range, sizeof range, "%s to %s", quantity_format(tunable->least).text,
             quantity_format(tunable->most).text);
    printf("%-30s %-15s %-16s %s\n", tunable->name, quantity_format(tunable->value).text, range,
           tunable->trade);
}

static int list_tunables(void) {
    printf("%-30s %-15s %-16s %s\n", "NAME", "DEFAULT", "RANGE", "MEANING");
    for (const struct tunable *const *table = stage_tunables; *table; table++)
        for (const struct tunable *tunable = *table; tunable->name; tunable++)
            if (stage_tunable_has_effect(tunable))
                print_tunable(tunable);
    return command_flush();
}

/* Prints the summary and saves the checkpoint. Returns the exit code for a run that would otherwise
 * end with `status`. */
static int finish(struct answers *answers, int status) {
    status = inputs_worse(status, answers_end(answers));
    synchro_error error;
    return synchro_solver_save(answers->solver, &error) ? command_fail(&error) : status;
}

static int finish_on_signal(void *answers) {
    return finish(answers, EXIT_LIMIT);
}

static int solve_all(synchro_solver *solver, const struct arguments *arguments) {
    if (arguments->values[LIST_TUNABLES])
        return list_tunables();
    struct answers answers = {.solver = solver,
                              .json = arguments->values[JSON] != NULL,
                              .trace = arguments->values[TRACE] != NULL,
                              .summary = arguments->values[SUMMARY] != NULL,
                              .svg = arguments->values[SVG]};
    if (answers.summary && answers.trace)
        return command_misuse(line.name, "--summary prints no word, so it cannot go with --trace");
    synchro_error error;
    if (answers.svg && picture_check_path(answers.svg, &error))
        return command_fail(&error);
    solver->owns_process = true;
    answers_begin(&answers, arguments->values[QUIET] != NULL);
    interrupt_catch();
    if (solver_prepare(solver, &error))
        return command_fail(&error);
    bool has_last_words = solver->checkpoint || answers.summary || answers.progress.enabled;
    if (has_last_words && !interrupt_on_exit(finish_on_signal, &answers)) {
        (void)fail_memory(&error, "a thread");
        return command_fail(&error);
    }
    struct inputs input = {.paths = arguments->operands,
                           .path_count = arguments->operand_count,
                           .format = arguments->values[FORMAT],
                           .labels = arguments->values[LABELS],
                           .solver = solver};
    return finish(&answers, stream_solve(&input, &answers));
}

int solve_command(int argc, char **argv) {
    return ranks_run(&line, argc, argv, solve_all);
}
