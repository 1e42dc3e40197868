#include "flags.h"

#include "base/error.h"
#include "base/quantity.h"
#include "cli/help.h"
#include "cli/inputs.h"
#include "plan/stages.h"

#include <inttypes.h>

static const double MOST_SECONDS = 1e9;

enum {
    SIZES,
    LETTERS,
    FAMILY,
    COUNT,
    SEED,
    LABELS,
    ENGINES,
    BEAM_SIZE,
    PEER,
    BACKEND,
    DEVICE,
    THREADS,
    MEMORY,
    TIME_LIMIT,
    BUDGET,
    PAPER,
    OUT,
    NO_FIGURES,
    SHARD,
    DRY_RUN
};

static const struct flag experiment_flags[] = {
    [SIZES] = {"n", "SIZES", "N, FROM:TO:STEP, or a list; xCOUNT may follow each", 0},
    [LETTERS] = {"k", "K", "letters (default: 2, or the family's own)", 0},
    [FAMILY] = {"family", "NAMES", "of `synchro generate`, each NAME or NAME=SIZES", 0},
    [COUNT] = {"count", "C", "automata of each size, or at most C of each file", 0},
    [SEED] = {"seed", "S", "default: 1", 0},
    [LABELS] = LABELS_FLAG,
    [ENGINES] = {"engines", "COLUMNS", "each METHOD[-parallel][:THREADS][@BACKEND[:DEVICE]]", 0},
    [BEAM_SIZE] = {"beam-size", "WIDTH", "for the method beam (default: n log2 n)", 0},
    [PEER] = {"peer", "PATH", "a built synchrowords, as one more column", 0},
    [BACKEND] = {"backend", "NAME", "auto, cpu, opencl or cuda; a list for `backends`", 0},
    [DEVICE] = {"device", "DEVICE", "as for `synchro solve`", 0},
    [THREADS] = {"threads", "T", "for each run", 0},
    [MEMORY] = {"memory", "SIZE", "for each run, such as 4G", 0},
    [TIME_LIMIT] = {"time-limit", "SECONDS", "for each run; 0 is none", 0},
    [BUDGET] = {"budget", "SECONDS", "for all runs together; 0 is none", 0},
    [PAPER] = {"paper", NULL, "the paper's protocol: 1000 automata a size, no limits", 0},
    [OUT] = {"out", "FILE", "the results (default: a name made from the settings)", 0},
    [NO_FIGURES] = {"no-figures", NULL, "after a sweep, only print the command that draws", 0},
    [SHARD] = {"shard", "I/M", "run share I of M, counted from 0", 0},
    [DRY_RUN] = {"dry-run", NULL, "say what would run, and stop", 0},
    {0},
};

static void list_stages(FILE *out, unsigned trait) {
    for (const struct stage *stage = stages; stage->name; stage++)
        if (stage->traits & trait)
            fprintf(out, " %s,", stage->name);
}

static void more_help(FILE *out) {
    fputs("\nMethods:\n  auto,", out);
    list_stages(out, STAGE_ENGINE);
    fputs(" peer\n ", out);
    list_stages(out, STAGE_HEURISTIC);
    fputs("\n  beam-adaptive, peer-beam\n", out);
    help_print_environment(out);
}

const struct command_line experiment_line = {
    .name = "sweep",
    .usage = "Usage: synchro-bench [EXPERIMENT] [OPTION]... [FILE]...\n\n"
             "Runs solvers on seeded automata, or on those in the files. The same command\n"
             "resumes. All experiments take these options, and differ in their defaults.\n",
    .examples = "  synchro-bench --n 250:395:5 --out sweep.jsonl      about 12 minutes\n"
                "  synchro-bench --n 50:150:25 --count 10             a quick look\n"
                "  synchro-bench compare tables.txt --peer ~/synchrowords\n"
                "  synchro-plots sweep.jsonl --tables-only            beside the paper\n",
    .flags = experiment_flags,
    .more_help = more_help,
    .takes_prefixes = true,
};

const struct command_line merge_line = {
    .name = "merge",
    .usage = "Usage: synchro-bench merge FILE... [--out FILE]\n\n"
             "Joins results of the same settings, lists the runs that are missing or doubled,\n"
             "and prints the summary. Of a doubled run it keeps the first record. The exit\n"
             "code is 3 if runs are missing.\n",
    .examples = "  synchro-bench merge shard-*.jsonl --out sweep.jsonl\n",
    .flags =
        (const struct flag[]){
            {"out", "FILE", "the joined results; an existing file is added to", 0}, {0}},
    .takes_prefixes = true,
};

