#include "api/result_json.h"
#include "api/solver.h"
#include "base/error.h"
#include "cli/command.h"
#include "cli/report.h"
#include "formats/text.h"
#include "plan/names.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { WORD, WORD_FILE, NUMBERS, INDEX, JSON, TRACE, FORMAT, LABELS };
enum { MOST_SHOWN = 40 };

static const struct flag flags[] = {
    [WORD] = {"word", "LETTERS", "names or numbers, between spaces or commas", 0},
    [WORD_FILE] = {"word-file", "FILE", "read the word from a file", 0},
    [NUMBERS] = {"numbers", NULL, "read the word as numbers, even if letters are named so", 0},
    [INDEX] = {"index", "I", "check automaton I of each file only; the first is 0", 0},
    [JSON] = {"json", NULL, "one JSON object a line", 0},
    [TRACE] = {"trace", NULL, "show the set of states after each letter", 0},
    [FORMAT] = FORMAT_FLAG,
    [LABELS] = LABELS_FLAG,
    {0},
};

static const struct command_line line = {
    .name = "verify",
    .usage = "Usage: synchro verify [OPTION]... [FILE]... --word LETTERS\n\n"
             "Replays a word on every automaton and says where the states end up. The exit\n"
             "code is 4 if it does not reset one of them.\n",
    .examples = "  synchro verify cerny.txt --word \"1 0 0 0 1 0 0 0 1\"\n"
                "  synchro verify model.dot --word 'close \"time out\"' --to closed --trace\n"
                "  synchro verify many.txt --index 3 --word-file word.txt\n",
    .flags = flags,
    .more_help = inputs_list_formats,
    .option_groups = 1U << OPTIONS_VARIANT,
};

struct verify_session {
    const struct options *options;
    const char *const *values;
    const char *word;
    uint64_t index, checked;
};

static void print_verdict(struct replay *replay, const struct name_list *word) {
    const struct goal *goal = replay->goal;
    char *const *names = goal->automaton->state_names;
    enum verdict verdict = replay_verdict(replay);
    static const char *const openings[2][2] = {{"does not reset", "resets"},
                                               {"is not mortal", "is mortal"}};
    printf("  the word of %zu letter%s %s: ", word->count, word->count == 1 ? "" : "s",
           openings[goal->mortal][verdict == VERDICT_RESETS]);
    if (verdict == VERDICT_BLOCKED) {
        printf("at step %" PRIu64 ", letter ", replay->steps + 1);
        names_write(stdout, goal->automaton->letter_names, word->items[replay->steps]);
        printf(" is undefined on state ");
        names_write(stdout, names, (uint32_t)replay->blocked_at);
    } else if (!replay->count) {
        printf("no state survives");
    } else if (replay->count == 1) {
        printf("it ends in state ");
        names_write(stdout, names, replay->states[0]);
    } else {
        printf("it ends in %" PRIu32 " states ", replay->count);
        report_states(replay, MOST_SHOWN);
    }
    if (verdict == VERDICT_WRONG_STATE) {
        printf(", not in ");
        names_write(stdout, names, (uint32_t)goal->to);
    }
    putchar('\n');
}

static void verdict_json(struct json_line *json, const struct record *record, struct replay *replay,
                         uint64_t length) {
    result_json_head(json, record->source, record->index);
    json_line_raw(json, ",\"length\":");
    json_line_number(json, length);
    json_line_raw(json, ",\"resets\":");
    json_line_raw(json, replay_verdict(replay) == VERDICT_RESETS ? "true" : "false");
    json_line_raw(json, ",\"applied\":");
    json_line_number(json, replay->steps);
    json_line_raw(json, ",\"final_states\":");
    report_states_json(replay, json);
    if (replay->blocked_at != ANY_STATE) {
        json_line_raw(json, ",\"undefined_on\":");
        result_json_name(json, record->automaton->state_names, (uint32_t)replay->blocked_at);
    }
    result_json_notes(json, record->notes);
}

static synchro_code print_replay(const struct verify_session *s, const struct record *record,
                                 struct replay *replay, const struct name_list *word,
                                 synchro_error *error) {
    struct json_line text = {0};
    struct json_line *json = s->values[JSON] ? &text : NULL;
    if (json) {
        verdict_json(json, record, replay, word->count);
    } else {
        report_heading(record, replay->goal);
        print_verdict(replay, word);
    }
    synchro_code code = SYNCHRO_OK;
    if (s->values[TRACE])
        code = report_trace(replay->goal, word->items, word->count, json, error);
    if (json && !code)
        code = report_json(json, error);
    free(text.text);
    return code;
}

static synchro_code read_word(const struct verify_session *s, const synchro_automaton *automaton,
                              struct name_list *word, synchro_error *error) {
    enum name_kind kind = s->values[NUMBERS] ? NAMES_LETTER_NUMBERS : NAMES_LETTERS;
    synchro_code code = names_parse(automaton, kind, s->word, word, error);
    struct name_list numbers;
    if (code || !automaton->letter_names ||
        names_parse(automaton, NAMES_LETTER_NUMBERS, s->word, &numbers, NULL))
        return code;
    if (numbers.count != word->count ||
        memcmp(numbers.items, word->items, word->count * sizeof *word->items) != 0)
        fputs("synchro: warning: the word was read as names; --numbers reads another one\n",
              stderr);
    free(numbers.items);
    return SYNCHRO_OK;
}

static int verify_record(const struct record *record, void *context) {
    struct verify_session *s = context;
    if (s->values[INDEX] && record->index != s->index)
        return EXIT_ANSWERED;
    s->checked++;
    synchro_error error;
    struct goal goal;
    struct name_list word = {0};
    struct replay replay = {0};
    synchro_code code = goal_init(&goal, record->automaton, &s->options->goal, &error);
    code = code ? code : read_word(s, record->automaton, &word, &error);
    code = code ? code : replay_begin(&replay, &goal, &error);
    if (!code) {
        replay_word(&replay, word.items, word.count);
        code = print_replay(s, record, &replay, &word, &error);
    }
    int status = code ? inputs_fail(record, &error) : command_flush();
    if (!code && !status && replay_verdict(&replay) != VERDICT_RESETS)
        status = EXIT_NOT_RESET;
    replay_end(&replay);
    free(word.items);
    goal_free(&goal);
    return status;
}

static int verify_all(synchro_solver *solver, const struct arguments *arguments) {
    const struct options *options = &solver->options;
    const char *const *values = arguments->values;
    struct verify_session session = {.options = options, .values = values, .word = values[WORD]};
    if (!values[WORD] == !values[WORD_FILE])
        return command_misuse(line.name, "give either --word or --word-file");
    if (!command_number(line.name, "--index", values[INDEX], &session.index))
        return EXIT_USAGE;
    synchro_error error;
    char *loaded = NULL;
    if (options_check(options, &error) ||
        (values[WORD_FILE] && !(session.word = loaded = text_load(values[WORD_FILE], &error))))
        return command_fail(&error);
    struct inputs input = {.paths = arguments->operands,
                           .path_count = arguments->operand_count,
                           .format = values[FORMAT],
                           .labels = values[LABELS],
                           .solver = solver};
    int status = inputs_run(&input, verify_record, &session);
    free(loaded);
    if (!status && !session.checked)
        return command_misuse(line.name, "the input has no automaton #%" PRIu64, session.index);
    return status;
}

int verify_command(int argc, char **argv) {
    return command_with_solver(&line, argc, argv, verify_all);
}
