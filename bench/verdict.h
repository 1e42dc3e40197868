/* The few figures that a sweep exists for, beside those of Szykuła and Zyzik's paper. */
#ifndef SYNCHRO_BENCH_VERDICT_H
#define SYNCHRO_BENCH_VERDICT_H

#include "study.h"

/* True for a sweep of exact columns over one generated family. */
bool verdict_suits(const struct study *study);

/* Prints to standard output. */
synchro_code verdict_print(const struct study *study, synchro_error *error);

#endif
