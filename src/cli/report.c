#include "cli/report.h"

#include "api/result_json.h"
#include "base/duration.h"
#include "base/error.h"
#include "base/util.h"
#include "plan/names.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* More states than this say little on one line; JSON has them all. */
enum { MOST_TRACED = 40 };
/* The text of a longer line is given back, so that the next search can have its memory. */
enum { MOST_KEPT_BYTES = 64 << 10 };

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

static void print_state(const struct goal *goal, uint32_t state) {
    names_write(stdout, goal->automaton->state_names, state);
}

void report_heading(const struct record *record, const struct goal *goal) {
    static const char *const modes[] = {
        [UNDEFINED_CAREFUL] = "careful, so the word takes none of them",
        [UNDEFINED_STAY] = "stay, so they are self-loops",
        [UNDEFINED_DROP] = "drop, so states die on them, but one must survive"};
    uint32_t n = goal->automaton->states, k = goal->automaton->letters;
    printf("%s #%" PRIu64 ": %" PRIu32 " state%s, %" PRIu32 " letter%s\n",
           strcmp(record->source, "-") == 0 ? "standard input" : record->source, record->index, n,
           plural(n), k, plural(k));
    if (goal->partial && !goal->mortal)
        printf("  undefined transitions: %s\n", modes[goal->undefined]);
    if (goal->from) {
        printf("  from:");
        for (uint32_t q = 0; q < n; q++) {
            if (goal->from[q]) {
                putchar(' ');
                print_state(goal, q);
            }
        }
        putchar('\n');
    }
    if (goal->to != ANY_STATE) {
        printf("  to: ");
        print_state(goal, (uint32_t)goal->to);
        putchar('\n');
    }
}

static void print_bounds(const synchro_result *result, const char *kind) {
    printf("  shortest %s word: ", kind);
    if (result->status == SYNCHRO_OPTIMAL) {
        printf("%" PRIu64 " letter%s (optimal)\n", result->upper, plural(result->upper));
        return;
    }
    if (result->word)
        printf("%" PRIu64 " to %" PRIu64 " letters", result->lower, result->upper);
    else
        printf("at least %" PRIu64 " letter%s, if there is one", result->lower,
               plural(result->lower));
    if (!result->limit)
        puts(" (not proved optimal)");
    else if (strcmp(result->limit, "cancelled") == 0)
        puts(" (interrupted)");
    else
        printf(" (stopped by the %s limit)\n", result->limit);
}

void report_result(const synchro_result *result, const struct goal *goal) {
    if (result->status == SYNCHRO_NOT_SYNCHRONIZING)
        printf("  %s: %s\n", goal->mortal ? "no mortal word" : "not synchronizing",
               result->reason ? result->reason : "no word exists");
    else
        print_bounds(result, goal->mortal ? "mortal" : "reset");
    if (result->seconds_left >= 1)
        printf("  time left: about %s\n", duration_format(result->seconds_left).text);
    if (result->word) {
        printf(result->upper ? "  word:" : "  word: (empty)");
        for (uint64_t i = 0; i < result->upper; i++) {
            putchar(' ');
            names_write(stdout, goal->automaton->letter_names, result->word[i]);
        }
        putchar('\n');
    }
    if (result_of(result)->final_state >= 0) {
        printf("  ends in state: ");
        print_state(goal, (uint32_t)result_of(result)->final_state);
        putchar('\n');
    }
    printf("  engine %s on %s, %u thread%s, %.3f s", result->engine, result->backend,
           result->threads, plural(result->threads), result->seconds);
    if (result_of(result)->ranks > 1)
        printf(", %u ranks", result_of(result)->ranks);
    puts(result_of(result)->resumed ? ", resumed" : "");
}

void report_states(struct replay *replay, uint32_t most) {
    replay_sort(replay);
    putchar('{');
    for (uint32_t i = 0; i < MIN(most, replay->count); i++) {
        fputs(i ? ", " : "", stdout);
        print_state(replay->goal, replay->states[i]);
    }
    fputs(replay->count > most ? ", ...}" : "}", stdout);
}

void report_states_json(struct replay *replay, struct json_line *line) {
    replay_sort(replay);
    json_line_raw(line, "[");
    for (uint32_t i = 0; i < replay->count; i++) {
        if (i)
            json_line_raw(line, ",");
        result_json_name(line, replay->goal->automaton->state_names, replay->states[i]);
    }
    json_line_raw(line, "]");
}

static void print_step(struct replay *replay, const uint32_t *word) {
    printf("  %4" PRIu64 ". ", replay->steps);
    if (replay->steps)
        names_write(stdout, replay->goal->automaton->letter_names, word[replay->steps - 1]);
    printf("%s %" PRIu32 " state%s ", replay->steps ? " ->" : "start:", replay->count,
           plural(replay->count));
    report_states(replay, MOST_TRACED);
    putchar('\n');
}

synchro_code report_trace(const struct goal *goal, const uint32_t *word, uint64_t length,
                          struct json_line *into, synchro_error *error) {
    struct replay replay;
    synchro_code code = replay_begin(&replay, goal, error);
    while (!code && replay.blocked_at == ANY_STATE) {
        if (into) {
            json_line_raw(into, replay.steps ? "," : ",\"trace\":[");
            report_states_json(&replay, into);
        } else {
            print_step(&replay, word);
        }
        if (replay.steps == length)
            break;
        replay_word(&replay, word + replay.steps, 1);
    }
    if (into)
        json_line_raw(into, "]");
    replay_end(&replay);
    return code;
}

synchro_code report_json(struct json_line *line, synchro_error *error) {
    json_line_raw(line, "}\n");
    if (line->failed)
        return fail_memory(error, "the result");
    fwrite(line->text, 1, line->length, stdout);
    line->length = 0;
    if (line->capacity > MOST_KEPT_BYTES) {
        free(line->text);
        *line = (struct json_line){0};
    }
    return SYNCHRO_OK;
}
