#include "device/cpu/cpu_batch.h"

#include "device/cpu/cpu_engine.h"
#include "device/cpu/tester.h"

#include <assert.h>
#include <string.h>

enum {
    TASKS_A_THREAD = 4, /* at least: more evens out the threads, with emptier blocks */
    /* A thread gathers at most this part of the batch for a branch at once. With less room, the
     * branch takes its sets in parts. */
    GATHERED_SHARE = 12,
    THREADS_AT_FULL_ROOM = 8,
    ALLOCATIONS = 8,
    /* End each share, since slicing reads past a set while another thread fills the next share. */
    SPARE_SETS = OVERREAD_LIMBS,
};

struct cpu_joiner {
    struct cpu_batch *batch;
    struct tester tester;
    struct join join;
};

/* Shares begin at whole blocks. */
static size_t share_room(size_t sets, size_t plants) {
    if (!sets && !plants)
        return 0;
    return ceil_div(sets + plants + SPARE_SETS, BLOCK_SETS) * BLOCK_SETS;
}

static size_t capacity_for(const struct batch_job *job, size_t sets) {
    size_t share = share_room(job->batch_sets, batch_most_plants(job));
    return MAX(share_room(sets, batch_plants(job, sets)), share);
}

static size_t plants_for(const struct batch_job *job, size_t capacity) {
    size_t shares = capacity / BLOCK_SETS;
    return batch_most_plants(job) + capacity / job->plant_period + shares * batch_plants(job, 0);
}

static size_t row_bytes(const struct batch_job *job, size_t capacity) {
    const struct trie *trie = &job->cores->trie;
    struct root_rows rows;
    root_rows_init(&rows, trie, capacity);
    return rows.branch_count * rows.pitch * ROW_BYTES;
}

size_t cpu_batch_bytes(const struct batch_job *job, size_t sets) {
    size_t capacity = capacity_for(job, sets);
    size_t limbs = capacity * job->root->limbs + OVERREAD_LIMBS + capacity / 64;
    size_t plant_bytes = sizeof(uint64_t) + 2 * sizeof(uint32_t);
    return limbs * sizeof(uint64_t) + row_bytes(job, capacity) +
           plants_for(job, capacity) * plant_bytes + (size_t)ALLOCATIONS * BUDGET_HEADER;
}

bool cpu_batch_open(struct cpu_batch *batch, const struct batch_job *job, size_t sets,
                    size_t threads) {
    struct budget *budget = job->search->budget;
    size_t capacity = capacity_for(job, sets);
    *batch = (struct cpu_batch){.job = *job,
                                .wanted_sets = sets,
                                .threads = threads,
                                .simd = core_simd_of(simd_select(job->search->tuning)),
                                .sets.limbs = job->root->limbs,
                                .most_plants = plants_for(job, capacity)};
    root_rows_init(&batch->rows, &job->cores->trie, capacity);
    batch->rows.bits = budget_alloc(budget, row_bytes(job, capacity), 1);
    batch->planted = budget_alloc(budget, capacity / 64, sizeof *batch->planted);
    struct plants *plants = &batch->plants;
    plants->found = budget_alloc(budget, batch->most_plants, sizeof *plants->found);
    plants->word_ids = budget_alloc(budget, batch->most_plants, sizeof *plants->word_ids);
    plants->places = budget_alloc(budget, batch->most_plants, sizeof *plants->places);
    return batch->rows.bits && batch->planted && plants->found && plants->word_ids &&
           plants->places && list_resize(&batch->sets, budget, capacity);
}

void cpu_batch_close(struct cpu_batch *batch) {
    struct budget *budget = batch->job.search->budget;
    list_free(&batch->sets, budget);
    budget_free(budget, batch->rows.bits);
    budget_free(budget, batch->planted);
    budget_free(budget, batch->plants.found);
    budget_free(budget, batch->plants.word_ids);
    budget_free(budget, batch->plants.places);
}

bool cpu_batch_has_room(const struct cpu_batch *batch, size_t sets, size_t plants) {
    return batch->sets.count + share_room(sets, plants) <= batch->sets.capacity &&
           batch->plants.count + plants <= batch->most_plants;
}

struct batch_share cpu_batch_reserve(struct cpu_batch *batch, size_t sets, size_t plants) {
    assert(cpu_batch_has_room(batch, sets, plants));
    struct batch_share share = {batch->sets.count, batch->plants.count};
    batch->sets.count += share_room(sets, plants);
    batch->plants.count += plants;
    return share;
}

void cpu_batch_empty(struct cpu_batch *batch) {
    batch->sets.count = 0;
    batch->plants.count = 0;
    batch->next_task = 0;
}

