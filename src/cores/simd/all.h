/* The operations, for the one file of each instruction set to compile with its own flags. */
#ifndef SYNCHRO_CORES_SIMD_ALL_H
#define SYNCHRO_CORES_SIMD_ALL_H

#include "cores/simd/cover.h"
#include "cores/simd/join.h"
#include "cores/simd/refine.h"
#include "cores/simd/sieve.h"

#define CORE_SIMD_OPERATIONS                                                                       \
    {                                                                                              \
        .route = batch_route, .join = batch_join, .unite = rows_unite, .cover = images_cover,      \
        .sift = cores_sift, .refine = cores_refine                                                 \
    }

#endif
