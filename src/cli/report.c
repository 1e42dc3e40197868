#include "cli/report.h"

#include "api/result.h"
#include "base/error.h"
#include "base/util.h"
#include "plan/names.h"

#include <inttypes.h>
#include <string.h>

/* More states than this say little on one line; JSON has them all. */
enum { MOST_TRACED = 40 };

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

cJSON *report_states_json(struct replay *replay) {
    replay_sort(replay);
    cJSON *states = cJSON_CreateArray();
    for (uint32_t i = 0; states && i < replay->count; i++) {
        cJSON *state = result_json_name(replay->goal->automaton->state_names, replay->states[i]);
        if (!cJSON_AddItemToArray(states, state)) {
            cJSON_Delete(states);
            return NULL;
        }
    }
    return states;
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
                          cJSON *into, synchro_error *error) {
    cJSON *trace = into ? cJSON_AddArrayToObject(into, "trace") : NULL;
    struct replay replay;
    synchro_code code = replay_begin(&replay, goal, error);
    while (!code && replay.blocked_at == ANY_STATE) {
        if (!into)
            print_step(&replay, word);
        else if (!trace || !cJSON_AddItemToArray(trace, report_states_json(&replay)))
            code = fail_memory(error, "the trace");
        if (replay.steps == length)
            break;
        replay_word(&replay, word + replay.steps, 1);
    }
    replay_end(&replay);
    return code;
}

synchro_code report_json(cJSON *json, synchro_error *error) {
    char *text = json ? cJSON_PrintUnformatted(json) : NULL;
    cJSON_Delete(json);
    if (!text)
        return fail_memory(error, "the result");
    puts(text);
    cJSON_free(text);
    return SYNCHRO_OK;
}
