/* synchro-bench choice: `auto` against the best engine, on every family and variant. */
#ifndef SYNCHRO_BENCH_CHOICE_H
#define SYNCHRO_BENCH_CHOICE_H

#include "cli/arguments.h"

extern const struct command_line choice_line;

int choice_command(int argc, char **argv);

#endif
