#include "census/simd/solve.h"

const batch_solver batch_solver_avx512 = solve_batch;
