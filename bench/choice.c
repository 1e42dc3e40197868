#include "choice.h"

#include "choice_rows.h"
#include "flags.h"
#include "machine.h"

#include "base/error.h"
#include "base/util.h"
#include "cli/help.h"
#include "plan/stages.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

/* `auto` is on target within this factor of the best engine's time, plus the slack. */
static const double TARGET_FACTOR = 2;
static const double TARGET_SLACK = 0.01;
/* An engine has lost once it has taken this many times the least time so far. */
static const double LOSING_FACTOR = 1.3;
static const double DEFAULT_TIME_LIMIT = 5;

enum { SEED, TIME_LIMIT, OUT };

const struct command_line choice_line = {
    .name = "choice",
    .usage = "Usage: synchro-bench choice [OPTION]... [ROW]...\n\n"
             "Times `auto` and then each engine on one CPU thread, and cuts an engine off once\n"
             "it has lost. A row is FAMILY:N[:K[:VARIANT]], with a family of `synchro generate`\n"
             "or partial-cerny, K = 0 for the family's own letters, and one of plain, careful,\n"
             "stay, drop, mortal, from and to. The default rows cover them all.\n",
    .examples = "  synchro-bench choice --out choice.jsonl      one to three minutes\n"
                "  synchro-bench choice cave:90 random:200:3:careful\n",
    .flags =
        (const struct flag[]){[SEED] = {"seed", "S", "default: 1", 0},
                              [TIME_LIMIT] = {"time-limit", "SECONDS",
                                              "of CPU time for a run; 0 is none (default: 5)", 0},
                              [OUT] = {"out", "FILE", "a new file for a record of each row", 0},
                              {0}},
    .operand = "ROW",
};

struct contest {
    uint64_t seed;
    double time_limit;
    FILE *out; /* or NULL */
    unsigned rows, misses;
};

/* What the runs of one row have shown so far. */
struct standing {
    cJSON *runs;
    uint64_t lower, upper;
    double auto_seconds, best_seconds; /* infinite unless finished */
    const char *best;
};

/* Unlike the wall clock, it leaves out what else the machine does. */
static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int is_overdue(const synchro_progress *progress, void *deadline) {
    (void)progress;
    return cpu_seconds() > *(double *)deadline;
}

static synchro_result *solve(const struct choice_row *row, const char *engine, double deadline,
                             synchro_error *error) {
    synchro_solver *solver = synchro_solver_new(error);
    if (!solver)
        return NULL;
    const char *const options[][2] = {
        {"engine", engine}, {"threads", "1"}, {"backend", "cpu"}, {row->option, row->value}};
    synchro_code code = SYNCHRO_OK;
    for (size_t i = 0; i < COUNT_OF(options) && options[i][0] && !code; i++)
        code = synchro_solver_set(solver, options[i][0], options[i][1], error);
    synchro_solver_on_progress(solver, is_overdue, &deadline);
    synchro_result *result = code ? NULL : synchro_solve(solver, row->automaton, error);
    synchro_solver_free(solver);
    return result;
}

static void record_run(cJSON *runs, const char *engine, const synchro_result *result,
                       double seconds) {
    char *text = synchro_result_json(result, "", 0);
    cJSON *whole = cJSON_Parse(text);
    cJSON *run = cJSON_AddObjectToObject(runs, engine);
    static const char *const kept[] = {"status", "lower", "upper", "stages"};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        cJSON_AddItemToObject(run, kept[i], cJSON_DetachItemFromObject(whole, kept[i]));
    field_set_number(run, "cpu_seconds", round(seconds * 1e6) / 1e6);
    cJSON_Delete(whole);
    free(text);
}

/* `seconds` is infinite unless the run finished. */
static synchro_code time_run(const struct choice_row *row, const char *engine, double limit,
                             struct standing *standing, double *seconds, synchro_error *error) {
    *seconds = INFINITY;
    double began = cpu_seconds();
    synchro_result *result = solve(row, engine, began + limit, error);
    double spent = cpu_seconds() - began;
    if (!result)
        return error->code;
    record_run(standing->runs, engine, result, spent);
    standing->lower = MAX(standing->lower, result->lower);
    standing->upper = MIN(standing->upper, result->upper);
    if (result->status != SYNCHRO_BOUNDED)
        *seconds = spent;
    synchro_result_free(result);
    if (standing->lower > standing->upper)
        return fail(error, SYNCHRO_ERROR_INTERNAL, "%s contradicts an earlier engine", engine);
    return SYNCHRO_OK;
}

static synchro_code race(const struct choice_row *row, double time_limit, struct standing *standing,
                         synchro_error *error) {
    if (time_run(row, "auto", time_limit, standing, &standing->auto_seconds, error))
        return error->code;
    for (const struct stage *stage = stages; stage->name; stage++) {
        if (!(stage->traits & STAGE_ENGINE))
            continue;
        double least = fmin(standing->auto_seconds, standing->best_seconds);
        double limit = fmin(time_limit, LOSING_FACTOR * least);
        double seconds = 0;
        synchro_code code = time_run(row, stage->name, limit, standing, &seconds, error);
        bool declined = code == SYNCHRO_ERROR_USAGE; /* it does not take the variant */
        if (code && !declined)
            return code;
        if (seconds < standing->best_seconds) {
            standing->best_seconds = seconds;
            standing->best = stage->name;
        }
    }
    return SYNCHRO_OK;
}

