#include "census/simd/solve.h"

const batch_solver batch_solver_avx2 = solve_batch;
