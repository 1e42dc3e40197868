/* The operations, for the one file of each instruction set to compile with its own flags. */
#ifndef SYNCHRO_SETS_SIMD_ALL_H
#define SYNCHRO_SETS_SIMD_ALL_H

#include "sets/simd/cover.h"
#include "sets/simd/join.h"
#include "sets/simd/mark.h"
#include "sets/simd/refine.h"
#include "sets/simd/sieve.h"
#include "sets/simd/step.h"

#define SIMD_OPERATIONS(set)                                                                       \
    {                                                                                              \
        .name = (set), .step = block_step, .mark = block_mark, .join = batch_join,                 \
        .unite = rows_unite, .cover = images_cover, .sift = cores_sift, .refine = cores_refine     \
    }

#endif
