#include "cli/answers.h"

#include "api/result_json.h"
#include "api/solver.h"
#include "base/error.h"
#include "base/util.h"
#include "cli/command.h"
#include "cli/picture.h"
#include "cli/report.h"

#include <stdio_ext.h>
#include <stdlib.h>
#include <unistd.h>

/* A result waits this long for others to share its write, or until the next callback after that. */
static const double FLUSH_SECONDS = 0.01;
/* Flushing at half of this leaves room for the next result, so that a kill tears no short line. */
enum { BUFFER_BYTES = 128 << 10 };

int answers_flush(struct answers *answers) {
    if (!answers->write_status)
        answers->write_status = command_flush();
    answers->flushed_at = clock_seconds();
    return answers->write_status;
}

int answers_make_way(struct answers *answers) {
    progress_clear(&answers->progress);
    return answers_flush(answers);
}

static int flush_if_due(struct answers *answers, double now) {
    bool full = __fpending(stdout) >= BUFFER_BYTES / 2;
    if (full || ferror_unlocked(stdout) || now >= answers->flushed_at + FLUSH_SECONDS)
        return answers_flush(answers);
    return answers->write_status;
}

/* A search whose result could not be written is cancelled. */
static int on_progress(const synchro_progress *now, void *context) {
    struct answers *answers = context;
    int status = now->warning ? answers_make_way(answers) : flush_if_due(answers, clock_seconds());
    int interrupted = progress_report(now, &answers->progress);
    return interrupted || status;
}

void answers_begin(struct answers *answers, bool quiet) {
    static char buffer[BUFFER_BYTES];
    answers->to_terminal = isatty(STDOUT_FILENO);
    if (!answers->to_terminal)
        setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    progress_attach(&answers->progress, answers->solver, quiet);
    synchro_solver_on_progress(answers->solver, on_progress, answers);
}

static synchro_code print_result(struct answers *answers, const struct record *record,
                                 const synchro_result *result, synchro_error *error) {
    struct json_line *line = answers->json ? &answers->line : NULL;
    bool traced = answers->trace && result->word;
    struct goal goal = {0};
    synchro_code code = SYNCHRO_OK;
    if (traced || !line)
        code = goal_init(&goal, record->automaton, &answers->solver->options.goal, error);
    if (!code && line) {
        result_json_head(line, record->source, record->index);
        result_json_body(line, result);
    } else if (!code) {
        report_heading(record, &goal);
        report_result(result, &goal);
    }
    if (!code && traced)
        code = report_trace(&goal, result->word, result->upper, line, error);
    if (!code && line)
        code = report_json(line, error);
    goal_free(&goal);
    return code;
}

static synchro_code enter(struct answers *answers, const struct record *record,
                          const synchro_result *result, synchro_error *error) {
    if (answers->summary)
        return tally_add(&answers->tally, result) ? SYNCHRO_OK : fail_memory(error, "the summary");
    if (answers->to_terminal)
        progress_clear(&answers->progress);
    return print_result(answers, record, result, error);
}

static int draw(struct answers *answers, const struct record *record,
                const synchro_result *result) {
    if (!answers->svg || answers->count > 2)
        return EXIT_ANSWERED;
    answers_make_way(answers);
    if (answers->count == 2) {
        fputs("synchro: note: --svg draws only the first automaton\n", stderr);
        return EXIT_ANSWERED;
    }
    synchro_error error;
    if (picture_save(answers->svg, answers->solver, record->automaton, result, &error))
        return command_fail(&error);
    return EXIT_ANSWERED;
}

int answers_add(struct answers *answers, const struct record *record,
                const synchro_result *result) {
    synchro_error error;
    if (enter(answers, record, result, &error)) {
        answers_make_way(answers);
        return inputs_fail(record, &error);
    }
    answers->count++;
    int status = draw(answers, record, result);
    if (status)
        return status;
    double now = clock_seconds();
    progress_count(&answers->progress, now);
    return flush_if_due(answers, now);
}

static synchro_code print_summary(struct answers *answers, synchro_error *error) {
    if (!answers->json) {
        tally_print(&answers->tally);
        return SYNCHRO_OK;
    }
    tally_json(&answers->tally, &answers->line);
    return report_json(&answers->line, error);
}

int answers_end(struct answers *answers) {
    progress_clear(&answers->progress);
    synchro_error error;
    synchro_code code = answers->summary ? print_summary(answers, &error) : SYNCHRO_OK;
    int status = answers_flush(answers);
    tally_free(&answers->tally);
    free(answers->line.text);
    return code ? command_fail(&error) : status;
}