static synchro_code write_record(FILE *out, const cJSON *record, synchro_error *error) {
    if (!out)
        return SYNCHRO_OK;
    char *text = cJSON_PrintUnformatted(record);
    if (!text)
        return fail_memory(error, "a record");
    int written = fprintf(out, "%s\n", text);
    free(text);
    if (written < 0 || fflush(out))
        return fail(error, SYNCHRO_ERROR_IO, "cannot write the records: %s", strerror(errno));
    return SYNCHRO_OK;
}

static void print_row(const char *name, const struct standing *standing, bool on_target) {
    char length[24] = "none";
    if (standing->lower < standing->upper)
        snprintf(length, sizeof length, "open");
    else if (standing->upper != SYNCHRO_NO_WORD)
        snprintf(length, sizeof length, "%llu", (unsigned long long)standing->upper);
    printf("%-32s %8s %9.4f", name, length, standing->auto_seconds);
    if (standing->best)
        printf("  %-8s %8.4f %6.2f", standing->best, standing->best_seconds,
               standing->auto_seconds / standing->best_seconds);
    else
        printf("  all cut off");
    puts(on_target ? "" : "  missed");
    fflush(stdout);
}

static synchro_code run_row(struct contest *contest, const char *name, synchro_error *error) {
    cJSON *record = record_new("choice");
    field_set_text(record, "row", name);
    struct standing standing = {.runs = cJSON_AddObjectToObject(record, "runs"),
                                .upper = SYNCHRO_NO_WORD,
                                .best_seconds = INFINITY};
    struct choice_row row;
    synchro_code code = choice_row_make(&row, name, contest->seed, error);
    if (!code)
        code = race(&row, contest->time_limit, &standing, error);
    if (!code) {
        bool on_target =
            standing.auto_seconds < TARGET_FACTOR * standing.best_seconds + TARGET_SLACK;
        contest->rows++;
        contest->misses += !on_target;
        print_row(name, &standing, on_target);
        field_set_text(record, "best", standing.best);
        cJSON_AddBoolToObject(record, "on_target", on_target);
        code = write_record(contest->out, record, error);
    }
    choice_row_free(&row);
    cJSON_Delete(record);
    return code;
}

static synchro_code open_records(struct contest *contest, const char *path, synchro_error *error) {
    if (!path)
        return SYNCHRO_OK;
    contest->out = fopen(path, "wx");
    if (!contest->out)
        return fail(error, SYNCHRO_ERROR_IO, "cannot create %.900s: %s", path, strerror(errno));
    cJSON *header = record_new("choice-header");
    cJSON *no_columns = cJSON_CreateArray();
    machine_describe(header, no_columns);
    field_set_number(header, "seed", (double)contest->seed);
    synchro_code code = write_record(contest->out, header, error);
    cJSON_Delete(no_columns);
    cJSON_Delete(header);
    return code;
}

static synchro_code check_row(const char *name, synchro_error *error) {
    struct choice_row row;
    synchro_code code = choice_row_make(&row, name, 0, error);
    choice_row_free(&row);
    return code;
}

static synchro_code run_contest(struct contest *contest, const struct arguments *arguments,
                                synchro_error *error) {
    static const uint64_t MOST_SEED = 999999999999999;
    const char *const *values = arguments->values;
    if (flag_integer("--seed", values[SEED], 0, MOST_SEED, &contest->seed, error))
        return error->code;
    if (flag_seconds("--time-limit", values[TIME_LIMIT], &contest->time_limit, error))
        return error->code;
    if (contest->time_limit == 0)
        contest->time_limit = INFINITY;
    for (int i = 0; i < arguments->operand_count; i++)
        if (check_row(arguments->operands[i], error))
            return error->code;
    if (open_records(contest, values[OUT], error))
        return error->code;

    printf("%-32s %8s %9s  %-8s %8s %6s\n", "row", "length", "auto (s)", "best", "(s)", "ratio");
    synchro_code code = SYNCHRO_OK;
    for (int i = 0; i < arguments->operand_count && !code; i++)
        code = run_row(contest, arguments->operands[i], error);
    for (size_t i = 0; !arguments->operand_count && default_rows[i] && !code; i++)
        code = run_row(contest, default_rows[i], error);
    if (!code)
        printf("auto took at most %g times the best engine's time, plus %g s, on %u of %u rows\n",
               TARGET_FACTOR, TARGET_SLACK, contest->rows - contest->misses, contest->rows);
    return code;
}

int choice_command(int argc, char **argv) {
    struct arguments arguments;
    synchro_error error;
    if (flags_parse_line(&choice_line, argc, argv, &arguments, &error))
        return exit_with(&error);
    if (arguments.help) {
        help_print(&choice_line, arguments.help);
        return 0;
    }
    struct contest contest = {.seed = 1, .time_limit = DEFAULT_TIME_LIMIT};
    synchro_code code = run_contest(&contest, &arguments, &error);
    if (contest.out)
        fclose(contest.out);
    return code ? exit_with(&error) : 0;
}
