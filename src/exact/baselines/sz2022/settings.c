#include "exact/baselines/sz2022/settings.h"

#include "exact/baselines/sz2022/sz2022.h"

#include <math.h>

enum {
    BEAM,
    MIN_BEAM_SIZE,
    MAX_BEAM_SIZE,
    BEAM_EXACT_RATIO,
    MIN_N,
    LIST_SIZE_THRESHOLD,
    DFS,
    DFS_SHORTCUT,
    DFS_MIN_LIST_SIZE,
    BFS_SMALL_LIST_SIZE,
    STEPS,
    HISTORY_GROWTH,
    SET_COST,
    DFS_SET_COST_WEIGHT,
    DFS_CHECK_COST_WEIGHT,
    MARK_MIN,
    DEVICE_MARK_MIN,
    DEVICE_BATCH,
    DEVICE_LEAST_PAIRS,
    TRIE_MIN,
    CHUNK,
    DFS_DUPLICATES_PERIOD,
    DFS_REDUCTION_PERIOD,
    DFS_REDUCTION_OFFSPRING,
    DFS_LARGEST,
};

const struct tunable sz2022_tunables[] = {
    [BEAM] = {"sz2022.beam", 1, 0, 1, "0 skips the beam, for a bound that is already good"},
    [MIN_BEAM_SIZE] = {"sz2022.min-beam-size", 0, 0, 1e18,
                       "the first beam pass (0: n log2 n): a better estimate, more time"},
    [MAX_BEAM_SIZE] = {"sz2022.max-beam-size", 0, 0, 1e18,
                       "the widest second pass (0: n^2 log2 n): shorter words, more time"},
    [BEAM_EXACT_RATIO] = {"sz2022.beam-exact-ratio", 0.01, 0, 1e9,
                          "the second beam pass's share of the exact search's work"},
    [MIN_N] = {"sz2022.min-n", 80, 0, 1e18, "fewest states for dropping unreachable ones"},
    [LIST_SIZE_THRESHOLD] = {"sz2022.list-size-threshold", 0, 0, 1e18,
                             "forward sets before states are dropped (0: 8nk): fewer states"},
    [DFS] = {"sz2022.dfs", 1, 0, 1, "0 stops with a lower bound when memory runs out"},
    [DFS_SHORTCUT] = {"sz2022.dfs-shortcut", 1, 0, 1,
                      "0 enters the depth-first phase only when memory runs out"},
    [DFS_MIN_LIST_SIZE] = {"sz2022.dfs-min-list-size", 8192, 0, 1e12,
                           "sets a depth-first level: better reductions, a shallower first round"},
    [BFS_SMALL_LIST_SIZE] = {"sz2022.bfs-small-list-size", 0, 0, 1e18,
                             "sets on each side before costs decide (0: 32n)"},
    [STEPS] = {"sz2022.steps", 31, 1, 31,
               "steps that costs may choose: 1 BFS, 2 IBFS, 4 and 8 without history, 16 DFS"},
    [HISTORY_GROWTH] = {"sz2022.history-growth", 3, 1, 1e9,
                        "growth of a history between reductions: fewer of them, more memory"},
    [SET_COST] = {"sz2022.set-cost", 512, 0, 1e9, "SetCost: making a set, in subset checks"},
    [DFS_SET_COST_WEIGHT] = {"sz2022.dfs-set-cost-weight", 0.25, 0, 1e9,
                             "DFSSetCostWeight: a later depth-first phase"},
    [DFS_CHECK_COST_WEIGHT] = {"sz2022.dfs-check-cost-weight", 0.25, 0, 1e9,
                               "DFSCheckCostWeight: a later depth-first phase"},
    [MARK_MIN] = {"sz2022.mark-min", 16, 2, 4096,
                  "MIN of MarkSupersets: less splitting, more brute force"},
    [DEVICE_MARK_MIN] = {"sz2022.device-mark-min", 1024, 2, 4096,
                         "MIN of MarkSupersets on a device: less host work, more brute force"},
    [DEVICE_BATCH] = {"sz2022.device-batch", 65536, 4, 1 << 24,
                      "sets gathered for one launch: fewer launches, more memory"},
    [DEVICE_LEAST_PAIRS] = {"sz2022.device-least-pairs", 1e5, 0, 1e18,
                            "pairs of sets that are worth a device: fewer small launches"},
    [TRIE_MIN] = {"sz2022.trie-min", 10, 1, 4096,
                  "MIN of the static trie: fewer nodes, more brute force"},
    [CHUNK] = {"sz2022.chunk", 65536, 1, 1 << 24,
               "sets that go down a trie together: fewer node visits, more cache misses"},
    [DFS_DUPLICATES_PERIOD] = {"sz2022.dfs-duplicates-period", 2, 1, 1e9,
                               "depth-first levels between removals of duplicates"},
    [DFS_REDUCTION_PERIOD] = {"sz2022.dfs-reduction-period", 3, 1, 1e9,
                              "depth-first levels between calls of MarkSubsets"},
    [DFS_REDUCTION_OFFSPRING] =
        {"sz2022.dfs-reduction-offspring", 1000, 0, 1e18,
         "descendants that a set must have for MarkSubsets to run: fewer calls"},
    [DFS_LARGEST] = {"sz2022.dfs-largest", 20000, 1, 1e9,
                     "C, the largest sets whose subsets go: shorter lists, a dearer reduction"},
    {0},
};

