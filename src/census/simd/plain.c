#include "census/simd/solve.h"

const batch_solver batch_solver_plain = solve_batch;
