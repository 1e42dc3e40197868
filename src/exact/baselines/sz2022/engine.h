/* The state of one run of sz2022, and the parts that Algorithm 1 calls. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_ENGINE_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_ENGINE_H

#include "exact/baselines/sz2022/mark.h"

/* The low bit of a breadth-first step is its direction. */
enum step { STEP_BFS, STEP_IBFS, STEP_BFS_NH, STEP_IBFS_NH, STEP_DFS };

struct sz_history {
    struct rows sets; /* H, sorted; without data once it has been given up */
    size_t reduced_count;
    double density;
};

/* The shares of a list that each reduction removed when it last ran. */
struct ratios {
    double dupl, self, hist;
};

struct sz_engine {
    struct bisearch both;
    struct sz_settings settings;
    struct marker marker;
    struct sz_history histories[2]; /* by direction */
    struct ratios ratios[2];
};

/* step.c */

/* Makes the side's history a copy of its list, if that fits. */
void sz_restart_history(struct sz_engine *engine, enum direction direction);
/* One of the four breadth-first cases. False, with the lists as they were, if memory ran out. */
bool sz_take_step(struct sz_engine *engine, enum step step);

/* decide.c */

double exp_mark(double a_size, double b_size, double a_density, double b_density);
/* While this holds, neither costs nor the upper bound have a say in the choice of step. */
bool sz_lists_are_small(const struct sz_engine *engine);
/* STEP_DFS also when no other step fits in memory. */
enum step calculate_best_step(const struct sz_engine *engine);

/* dfs.c */

/* BuildStaticTrie, then Algorithm 3. It settles the search. */
synchro_code sz_dfs(struct sz_engine *engine, synchro_error *error);

#endif
