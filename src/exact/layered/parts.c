#include "exact/layered/parts.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

enum {
    TASK_CORES = 1 << 19, /* carried ones */
    HELD_REFERENCES = 4 * MOST_ENDINGS,
};

/* One pass over the cores of the covers, in tasks. */
struct walk {
    struct search *search;
    const struct carrying *carrying;
    const struct partition *partition;
    size_t task_covers;
    /* While it counts. */
    atomic_size_t *cell_sizes;
    _Atomic uint64_t hash_sum;
    /* While it refers. */
    uint32_t *references;
    atomic_size_t written;
};

static void run_walk(struct walk *walk, void (*task)(void *context, size_t task, unsigned worker)) {
    walk->task_covers = ceil_div(TASK_CORES, walk->carrying->endings);
    size_t tasks = ceil_div(walk->carrying->covers.count, walk->task_covers);
    pool_for(walk->search->pool, tasks, task, walk);
}

/* A task has no cores once the search was stopped. */
static size_t task_end(const struct walk *walk, size_t task) {
    if (search_stopped(walk->search))
        return 0;
    return MIN((task + 1) * walk->task_covers, walk->carrying->covers.count);
}

/* A device lists the states of a core in another order than a thread does. */
static uint64_t hash_core(const struct core_list *covers, size_t core) {
    uint64_t states = 0;
    for (uint32_t i = 0; i < covers->guards_each * GUARD_STATES; i++)
        states += mix64(core_rows(covers, core)[i]);
    return mix64(mix64(states) + covers->word_ids[core]);
}

static void count_task(void *context, size_t task, unsigned worker) {
    struct walk *walk = context;
    const struct carrying *carrying = walk->carrying;
    (void)worker;
    uint32_t sizes[CELLS] = {0};
    uint64_t hash_sum = 0;
    size_t end = task_end(walk, task);
    for (size_t core = task * walk->task_covers; core < end; core++) {
        uint16_t cells[MOST_ENDINGS];
        carrying_cells(carrying, core, cells);
        for (uint32_t ending = 0; ending < carrying->endings; ending++)
            sizes[cells[ending]]++;
        hash_sum += hash_core(&carrying->covers, core);
    }
    walk->hash_sum += hash_sum;
    for (size_t cell = 0; cell < CELLS; cell++)
        walk->cell_sizes[cell] += sizes[cell];
}

/* Threads file their cores in any order, so the cores' hashes are only added up. */
static uint64_t count_and_deal(struct walk *walk, struct partition *partition, uint32_t parts) {
    run_walk(walk, count_task);
    size_t cell_sizes[CELLS];
    for (size_t cell = 0; cell < CELLS; cell++)
        cell_sizes[cell] = walk->cell_sizes[cell];
    partition_deal(partition, cell_sizes, parts);
    uint64_t fingerprint = walk->hash_sum;
    for (size_t cell = 0; cell < CELLS; cell++)
        fingerprint = mix64(fingerprint + cell_sizes[cell] * MOST_PARTS + partition->parts[cell]);
    return fingerprint;
}

bool parts_divide(const struct frame *frame, const struct shape *shape,
                  const struct core_list *covers, struct partition *partition,
                  uint64_t *fingerprint) {
    struct search *search = frame->search;
    *partition = (struct partition){.table = &frame->table,
                                    .covers = covers,
                                    .carried = shape->carried,
                                    .sliced_states = 64 * frame->guard_limbs};
    uint64_t words = word_count(frame->table.letters, shape->steps - shape->carried);
    if (!partition_find_words(partition, words, search->budget))
        return false;
    struct carrying carrying;
    struct walk walk = {.search = search, .carrying = &carrying};
    walk.cell_sizes = budget_alloc(search->budget, CELLS, sizeof *walk.cell_sizes);
    bool fits = carrying_open(&carrying, frame, shape, covers) && walk.cell_sizes;
    if (fits)
        *fingerprint = count_and_deal(&walk, partition, shape->parts);
    budget_free(search->budget, walk.cell_sizes);
    carrying_close(&carrying, search->budget);
    return fits && !search_stopped(search);
}

static void file_references(struct walk *walk, const uint32_t *references, size_t count) {
    size_t first = atomic_fetch_add(&walk->written, count);
    assert(first + count <= walk->partition->sizes[walk->partition->current]);
    memcpy(walk->references + first, references, count * sizeof *references);
}

static void refer_task(void *context, size_t task, unsigned worker) {
    struct walk *walk = context;
    const struct carrying carrying = *walk->carrying;
    const uint8_t *parts = walk->partition->parts;
    const uint32_t wanted = walk->partition->current;
    (void)worker;
    uint32_t held[HELD_REFERENCES];
    size_t count = 0;
    size_t end = task_end(walk, task);
    for (size_t core = task * walk->task_covers; core < end; core++) {
        uint16_t cells[MOST_ENDINGS];
        carrying_cells(walk->carrying, core, cells);
        for (uint32_t first = 0; first < carrying.endings; first += 64) {
            uint64_t chosen = 0;
            for (uint32_t ending = MIN(first + 64, carrying.endings); ending-- > first;)
                chosen = 2 * chosen + (parts[cells[ending]] == wanted);
            uint32_t reference = (uint32_t)core << carrying.ending_bits | first;
            for (; chosen; chosen &= chosen - 1)
                held[count++] = reference + (uint32_t)__builtin_ctzll(chosen);
        }
        if (count + carrying.endings > HELD_REFERENCES) {
            file_references(walk, held, count);
            count = 0;
        }
    }
    file_references(walk, held, count);
}

void parts_refer(struct search *search, const struct carrying *carrying,
                 const struct partition *partition, uint32_t *references) {
    struct walk walk = {.search = search, .carrying = carrying, .partition = partition};
    walk.references = references;
    run_walk(&walk, refer_task);
    assert(search_stopped(search) || walk.written == partition->sizes[partition->current]);
}
