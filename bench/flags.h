/* The command line, as it was given. */
#ifndef SYNCHRO_BENCH_FLAGS_H
#define SYNCHRO_BENCH_FLAGS_H

#include "cli/arguments.h"

enum { EXIT_FAILED = 1, EXIT_USAGE = 2, EXIT_INCOMPLETE = 3 };

/* NULL for a flag that was not given. The strings are those of argv. */
struct flags {
    const char *n, *k, *count, *seed, *family, *labels, *engines, *beam_size, *peer;
    const char *backend, *device, *threads, *memory, *time_limit, *budget, *paper;
    const char *out, *no_figures, *shard, *dry_run;
    enum help_form help;
    char **files;
    int file_count;
};

/* Every experiment has the command line of `sweep`. */
extern const struct command_line experiment_line, merge_line, micro_line;

/* argv[0] is the name of the command. These move the operands to the front of argv. */
synchro_code flags_parse_line(const struct command_line *line, int argc, char **argv,
                              struct arguments *arguments, synchro_error *error);
synchro_code flags_parse(struct flags *flags, int argc, char **argv, synchro_error *error);
synchro_code flags_parse_merge(struct flags *flags, int argc, char **argv, synchro_error *error);
synchro_code flags_parse_micro(struct flags *flags, int argc, char **argv, synchro_error *error);

/* These leave `value` alone if `text` is NULL. */
synchro_code flag_integer(const char *name, const char *text, uint64_t least, uint64_t most,
                          uint64_t *value, synchro_error *error);
synchro_code flag_seconds(const char *name, const char *text, double *value, synchro_error *error);

/* Prints the message, and returns the exit code that goes with it. */
int exit_with(const synchro_error *error);

#endif
