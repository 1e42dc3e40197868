/* One letter synchronizes just if its graph is a tree with a loop at the root, and the threshold is
 * the height of that tree. */
#include "census/unary.h"

#include "census/size.h"

/* By the number of nodes. A tree is a root over a multiset of trees that are lower by one. */
static void raise_trees(unsigned n, uint64_t *trees) {
    uint64_t forests[UNARY_MOST_STATES] = {1};
    for (unsigned nodes = 1; nodes < n; nodes++) {
        for (unsigned size = 1; size <= nodes; size++)
            for (unsigned taken = size; taken <= nodes; taken += size)
                forests[nodes] += size * trees[size] * forests[nodes - taken];
        forests[nodes] /= nodes;
    }
    memcpy(trees + 1, forests, n * sizeof *trees);
}

static void count_trees(unsigned n, struct census_counts *tally) {
    uint64_t trees[UNARY_MOST_STATES + 1] = {0};
    for (unsigned height = 0; height < n; height++) {
        uint64_t lower = trees[n];
        raise_trees(n, trees);
        tally->thresholds[height] += trees[n] - lower;
    }
}

/* Beyer and Hedetniemi's successor of a tree, given by the depths of its nodes in preorder. Heights
 * never rise. False after the last. */
static bool next_tree(unsigned n, uint8_t *depths) {
    unsigned last = n - 1;
    while (last && depths[last] < 2)
        last--;
    if (!last)
        return false;
    unsigned parent = last;
    while (parent && depths[parent] >= depths[last])
        parent--;
    for (unsigned node = last; node < n; node++)
        depths[node] = depths[node - (last - parent)];
    return true;
}

static void describe_tree(unsigned n, const uint8_t *depths, uint8_t *record) {
    uint8_t latest_at[UNARY_MOST_STATES] = {0};
    record[0] = 0;
    for (unsigned node = 1; node < n; node++) {
        record[1 + node] = latest_at[depths[node] - 1];
        latest_at[depths[node]] = (uint8_t)node;
        if (depths[node] > record[0])
            record[0] = depths[node];
    }
}

static enum census_outcome list_trees(const struct census_question *question, struct pile *listed,
                                      struct budget *budget, struct watch watch) {
    unsigned n = question->states;
    uint8_t depths[UNARY_MOST_STATES] = {0};
    for (unsigned node = 0; node < n; node++)
        depths[node] = (uint8_t)node;
    uint8_t record[MOST_LISTED_BYTES] = {0};
    do {
        describe_tree(n, depths, record);
        if (record[0] < question->min_length)
            break;
        if (!pile_append(listed, budget, record, listed_bytes(question)))
            return OUTCOME_NO_MEMORY;
        if (watch.stops(watch.context))
            return OUTCOME_STOPPED;
    } while (next_tree(n, depths));
    return OUTCOME_DONE;
}

enum census_outcome unary_census(const struct census_question *question,
                                 struct census_counts *tally, struct pile *listed,
                                 struct budget *budget, struct watch watch) {
    if (question->strongly_connected && question->states > 1) {
        tally->automata++; /* the cycle */
        return OUTCOME_DONE;
    }
    tally->automata += size_count(question->states, 1);
    count_trees(question->states, tally);
    if (!question->lists)
        return OUTCOME_DONE;
    return list_trees(question, listed, budget, watch);
}
