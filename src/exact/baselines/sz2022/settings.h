/* The tunables of sz2022, read once for each automaton. The table says what each one trades. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_SETTINGS_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_SETTINGS_H

#include "search/search.h"

struct sz_settings {
    bool beam, dfs, dfs_shortcut;
    double min_beam_size, max_beam_size, beam_exact_ratio;
    size_t reduce_min_n, reduce_list_size;
    size_t bfs_small_list_size, dfs_min_list_size;
    unsigned steps; /* a bit for each `enum step` that CalculateBestStep may choose */
    double history_growth, set_cost, dfs_set_cost_weight, dfs_check_cost_weight;
    size_t mark_min, device_mark_min, device_batch, device_least_pairs, trie_min, chunk;
    size_t dfs_duplicates_period, dfs_reduction_period, dfs_largest;
    double dfs_reduction_offspring;
};

struct sz_settings sz_settings_for(const struct search *search);

#endif
