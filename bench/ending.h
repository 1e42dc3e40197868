/* What a study prints and writes once its runs are over. */
#ifndef SYNCHRO_BENCH_ENDING_H
#define SYNCHRO_BENCH_ENDING_H

#include "study.h"

/* A sweep ends with its verdict, and has its table and figures beside `results`. Without `draws`
 * it prints the command for the figures. Any other study ends with its table. */
synchro_code ending_print(const struct study *study, const char *results, bool draws,
                          synchro_error *error);

#endif