static double get(const struct search *search, int which) {
    return tuned(search->tuning, &sz2022_tunables[which]);
}

static double get_or(const struct search *search, int which, double formula) {
    return get(search, which) > 0 ? get(search, which) : formula;
}

struct sz_settings sz_settings_for(const struct search *search) {
    double n = search->question.automaton->states, k = search->question.automaton->letters;
    return (struct sz_settings){
        .beam = get(search, BEAM) > 0,
        .dfs = get(search, DFS) > 0,
        .dfs_shortcut = get(search, DFS) > 0 && get(search, DFS_SHORTCUT) > 0,
        .min_beam_size = get_or(search, MIN_BEAM_SIZE, n * log2(n)),
        .max_beam_size = get_or(search, MAX_BEAM_SIZE, n * n * log2(n)),
        .beam_exact_ratio = get(search, BEAM_EXACT_RATIO),
        .reduce_min_n = (size_t)get(search, MIN_N),
        .reduce_list_size = (size_t)get_or(search, LIST_SIZE_THRESHOLD, 8 * n * k),
        .bfs_small_list_size = (size_t)get_or(search, BFS_SMALL_LIST_SIZE, 32 * n),
        .dfs_min_list_size = (size_t)get(search, DFS_MIN_LIST_SIZE),
        .steps = (unsigned)get(search, STEPS),
        .history_growth = get(search, HISTORY_GROWTH),
        .set_cost = get(search, SET_COST),
        .dfs_set_cost_weight = get(search, DFS_SET_COST_WEIGHT),
        .dfs_check_cost_weight = get(search, DFS_CHECK_COST_WEIGHT),
        .mark_min = (size_t)get(search, MARK_MIN),
        .device_mark_min = (size_t)get(search, DEVICE_MARK_MIN),
        .device_batch = (size_t)get(search, DEVICE_BATCH),
        .device_least_pairs = (size_t)get(search, DEVICE_LEAST_PAIRS),
        .trie_min = (size_t)get(search, TRIE_MIN),
        /* Wide sets go in smaller chunks, so that one pass over a chunk stays short. */
        .chunk = (size_t)ceil(get(search, CHUNK) / ceil(n / 1024)),
        .dfs_duplicates_period = (size_t)get(search, DFS_DUPLICATES_PERIOD),
        .dfs_reduction_period = (size_t)get(search, DFS_REDUCTION_PERIOD),
        .dfs_reduction_offspring = get(search, DFS_REDUCTION_OFFSPRING),
        .dfs_largest = (size_t)get(search, DFS_LARGEST),
    };
}
