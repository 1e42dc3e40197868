#include "cli/census_report.h"

#include "api/census.h"
#include "base/duration.h"
#include "base/error.h"
#include "cli/command.h"
#include "cli/interrupt.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* A quick census shows nothing. */
static const double FIRST_SECONDS = 0.3;

void census_report_clear(struct census_report *report) {
    if (report->progress_is_shown)
        fputs("\r\033[K", stderr);
    report->progress_is_shown = false;
}

static void draw(const synchro_census_progress *now) {
    struct duration_text left = {"?"};
    if (now->seconds_left >= 0)
        left = duration_format(now->seconds_left);
    fprintf(stderr, "\rcensus %.1f%% | %" PRIu64 " automata | %s | %s left\033[K", 100 * now->share,
            now->automata, duration_format(now->seconds).text, left.text);
}

static int on_progress(const synchro_census_progress *now, void *user) {
    struct census_report *report = user;
    if (report->is_silent)
        return interrupt_requested();
    fflush(stdout);
    if (now->warning) {
        census_report_clear(report);
        fprintf(stderr, "synchro: warning: %s\n", now->warning);
    } else if (report->shows_progress && now->seconds >= FIRST_SECONDS) {
        draw(now);
        report->progress_is_shown = true;
    }
    return interrupt_requested() || ferror(stdout);
}

static void print_table(const synchro_automaton *automaton, uint64_t threshold) {
    uint32_t states = synchro_automaton_states(automaton);
    uint32_t letters = synchro_automaton_letters(automaton);
    printf("%u %u", letters, states);
    for (uint32_t state = 0; state < states; state++)
        for (uint32_t letter = 0; letter < letters; letter++)
            printf(" %d", synchro_automaton_target(automaton, state, letter));
    printf(" # threshold %" PRIu64 "\n", threshold);
}

static void print_object(const synchro_automaton *automaton, uint64_t threshold) {
    uint32_t states = synchro_automaton_states(automaton);
    uint32_t letters = synchro_automaton_letters(automaton);
    printf("{\"schema\":1,\"states\":%u,\"letters\":%u,\"threshold\":%" PRIu64 ",\"targets\":[",
           states, letters, threshold);
    for (uint32_t state = 0; state < states; state++) {
        fputs(state ? ",[" : "[", stdout);
        for (uint32_t letter = 0; letter < letters; letter++)
            printf(letter ? ",%d" : "%d", synchro_automaton_target(automaton, state, letter));
        putchar(']');
    }
    puts("]}");
}

static int on_automaton(const synchro_automaton *automaton, uint64_t threshold, void *user) {
    struct census_report *report = user;
    census_report_clear(report);
    if (report->json)
        print_object(automaton, threshold);
    else
        print_table(automaton, threshold);
    return ferror(stdout);
}

void census_report_attach(struct census_report *report, synchro_census *census, bool quiet) {
    const char *terminal = getenv("TERM");
    bool dumb = terminal && strcmp(terminal, "dumb") == 0;
    report->shows_progress = !quiet && !dumb && isatty(STDERR_FILENO);
    synchro_census_on_progress(census, on_progress, report);
    synchro_census_on_automaton(census, on_automaton, report);
}

static const char *plural(uint32_t count) {
    return count == 1 ? "" : "s";
}

/* After listed automata the totals are comments, so that `solve` can read the whole output. */
static void print_text(const struct census_question *question,
                       const synchro_census_result *result) {
    const char *lead = question->lists ? "# " : "";
    printf("%s%u state%s, %u letter%s", lead, result->states, plural(result->states),
           result->letters, plural(result->letters));
    if (question->strongly_connected)
        fputs(", strongly connected", stdout);
    if (question->slow_only)
        printf(", threshold at least %" PRIu64, question->min_length);
    if (question->shards > 1)
        printf(", shard %" PRIu64 "/%" PRIu64, question->shard, question->shards);
    if (result->limit)
        printf(", INCOMPLETE (%s, %d%% done)", result->limit, (int)(100 * result->share));
    printf("\n%s  automata: %" PRIu64 "\n", lead, result->automata);
    printf("%s  synchronizing: %" PRIu64 "\n", lead, result->synchronizing);
    if (result->synchronizing)
        printf("%s  threshold %15s\n", lead, "automata");
    for (size_t threshold = 0; threshold < result->threshold_count; threshold++)
        if (result->thresholds[threshold])
            printf("%s  %9zu %15" PRIu64 "\n", lead, threshold, result->thresholds[threshold]);
}

int census_report_totals(const struct census_report *report, const synchro_census *census,
                         const synchro_census_result *result) {
    if (report->json) {
        char *json = synchro_census_result_json(result);
        if (!json) {
            synchro_error error;
            (void)fail_memory(&error, "the result");
            return command_fail(&error);
        }
        puts(json);
        free(json);
    } else {
        print_text(&census->question, result);
    }
    int status = command_flush();
    if (status || !result->limit)
        return status;
    fprintf(stderr, "synchro: the census is incomplete; %s\n",
            census->options.checkpoint ? "the same command goes on from the checkpoint"
                                       : "with --checkpoint FILE, a later run can go on");
    return EXIT_LIMIT;
}
