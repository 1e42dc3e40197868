#include "cli/convert.h"

#include "cli/command.h"
#include "cli/inputs.h"
#include "formats/write.h"

enum { TO, FORMAT, LABELS };

static const struct flag flags[] = {
    [TO] = {"to", "FORMAT", "table (which has no names), dot or json", 0},
    [FORMAT] = FORMAT_FLAG,
    [LABELS] = LABELS_FLAG,
    {0},
};

static const struct command_line line = {
    .name = "convert",
    .usage = "Usage: synchro convert [FILE]... --to FORMAT\n\n"
             "Writes every automaton in the files to standard output, in another format.\n"
             "With no file, or with -, it reads standard input. The format of the input is\n"
             "detected from its content, unless --format names it.\n",
    .examples = "  synchro convert model.dot --to table > model.txt\n"
                "  synchro convert circuit.kiss2 --to json\n"
                "  synchro generate cerny --n 4 | synchro convert --to dot | dot -Tsvg > c4.svg\n",
    .flags = flags,
    .more_help = inputs_list_formats,
};

static int convert_record(const struct record *record, void *context) {
    const struct arguments *arguments = context;
    synchro_error error;
    synchro_code code = format_write(stdout, record->automaton, arguments->values[TO], &error);
    if (code && !ferror(stdout))
        return inputs_fail(record, &error);
    return command_flush();
}

int convert_command(int argc, char **argv) {
    struct arguments arguments;
    int status = command_parse(&line, argc, argv, NULL, &arguments);
    if (status != GO_ON)
        return status;
    const char *target = arguments.values[TO];
    synchro_error error;
    if (!target)
        return command_misuse(line.name, "convert needs --to table, --to dot or --to json");
    if (format_check_writable(target, &error))
        return command_misuse(line.name, "%s", error.message);

    struct inputs input = {.paths = arguments.operands,
                           .path_count = arguments.operand_count,
                           .format = arguments.values[FORMAT],
                           .labels = arguments.values[LABELS]};
    return inputs_run(&input, convert_record, &arguments);
}
