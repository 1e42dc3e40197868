#include "cli/arguments.h"

#include "api/options.h"
#include "base/error.h"

#include <assert.h>
#include <string.h>

static void append(struct flag_list *list, struct listed_flag item) {
    assert(list->count < MOST_LISTED_FLAGS && item.index < MOST_FLAGS);
    list->items[list->count++] = item;
}

void arguments_list(const struct command_line *line, struct flag_list *list) {
    static const struct flag help = {"help", NULL, "show this help", 'h'};
    static const char *const headings[] = {[OPTIONS_METHOD] = "Method",
                                           [OPTIONS_RESOURCES] = "Resources",
                                           [OPTIONS_VARIANT] = "Variants of the problem",
                                           [OPTIONS_LONG_RUNS] = "Long runs"};
    list->count = 0;
    for (size_t i = 0; line->flags[i].name; i++)
        append(list, (struct listed_flag){line->flags[i], FLAG_OF_COMMAND, i, "Options"});
    append(list, (struct listed_flag){help, FLAG_HELP, 0, "Options"});
    for (const struct option_spec *spec = option_specs; spec->name; spec++) {
        struct flag flag = {spec->name, spec->value, spec->help, 0};
        if (line->option_groups & 1U << spec->group)
            append(list, (struct listed_flag){flag, FLAG_OF_SOLVER, 0, headings[spec->group]});
    }
}

static enum help_form help_form(const char *value) {
    if (!value)
        return HELP_TEXT;
    if (strcmp(value, "man") == 0)
        return HELP_MAN;
    if (strcmp(value, "bash") == 0)
        return HELP_BASH;
    return HELP_NONE;
}

struct parser {
    const struct command_line *line;
    struct flag_list known;
    char **next, **end; /* the arguments that are left */
    synchro_solver *solver;
    struct arguments *arguments;
    synchro_error *error;
};

#define misused(parser, ...)                                                                       \
    (error_set((parser)->error, SYNCHRO_ERROR_USAGE, __VA_ARGS__), PARSE_MISUSED)

/* NULL if the first `length` bytes of `name` stand for no flag, or for several. */
static const struct listed_flag *find_name(const struct parser *parser, const char *name,
                                           size_t length) {
    const struct listed_flag *longer = NULL;
    size_t longer_count = 0;
    for (size_t i = 0; i < parser->known.count; i++) {
        const struct listed_flag *item = &parser->known.items[i];
        if (strncmp(item->flag.name, name, length) != 0)
            continue;
        if (!item->flag.name[length])
            return item;
        longer = item;
        longer_count++;
    }
    if (parser->line->takes_prefixes && longer_count == 1)
        return longer;
    return NULL;
}

static const struct listed_flag *find_letter(const struct parser *parser, char letter) {
    for (size_t i = 0; i < parser->known.count; i++)
        if (parser->known.items[i].flag.letter == letter)
            return &parser->known.items[i];
    return NULL;
}

static enum parse_outcome take_help(struct parser *parser, const char *value) {
    parser->arguments->help = help_form(value);
    if (parser->arguments->help == HELP_NONE)
        return misused(parser, "--help takes no value but man or bash");
    return PARSE_DONE;
}

static enum parse_outcome keep_value(struct parser *parser, size_t index, const char *value) {
    struct arguments *arguments = parser->arguments;
    const struct flag *flag = &parser->line->flags[index];
    if (flag != parser->line->repeatable) {
        arguments->values[index] = value;
        return PARSE_DONE;
    }
    if (arguments->repeat_count == MOST_REPEATS)
        return misused(parser, "--%s is given more than %d times", flag->name, MOST_REPEATS);
    arguments->repeats[arguments->repeat_count++] = value;
    return PARSE_DONE;
}

/* `value` is what was attached to the flag, or NULL. */
static enum parse_outcome take_flag(struct parser *parser, const struct listed_flag *item,
                                    const char *value) {
    const struct flag *flag = &item->flag;
    if (item->kind == FLAG_HELP)
        return take_help(parser, value);
    if (!flag->value && value)
        return misused(parser, "--%s takes no value", flag->name);
    if (flag->value && !value) {
        if (parser->next == parser->end)
            return misused(parser, "--%s needs a value", flag->name);
        value = *parser->next++;
    }
    if (item->kind == FLAG_OF_COMMAND)
        return keep_value(parser, item->index, value ? value : "");
    if (synchro_solver_set(parser->solver, flag->name, value, parser->error))
        return PARSE_REFUSED;
    return PARSE_DONE;
}

/* --name, or --name=value. */
static enum parse_outcome take_name(struct parser *parser, const char *argument) {
    const char *name = argument + strlen("--");
    size_t length = strcspn(name, "=");
    const struct listed_flag *item = find_name(parser, name, length);
    if (!item)
        return misused(parser, "unknown option '%s'", argument);
    return take_flag(parser, item, name[length] ? name + length + 1 : NULL);
}

/* -q, or several switches as in -qv. The last letter may have a value: -qfFILE, -qf=FILE. */
static enum parse_outcome take_letters(struct parser *parser, const char *argument) {
    for (const char *letter = argument + 1;; letter++) {
        const struct listed_flag *item = find_letter(parser, *letter);
        if (!item)
            return misused(parser, "unknown option '-%s'", letter);
        const char *rest = letter + 1;
        if (!*rest)
            return take_flag(parser, item, NULL);
        if (*rest == '=')
            return take_flag(parser, item, rest + 1);
        if (item->flag.value)
            return take_flag(parser, item, rest);
        enum parse_outcome outcome = take_flag(parser, item, NULL);
        if (outcome != PARSE_DONE)
            return outcome;
    }
}

enum parse_outcome arguments_parse(const struct command_line *line, int argc, char **argv,
                                   synchro_solver *solver, struct arguments *arguments,
                                   synchro_error *error) {
    *arguments = (struct arguments){.operands = argv};
    struct parser parser = {.line = line,
                            .next = argv + 1,
                            .end = argv + argc,
                            .solver = solver,
                            .arguments = arguments,
                            .error = error};
    arguments_list(line, &parser.known);
    bool flags_ended = false;
    enum parse_outcome outcome = PARSE_DONE;
    while (outcome == PARSE_DONE && !arguments->help && parser.next < parser.end) {
        char *argument = *parser.next++;
        if (flags_ended || argument[0] != '-' || !argument[1])
            argv[arguments->operand_count++] = argument;
        else if (strcmp(argument, "--") == 0)
            flags_ended = true;
        else if (argument[1] == '-')
            outcome = take_name(&parser, argument);
        else
            outcome = take_letters(&parser, argument);
    }
    return outcome;
}
