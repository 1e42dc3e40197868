/* The command line and the output format of `synchrowords`, for scripts that were written for it.
 */
#include "api/result.h"
#include "api/solver.h"
#include "base/error.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "cli/interrupt.h"
#include "cli/progress.h"
#include "cli/savefile.h"
#include "plan/plan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { INPUT, CONFIG, OUTPUT, LABELS, CONTINUE, VERBOSE, QUIET, DEBUG, BUILD_SUFFIX };

static const struct flag flags[] = {
    [INPUT] = {"file", "FILE", "the automata", 'f'},
    [CONFIG] = {"config", "FILE", "the plan", 'c'},
    [OUTPUT] = {"output", "FILE", "where the results go (default: standard output)", 'o'},
    [LABELS] = LABELS_FLAG,
    [CONTINUE] = {"continue", NULL, "keep the results in the output file, and add the rest", 0},
    [VERBOSE] = {"verbose", NULL, "also log the reason or the engine", 'v'},
    [QUIET] = {"quiet", NULL, "log only warnings and errors", 'q'},
    [DEBUG] = {"debug", NULL, "also log each whole result as JSON", 'd'},
    [BUILD_SUFFIX] = {"build-suffix", "TEXT", "accepted and ignored: nothing is compiled", 'b'},
    {0},
};

static const struct command_line line = {
    .name = "synchrowords",
    .usage = "Usage: synchro -f FILE -c CONFIG [-o OUT] [OPTION]...\n\n"
             "Takes the inputs and config files of synchrowords, and writes its output format.\n",
    .examples = "  synchro -f many.txt -c plans/exact.json -o results.txt\n"
                "  synchro -f many.txt -c plans/exact.json -o results.txt --continue\n",
    .flags = flags,
    .option_groups = 1U << OPTIONS_RESOURCES,
};

struct synchrowords_session {
    synchro_solver *solver;
    struct progress progress;
    const char *const *values;
    FILE *out; /* opened at the first automaton, so that a bad input costs no old results */
    uint64_t saved, seen;
};

/* With no word, the bound is that of Pin and Frankl, which holds once the pair test has passed on
 * a complete automaton. Otherwise none is proved. */
static void write_bounds(FILE *out, const synchro_result *result,
                         const synchro_automaton *automaton) {
    uint64_t n = automaton->states;
    fprintf(out, "[%" PRIu64 ", ", result->lower);
    if (result->word)
        fprintf(out, "%" PRIu64 "]", result->upper);
    else if (result_of(result)->pairs_merge && automaton_is_complete(automaton))
        fprintf(out, "%" PRIu64 "]", (n * n * n - n) / 6);
    else
        fputs("inf]", out);
}

static synchro_code wants_word(const struct plan *plan, const synchro_automaton *automaton,
                               bool *wanted, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    for (size_t i = 0; i < plan->step_count && !code; i++) {
        double value = 0;
        code = step_value(&plan->steps[i], "find_word", automaton, &value, error);
        *wanted |= value == 1;
    }
    return code;
}

static void write_line(FILE *out, const struct record *record, const struct plan *plan,
                       const synchro_result *result, bool with_word) {
    fprintf(out, "%" PRIu64 ": ", record->index);
    if (result->status == SYNCHRO_NOT_SYNCHRONIZING) {
        fputs("NON SYNCHRO\n", out);
        return;
    }
    write_bounds(out, result, record->automaton);
    fputs(" (", out);
    const double *seconds = result_of(result)->step_seconds;
    for (size_t i = 0; i < plan->step_count; i++)
        fprintf(out, "%s(%s, %" PRIu64 ")", i ? ", " : "", plan->steps[i].name,
                (uint64_t)(seconds ? 1000 * seconds[i] : 0));
    fputc(')', out);
    bool has_word = with_word && result->word && result->upper;
    for (uint64_t i = 0; has_word && i < result->upper; i++)
        fprintf(out, i ? " %" PRIu32 : " {%" PRIu32, result->word[i]);
    fputs(has_word ? "}\n" : "\n", out);
}

static void log_result(const struct synchrowords_session *s, const struct record *record,
                       const synchro_result *result) {
    if (result->status == SYNCHRO_NOT_SYNCHRONIZING) {
        fputs("[INFO] NON SYNCHRO\n", stderr);
    } else {
        fputs("[INFO] Minimum synchronizing word length: ", stderr);
        write_bounds(stderr, result, record->automaton);
        fputc('\n', stderr);
    }
    if (s->values[VERBOSE] || s->values[DEBUG])
        fprintf(stderr, "[VERBOSE] engine %s on %s, %.3f s%s%s\n", result->engine, result->backend,
                result->seconds, result->reason ? ": " : "", result->reason ? result->reason : "");
    char *json = s->values[DEBUG] ? synchro_result_json(result, record->source, record->index) : 0;
    if (json)
        fprintf(stderr, "[DEBUG] %s\n", json);
    free(json);
}