const struct command_line micro_line = {
    .name = "micro",
    .usage = "Usage: synchro-bench micro [--n STATES] [--benchmark_OPTION]...\n\n"
             "Times preimages, the join and forward images on each back end, with the lists of\n"
             "a search on a random binary automaton. Google Benchmark's options apply.\n",
    .examples = "  synchro-bench micro --benchmark_filter=join --benchmark_out=micro.json\n",
    .flags = (const struct flag[]){{"n", "STATES", "of the automaton (default: 300)", 0}, {0}},
};

synchro_code flags_parse_line(const struct command_line *line, int argc, char **argv,
                              struct arguments *arguments, synchro_error *error) {
    synchro_error cause;
    if (arguments_parse(line, argc, argv, NULL, arguments, &cause) != PARSE_DONE)
        return fail(error, cause.code, "%s; try --help", cause.message);
    return SYNCHRO_OK;
}

/* Fills the fields that all commands have. */
static synchro_code parse(const struct command_line *line, int argc, char **argv,
                          struct arguments *arguments, struct flags *flags, synchro_error *error) {
    synchro_code code = flags_parse_line(line, argc, argv, arguments, error);
    if (code)
        return code;
    *flags = (struct flags){.help = arguments->help,
                            .files = arguments->operands,
                            .file_count = arguments->operand_count};
    return SYNCHRO_OK;
}

synchro_code flags_parse(struct flags *flags, int argc, char **argv, synchro_error *error) {
    struct arguments arguments;
    synchro_code code = parse(&experiment_line, argc, argv, &arguments, flags, error);
    if (code)
        return code;
    const char *const *values = arguments.values;
    flags->n = values[SIZES];
    flags->k = values[LETTERS];
    flags->family = values[FAMILY];
    flags->count = values[COUNT];
    flags->seed = values[SEED];
    flags->labels = values[LABELS];
    flags->engines = values[ENGINES];
    flags->beam_size = values[BEAM_SIZE];
    flags->peer = values[PEER];
    flags->backend = values[BACKEND];
    flags->device = values[DEVICE];
    flags->threads = values[THREADS];
    flags->memory = values[MEMORY];
    flags->time_limit = values[TIME_LIMIT];
    flags->budget = values[BUDGET];
    flags->paper = values[PAPER];
    flags->out = values[OUT];
    flags->no_figures = values[NO_FIGURES];
    flags->shard = values[SHARD];
    flags->dry_run = values[DRY_RUN];
    return SYNCHRO_OK;
}

synchro_code flags_parse_merge(struct flags *flags, int argc, char **argv, synchro_error *error) {
    struct arguments arguments;
    synchro_code code = parse(&merge_line, argc, argv, &arguments, flags, error);
    flags->out = arguments.values[0];
    return code;
}

synchro_code flags_parse_micro(struct flags *flags, int argc, char **argv, synchro_error *error) {
    struct arguments arguments;
    synchro_code code = parse(&micro_line, argc, argv, &arguments, flags, error);
    flags->n = arguments.values[0];
    return code;
}

synchro_code flag_integer(const char *name, const char *text, uint64_t least, uint64_t most,
                          uint64_t *value, synchro_error *error) {
    if (!text)
        return SYNCHRO_OK;
    if (!quantity_whole(text, least, most, value))
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "%s needs a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                    least, most, text);
    return SYNCHRO_OK;
}

synchro_code flag_seconds(const char *name, const char *text, double *value, synchro_error *error) {
    if (!text)
        return SYNCHRO_OK;
    double parsed = 0;
    if (!quantity_real(text, &parsed) || parsed < 0 || parsed > MOST_SECONDS)
        return fail(error, SYNCHRO_ERROR_USAGE, "%s needs a number of seconds, not '%s'", name,
                    text);
    *value = parsed;
    return SYNCHRO_OK;
}

int exit_with(const synchro_error *error) {
    fprintf(stderr, "synchro-bench: %s\n", error->message);
    bool usage = error->code == SYNCHRO_ERROR_USAGE || error->code == SYNCHRO_ERROR_INPUT;
    return usage ? EXIT_USAGE : EXIT_FAILED;
}
