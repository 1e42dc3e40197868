#include "api/result.h"
#include "api/solver.h"
#include "base/error.h"
#include "base/quantity.h"
#include "cli/command.h"
#include "cli/help.h"
#include "cli/interrupt.h"
#include "cli/progress.h"
#include "cli/ranks.h"
#include "cli/report.h"
#include "plan/stages.h"

#include <stdio.h>

enum { JSON, TRACE, FORMAT, LABELS, QUIET, LIST_TUNABLES };

static const struct flag flags[] = {
    [JSON] = {"json", NULL, "one JSON object a line", 0},
    [TRACE] = {"trace", NULL, "show the set of states after each letter", 0},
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
                "  synchro generate random --n 2000 | synchro solve --heuristic beam\n",
    .flags = flags,
    .more_help = more_help,
    .option_groups = 1U << OPTIONS_METHOD | 1U << OPTIONS_RESOURCES | 1U << OPTIONS_VARIANT |
                     1U << OPTIONS_LONG_RUNS,
};

struct solve_session {
    synchro_solver *solver;
    struct progress progress;
    bool json, trace;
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

static synchro_code print_result(const struct solve_session *s, const struct record *record,
                                 const synchro_result *result, synchro_error *error) {
    struct goal goal;
    synchro_code code = goal_init(&goal, record->automaton, &s->solver->options.goal, error);
    cJSON *json = s->json ? result_json(result, record->source, record->index) : NULL;
    if (!code && !s->json) {
        report_heading(record, &goal);
        report_result(result, &goal);
    }
    if (!code && s->trace && result->word && (json || !s->json))
        code = report_trace(&goal, result->word, result->upper, json, error);
    goal_free(&goal);
    if (!code && s->json)
        return report_json(json, error);
    cJSON_Delete(json);
    return code;
}

static int solve_record(const struct record *record, void *context) {
    struct solve_session *s = context;
    synchro_error error;
    synchro_result *result = synchro_solve(s->solver, record->automaton, &error);
    progress_clear(&s->progress);
    if (!result)
        return inputs_fail(record, &error);
    synchro_code code = print_result(s, record, result, &error);
    int status = code ? inputs_fail(record, &error) : command_flush();
    inputs_say(record, &result_of(result)->notes);
    if (!status && result->limit)
        status = EXIT_LIMIT;
    synchro_result_free(result);
    return status;
}

/* The exit code for a run that would otherwise end with `status`. */
static int save(synchro_solver *solver, int status) {
    synchro_error error;
    return synchro_solver_save(solver, &error) ? command_fail(&error) : status;
}

static int save_on_signal(void *solver) {
    return save(solver, EXIT_LIMIT);
}

static int solve_all(synchro_solver *solver, const struct arguments *arguments) {
    if (arguments->values[LIST_TUNABLES])
        return list_tunables();
    struct solve_session session = {.solver = solver,
                                    .json = arguments->values[JSON] != NULL,
                                    .trace = arguments->values[TRACE] != NULL};
    solver->owns_process = true;
    progress_attach(&session.progress, solver, arguments->values[QUIET] != NULL);
    interrupt_catch();
    synchro_error error;
    if (solver_prepare(solver, &error))
        return command_fail(&error);
    if (solver->checkpoint && !interrupt_on_exit(save_on_signal, solver)) {
        (void)fail_memory(&error, "a thread");
        return command_fail(&error);
    }
    struct inputs input = {.paths = arguments->operands,
                           .path_count = arguments->operand_count,
                           .format = arguments->values[FORMAT],
                           .labels = arguments->values[LABELS],
                           .solver = solver};
    int status = inputs_run(&input, solve_record, &session);
    interrupt_set_idle(false);
    return save(solver, status);
}

int solve_command(int argc, char **argv) {
    return ranks_run(&line, argc, argv, solve_all);
}
