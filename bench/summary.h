/* A study's table: every column on every size or file. */
#ifndef SYNCHRO_BENCH_SUMMARY_H
#define SYNCHRO_BENCH_SUMMARY_H

#include "study.h"

#include <stdio.h>

void summary_print(const struct study *study, FILE *out);
/* Only its line on the automata that were left out and the runs that did not finish. */
void summary_print_counts(const struct study *study, FILE *out);

#endif
