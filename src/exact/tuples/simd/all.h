/* The kernels, for the one file of each instruction set to compile with its own flags. */
#ifndef SYNCHRO_EXACT_TUPLES_SIMD_ALL_H
#define SYNCHRO_EXACT_TUPLES_SIMD_ALL_H

#include "exact/tuples/simd/bins.h"
#include "exact/tuples/simd/images.h"
#include "exact/tuples/simd/triples.h"

#define TUPLE_KERNELS                                                                              \
    { .images = all_images, .far_triples = far_triples, .find = find, .rank = rank }

#endif
