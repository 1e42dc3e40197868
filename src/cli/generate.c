#include "automaton/generate.h"
#include "cli/command.h"
#include "formats/write.h"

#include <stdio.h>

enum { STATES, LETTERS, COUNT, SEED, FIRST, FORMAT };

static const struct flag flags[] = {
    [STATES] = {"n", "N", "states", 'n'},
    [LETTERS] = {"k", "K", "letters (default: 2, or the family's own)", 'k'},
    [COUNT] = {"count", "C", "how many automata (default: 1)", 0},
    [SEED] = {"seed", "S", "gives the same automata on every platform (default: 0)", 0},
    [FIRST] = {"first", "I", "start at automaton I of the seed's sequence (default: 0)", 0},
    [FORMAT] = {"format", "FORMAT", "table (default), dot or json", 0},
    {0},
};

static void list_families(FILE *out) {
    fputs("\nFamilies:\n", out);
    for (const struct family *family = families; family->name; family++)
        fprintf(out, "  %-23s%s\n", family->name, family->about);
}

static const struct command_line line = {
    .name = "generate",
    .usage = "Usage: synchro generate FAMILY --n N [OPTION]...\n\n"
             "Writes automata of a family to standard output.\n",
    .examples = "  synchro generate cerny --n 10 | synchro solve\n"
                "  synchro generate random --n 300 --count 100 --seed 7 > many.txt\n",
    .flags = flags,
    .operand = "FAMILY",
    .more_help = list_families,
};

int generate_command(int argc, char **argv) {
    struct arguments arguments;
    int status = command_parse(&line, argc, argv, NULL, &arguments);
    if (status != GO_ON)
        return status;
    const char *const *values = arguments.values;
    if (arguments.operand_count != 1 || !values[STATES])
        return command_misuse(line.name, "generate needs one family and --n");
    uint64_t states = 0, letters = 0, count = 1, seed = 0, first = 0;
    if (!command_number(line.name, "--n", values[STATES], &states) ||
        !command_number(line.name, "--k", values[LETTERS], &letters) ||
        !command_number(line.name, "--count", values[COUNT], &count) ||
        !command_number(line.name, "--seed", values[SEED], &seed) ||
        !command_number(line.name, "--first", values[FIRST], &first))
        return EXIT_USAGE;
    if (!count)
        return command_misuse(line.name, "--count must be at least 1");

    synchro_error error = {0};
    automaton_check_size(states, values[LETTERS] ? letters : 1, &error);
    for (uint64_t i = 0; i < count && !error.code; i++) {
        synchro_automaton *automaton = synchro_automaton_generate(
            arguments.operands[0], (uint32_t)states, (uint32_t)letters, seed, first + i, &error);
        if (automaton)
            format_write(stdout, automaton, values[FORMAT] ? values[FORMAT] : "table", &error);
        synchro_automaton_free(automaton);
    }
    if (error.code == SYNCHRO_ERROR_USAGE)
        return command_misuse(line.name, "%s", error.message);
    return error.code && !ferror(stdout) ? command_fail(&error) : command_flush();
}