static size_t gathered_sets(const struct batch_job *job, size_t sets, size_t threads) {
    size_t shrinkage = GATHERED_SHARE * ceil_div(threads, THREADS_AT_FULL_ROOM);
    return share_room(capacity_for(job, sets) / shrinkage, (size_t)2 * BLOCK_SETS);
}

size_t cpu_joiner_bytes(const struct batch_job *job, size_t sets, size_t threads) {
    return sizeof(struct cpu_joiner) + tester_bytes(job) + (size_t)2 * BUDGET_HEADER +
           simd_join_bytes(&job->cores->trie, gathered_sets(job, sets, threads));
}

struct cpu_joiner *cpu_joiner_open(struct cpu_batch *batch) {
    const struct batch_job *job = &batch->job;
    const struct trie *trie = &job->cores->trie;
    struct cpu_joiner *joiner = budget_alloc(job->search->budget, 1, sizeof *joiner);
    if (!joiner)
        return NULL;
    double cached_bytes = tuned(job->search->tuning, &cpu_tunables[CPU_CACHE_BYTES]);
    joiner->batch = batch;
    joiner->join =
        (struct join){.trie = trie,
                      .sets = &batch->sets,
                      .rows = &batch->rows,
                      .most_sets = gathered_sets(job, batch->wanted_sets, batch->threads),
                      .cached_sets = (size_t)cached_bytes / (trie->limbs * sizeof(uint64_t)),
                      .check = tester_take,
                      .context = &joiner->tester};
    joiner->join.arena =
        budget_alloc(job->search->budget, simd_join_bytes(trie, joiner->join.most_sets), 1);
    if (tester_open(&joiner->tester, batch) && joiner->join.arena)
        return joiner;
    cpu_joiner_close(joiner);
    return NULL;
}

void cpu_joiner_close(struct cpu_joiner *joiner) {
    if (!joiner)
        return;
    struct budget *budget = joiner->batch->job.search->budget;
    tester_close(&joiner->tester);
    budget_free(budget, joiner->join.arena);
    budget_free(budget, joiner);
}

static void plant(struct cpu_batch *batch, struct batch_share share, size_t count,
                  const struct plants *plants) {
    size_t bytes = batch->sets.limbs * sizeof(uint64_t);
    for (size_t i = 0; i < plants->count; i++) {
        uint32_t place = (uint32_t)share.first_set + plants->places[i];
        uint64_t *set = list_at(&batch->sets, place);
        memmove(list_at(&batch->sets, share.first_set + count + i), set, bytes);
        memcpy(set, plants->sets + i * batch->sets.limbs, bytes);
        set_add(batch->planted, place);
        batch->plants.places[share.first_plant + i] = place;
        batch->plants.word_ids[share.first_plant + i] = plants->word_ids[i];
        batch->plants.found[share.first_plant + i] = NO_POSITION;
    }
}

/* Empty sets fill the last block up. They contain no forward set. */
void cpu_joiner_fill(struct cpu_joiner *joiner, struct batch_share share,
                     const struct set_list *sets, const struct plants *plants) {
    struct cpu_batch *batch = joiner->batch;
    size_t room = share_room(sets->count, plants->count);
    size_t bytes = sets->limbs * sizeof(uint64_t);
    memcpy(list_at(&batch->sets, share.first_set), sets->rows, sets->count * bytes);
    memset(list_at(&batch->sets, share.first_set + sets->count), 0, (room - sets->count) * bytes);
    memset(batch->planted + share.first_set / 64, 0, room / 8);
    plant(batch, share, sets->count, plants);
    size_t routed = room - MIN(room, SPARE_SETS);
    batch->simd->route(&joiner->join, share.first_set / BLOCK_SETS, routed);
}

enum batch_verdict cpu_joiner_run(struct cpu_joiner *joiner, struct batch_hit *hit) {
    struct cpu_batch *batch = joiner->batch;
    size_t blocks = batch->sets.count / BLOCK_SETS;
    size_t branches = batch->rows.branch_count + 1; /* with the rest */
    size_t runs = batch->threads > 1 ? ceil_div(TASKS_A_THREAD * batch->threads, branches) : 1;
    tester_begin(&joiner->tester);
    bool going = true;
    while (going) {
        size_t task = atomic_fetch_add(&batch->next_task, 1);
        if (task >= branches * runs)
            break;
        size_t run = task % runs;
        /* The rest meets every set, so it goes first. */
        uint32_t branch = (uint32_t)((task / runs + branches - 1) % branches);
        going = batch->simd->join(&joiner->join, branch, run * blocks / runs,
                                  (run + 1) * blocks / runs);
    }
    if (going && tester_finish(&joiner->tester))
        return BATCH_MISS;
    *hit = joiner->tester.hit;
    return hit->position == NO_POSITION ? BATCH_UNSETTLED : BATCH_HIT;
}