static int write_failure(const struct synchrowords_session *s) {
    synchro_error error;
    error_set(&error, SYNCHRO_ERROR_IO, "cannot write %s: %s",
              s->values[OUTPUT] ? s->values[OUTPUT] : "the output", strerror(errno));
    return command_fail(&error);
}

/* An interrupted search stays out of the output file, so that --continue takes it up again. */
static int save_result(struct synchrowords_session *s, const struct record *record,
                       const synchro_result *result) {
    const struct plan *plan = s->solver->options.plan;
    synchro_error error;
    bool with_word = false;
    if (wants_word(plan, record->automaton, &with_word, &error))
        return inputs_fail(record, &error);
    if (!s->values[QUIET])
        log_result(s, record, result);
    bool interrupted = result->limit && strcmp(result->limit, "cancelled") == 0;
    FILE *out = interrupted ? stdout : s->out;
    write_line(out, record, plan, result, with_word || interrupted);
    if (fflush(out) || ferror(out))
        return write_failure(s);
    return result->limit ? EXIT_LIMIT : EXIT_ANSWERED;
}

static int solve_record(const struct record *record, void *context) {
    struct synchrowords_session *s = context;
    synchro_error error;
    if (!s->out &&
        savefile_open(s->values[OUTPUT], s->values[CONTINUE] != NULL, &s->out, &s->saved, &error))
        return command_fail(&error);
    if (s->seen++ < s->saved)
        return EXIT_ANSWERED;
    synchro_result *result = synchro_solve(s->solver, record->automaton, &error);
    progress_clear(&s->progress);
    int status = result ? save_result(s, record, result) : inputs_fail(record, &error);
    synchro_result_free(result);
    return status;
}

static bool same_file(const char *a, const char *b) {
    struct stat x, y;
    return a && stat(a, &x) == 0 && stat(b, &y) == 0 && S_ISREG(x.st_mode) &&
           x.st_dev == y.st_dev && x.st_ino == y.st_ino;
}

/* Unlike `solve`, that tool takes one thread and no GPU unless the config says otherwise. */
static synchro_code configure(synchro_solver *solver, const char *config, synchro_error *error) {
    synchro_code code = synchro_solver_set(solver, "plan", config, error);
    if (code)
        return code;
    struct options *options = &solver->options;
    if (!options->threads && !options->plan->threads)
        options->threads = 1;
    if (!options->backend && !options->plan->backend)
        options->backend = "cpu";
    solver->owns_process = true;
    return solver_prepare(solver, error);
}

static int solve_all(synchro_solver *solver, const struct arguments *arguments) {
    const char *const *values = arguments->values;
    if (arguments->operand_count)
        return command_misuse("", "unexpected '%s'; a command comes before its options",
                              arguments->operands[0]);
    if (!values[INPUT] || !values[CONFIG])
        return command_misuse(line.name, "both -f FILE and -c CONFIG are needed");
    if (values[CONTINUE] && !values[OUTPUT])
        return command_misuse(line.name, "--continue needs -o OUT");
    if (same_file(values[OUTPUT], values[INPUT]) || same_file(values[OUTPUT], values[CONFIG]))
        return command_misuse(line.name, "-o %s would overwrite an input", values[OUTPUT]);
    synchro_error error;
    if (configure(solver, values[CONFIG], &error))
        return command_fail(&error);

    struct synchrowords_session s = {
        .solver = solver, .values = values, .out = values[OUTPUT] ? NULL : stdout};
    progress_attach(&s.progress, solver, values[QUIET] != NULL);
    interrupt_catch();
    char *path = (char *)values[INPUT];
    struct inputs input = {
        .paths = &path, .path_count = 1, .labels = values[LABELS], .solver = solver};
    int status = inputs_run(&input, solve_record, &s);
    if (s.out && s.out != stdout && fclose(s.out) && status != EXIT_FAILED)
        return write_failure(&s);
    if (!status && s.seen < s.saved)
        return command_misuse(line.name, "%s has more results than %s has automata", values[OUTPUT],
                              values[INPUT]);
    return status;
}

int synchrowords_command(int argc, char **argv) {
    return command_with_solver(&line, argc, argv, solve_all);
}
