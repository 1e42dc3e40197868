#include "cores/partition.h"

#include "base/util.h"
#include "cores/cores.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

bool partition_find_words(struct partition *partition, uint64_t words, struct budget *budget) {
    const struct core_list *covers = partition->covers;
    partition->first_cores = budget_alloc(budget, words, sizeof *partition->first_cores);
    if (!partition->first_cores)
        return false;
    for (size_t core = covers->count; core--;)
        partition->first_cores[covers->word_ids[core]] = (uint32_t)core;
    return true;
}

void partition_free(struct partition *partition, struct budget *budget) {
    budget_free(budget, partition->first_cores);
    partition->first_cores = NULL;
}

/* Some cells in a row that go to one part. */
struct lot {
    size_t size;
    uint16_t first, count;
};

static int larger_first(const void *a, const void *b) {
    const struct lot *x = a, *y = b;
    if (x->size != y->size)
        return x->size > y->size ? -1 : 1;
    return x->first - y->first;
}

static size_t sum_of(const size_t *sizes, size_t count) {
    size_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += sizes[i];
    return sum;
}

/* The cells of one lowest state stay together, unless they would fill half of a part. */
static size_t list_lots(const size_t *cell_sizes, uint32_t parts, struct lot *lots) {
    size_t share = sum_of(cell_sizes, CELLS) / parts;
    size_t count = 0;
    for (size_t first = 0; first < CELLS; first += CELL_SIDE) {
        size_t step = 2 * sum_of(cell_sizes + first, CELL_SIDE) > share ? 1 : CELL_SIDE;
        for (size_t cell = first; cell < first + CELL_SIDE; cell += step)
            lots[count++] =
                (struct lot){sum_of(cell_sizes + cell, step), (uint16_t)cell, (uint16_t)step};
    }
    return count;
}

/* A core costs the join more in a small branch than in a large one, so each part gets some of both.
 */
void partition_deal(struct partition *partition, const size_t *cell_sizes, uint32_t count) {
    assert(count >= 1 && count <= MOST_PARTS);
    struct lot lots[CELLS];
    size_t lot_count = list_lots(cell_sizes, count, lots);
    qsort(lots, lot_count, sizeof *lots, larger_first);
    memset(partition->sizes, 0, sizeof partition->sizes);
    for (const struct lot *lot = lots; lot < lots + lot_count; lot++) {
        uint32_t smallest = 0;
        for (uint32_t part = 1; part < count; part++)
            if (partition->sizes[part] < partition->sizes[smallest])
                smallest = part;
        partition->sizes[smallest] += lot->size;
        memset(partition->parts + lot->first, (int)smallest, lot->count);
    }
}

/* The part of a core under the letters of an ending; or MOST_PARTS if it is not inside the image.
 */
static uint32_t part_within(const struct partition *partition, size_t core, const uint32_t *ending,
                            const uint64_t *image) {
    const uint16_t *rows = core_rows(partition->covers, core);
    uint32_t lowest = NO_STATE;
    uint32_t second = NO_STATE;
    for (uint32_t i = 0; i < partition->covers->guards_each * GUARD_STATES; i++) {
        if (rows[i] == GUARD_PADDING)
            continue;
        uint32_t state = guard_state(rows[i]);
        for (uint32_t step = 0; step < partition->carried; step++)
            state = table_map(partition->table, ending[step])[state];
        if (!set_has(image, state))
            return MOST_PARTS;
        if (state >= partition->sliced_states || state == lowest)
            continue;
        second = MIN(second, MAX(state, lowest));
        lowest = MIN(lowest, state);
    }
    return partition->parts[partition_cell(lowest, second)];
}

bool partition_leaves_out(const struct partition *partition, uint32_t word_id,
                          const uint64_t *image) {
    const struct core_list *covers = partition->covers;
    uint32_t letters = partition->table->letters;
    uint64_t endings = word_count(letters, partition->carried);
    uint32_t ending[CORES_MAX_DEPTH];
    word_spell(word_id % endings, letters, partition->carried, ending);
    uint64_t head = word_id / endings;
    bool is_elsewhere = false;
    size_t core = partition->first_cores[head];
    for (; core < covers->count && covers->word_ids[core] == head; core++) {
        uint32_t part = part_within(partition, core, ending, image);
        if (part == partition->current)
            return false;
        is_elsewhere |= part < MOST_PARTS;
    }
    return is_elsewhere;
}
