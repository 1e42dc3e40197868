/* The operations, for the one file of each instruction set to compile with its own flags. */
#ifndef SYNCHRO_SETS_SIMD_ALL_H
#define SYNCHRO_SETS_SIMD_ALL_H

#include "sets/simd/mark.h"
#include "sets/simd/step.h"

#define SIMD_OPERATIONS(set, set_level)                                                            \
    { .name = (set), .level = (set_level), .step = block_step, .mark = block_mark }

#endif
