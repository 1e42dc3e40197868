/* Divides the carried cores of some covers into parts, each of which gets an index of its own.
 *
 * A core belongs to the *cell* of its two lowest sliced states, and a part is a set of cells. The
 * lowest states are the likeliest, so a part is a few branches of the trie that all cores would
 * make, and the joins with all parts cost little more than one join with that trie. */
#ifndef SYNCHRO_CORES_PARTITION_H
#define SYNCHRO_CORES_PARTITION_H

#include "cores/packed.h"
#include "sets/table.h"

enum {
    MOST_PARTS = 32,
    CELL_SIDE = 64, /* states that differ by a multiple of it share their cells */
    CELLS = CELL_SIDE * CELL_SIDE,
};

struct partition {
    const struct table *table;
    const struct core_list *covers; /* in which the cores of a word follow each other */
    uint32_t carried;               /* letters */
    uint32_t sliced_states;
    uint32_t *first_cores; /* by word of the covers */
    uint8_t parts[CELLS];  /* by cell */
    size_t sizes[MOST_PARTS];
    uint32_t current; /* the part that is indexed */
};

/* NO_STATE stands for a state that the core does not have. */
static inline uint32_t partition_cell(uint32_t lowest, uint32_t second) {
    return lowest % CELL_SIDE * CELL_SIDE + second % CELL_SIDE;
}

/* Fills in `first_cores`, for so many words. False if the budget refuses. */
bool partition_find_words(struct partition *partition, uint64_t words, struct budget *budget);
/* Deals the cells, which hold `cell_sizes` cores, to `count` parts of about one size. */
void partition_deal(struct partition *partition, const size_t *cell_sizes, uint32_t count);
void partition_free(struct partition *partition, struct budget *budget);

/* Whether an image under this word contains a core of another part, and none of the current one. It
 * works by plain code, for the audit. */
bool partition_leaves_out(const struct partition *partition, uint32_t word_id,
                          const uint64_t *image);

#endif
