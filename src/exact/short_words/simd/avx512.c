#include "exact/short_words/simd/far.h"
#include "exact/short_words/simd/step.h"

const struct suffix_simd suffix_simd_avx512 = {find_far_pairs, step_images};
