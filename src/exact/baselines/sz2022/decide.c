/* CalculateBestStep: the five-way decision. docs/baselines.md gives our reading of the formulas. */
#include "exact/baselines/sz2022/engine.h"

#include "exact/baselines/estimate.h"

double exp_mark(double a_size, double b_size, double a_density, double b_density) {
    return b_size * exp_nvn(a_size, a_density, b_density);
}

/* The meet condition, on lists of these sizes that are as dense as the present ones. */
static double meet_cost(const struct sz_engine *engine, const double sizes[2]) {
    const struct bisearch_side *sides = engine->both.sides;
    return exp_mark(sizes[FORWARD], sizes[BACKWARD], sides[FORWARD].census.density,
                    sides[BACKWARD].census.density);
}

/* The depth-first phase over `levels` levels, starting from lists of these sizes. */
static double dfs_cost(const struct sz_engine *engine, const double sizes[2], double levels) {
    const struct sz_settings *settings = &engine->settings;
    double k = engine->both.action.letters, reduction_of_reduction = 1 / k;
    double f = fmax(1, k * (1 - engine->ratios[BACKWARD].dupl * reduction_of_reduction));
    double sets = settings->set_cost * settings->dfs_set_cost_weight * k / f * sizes[BACKWARD];
    return descendants(f, levels) *
           (sets + settings->dfs_check_cost_weight * meet_cost(engine, sizes));
}

/* The cost of one breadth-first step. It updates `sizes` to those expected after it. */
static double step_cost(const struct sz_engine *engine, enum step step, double sizes[2]) {
    enum direction direction = step & 1;
    const struct sz_history *history = &engine->histories[direction];
    struct ratios ratios = engine->ratios[direction];
    double density = engine->both.sides[direction].census.density, past = history->density;
    if (direction == BACKWARD) {
        density = 1 - density;
        past = 1 - past;
    }
    double size = engine->both.action.letters * sizes[direction];
    double cost = engine->settings.set_cost * size;
    size *= 1 - ratios.dupl;
    cost += exp_mark(size, size, density, density);
    size *= 1 - ratios.self;
    if (step < STEP_BFS_NH) {
        cost += exp_mark((double)history->sets.count, size, past, density);
        size *= 1 - ratios.hist;
    }
    sizes[direction] = size;
    return cost + meet_cost(engine, sizes);
}

static bool is_possible(const struct sz_engine *engine, enum step step) {
    enum direction direction = step & 1;
    if (step >= STEP_BFS_NH)
        return bisearch_affords(&engine->both, direction, 0);
    return engine->histories[direction].sets.data &&
           bisearch_affords(&engine->both, direction, row_bytes(engine->both.action.limbs));
}

static enum step cheapest(const double *costs, enum step last) {
    enum step best = STEP_DFS;
    double least = INFINITY;
    for (enum step step = STEP_BFS; step <= last; step++) {
        if (costs[step] < least) {
            best = step;
            least = costs[step];
        }
    }
    return best;
}

static enum step smaller_side(const struct sz_engine *engine) {
    const struct bisearch_side *sides = engine->both.sides;
    return sides[FORWARD].list.count < sides[BACKWARD].list.count ? STEP_BFS : STEP_IBFS;
}

bool sz_lists_are_small(const struct sz_engine *engine) {
    enum step step = smaller_side(engine);
    return engine->both.sides[step].list.count < engine->settings.bfs_small_list_size &&
           is_possible(engine, step);
}

enum step calculate_best_step(const struct sz_engine *engine) {
    if (sz_lists_are_small(engine))
        return smaller_side(engine);
    const struct bisearch *both = &engine->both;
    /* R - r, where r is the length that this iteration looks at. */
    double levels = (double)(bisearch_bound(both) - bisearch_length(both) - 1);
    double cost[STEP_DFS + 1], pred[STEP_DFS + 1];
    for (enum step step = STEP_BFS; step <= STEP_DFS; step++) {
        double sizes[2] = {(double)both->sides[FORWARD].list.count,
                           (double)both->sides[BACKWARD].list.count};
        cost[step] = pred[step] = INFINITY;
        if (!(engine->settings.steps >> step & 1))
            continue;
        if (step == STEP_DFS) {
            pred[step] = dfs_cost(engine, sizes, levels);
        } else if (is_possible(engine, step)) {
            cost[step] = step_cost(engine, step, sizes);
            pred[step] = cost[step] + dfs_cost(engine, sizes, levels - 1);
        }
    }
    bool dfs_is_far = pred[STEP_BFS_NH] >= pred[STEP_BFS] && pred[STEP_IBFS_NH] >= pred[STEP_IBFS];
    enum step greedy = cheapest(cost, STEP_IBFS);
    if (greedy != STEP_DFS && (dfs_is_far || !engine->settings.dfs_shortcut))
        return greedy;
    return engine->settings.dfs_shortcut ? cheapest(pred, STEP_DFS) : cheapest(cost, STEP_IBFS_NH);
}
