#include "device/cpu/tester.h"

#include "device/cpu/cpu_engine.h"

size_t tester_bytes(const struct batch_job *job) {
    return job->cores->sieve.count ? simd_scratch_bytes(job->root->limbs) + BUDGET_HEADER : 0;
}

bool tester_open(struct tester *tester, const struct cpu_batch *batch) {
    const struct batch_job *job = &batch->job;
    tester->batch = batch;
    tester->least_sifted = (size_t)tuned(job->search->tuning, &cpu_tunables[CPU_SIFT]);
    if (!job->cores->sieve.count)
        return true;
    tester->sift_scratch =
        budget_alloc(job->search->budget, simd_scratch_bytes(job->root->limbs), 1);
    return tester->sift_scratch;
}

void tester_close(struct tester *tester) {
    budget_free(tester->batch->job.search->budget, tester->sift_scratch);
}

void tester_begin(struct tester *tester) {
    tester->hit.position = NO_POSITION;
    tester->waiting = 0;
}

static bool may_go_on(const struct tester *tester) {
    const struct batch_job *job = &tester->batch->job;
    return tester->hit.position == NO_POSITION && !*job->abandoned && !search_stopped(job->search);
}

static void prefetch_set(const struct set_list *list, size_t index) {
    __builtin_prefetch(list_at(list, index));
    __builtin_prefetch(list_at(list, index + 1) - 1);
}

/* The number of the plant at a planted place. The search has no branch to mispredict. */
static size_t plant_at(const struct plants *plants, uint32_t place) {
    size_t first = 0;
    for (size_t span = plants->count; span > 1; span -= span / 2)
        first += plants->places[first + span / 2] <= place ? span / 2 : 0;
    return first;
}

static void refine(struct tester *tester, uint32_t set, uint32_t word_id) {
    const struct cpu_batch *batch = tester->batch;
    const uint64_t *states = list_at(&batch->sets, set);
    if (!set_has(batch->planted, set)) {
        uint64_t position = batch->simd->refine(batch->job.cores, word_id, states);
        tester->hit = (struct batch_hit){position, set};
        return;
    }
    /* Several threads may meet a plant, in different branches. */
    uint64_t *found = &batch->plants.found[plant_at(&batch->plants, set)];
    if (__atomic_load_n(found, __ATOMIC_RELAXED) != NO_POSITION)
        return;
    uint64_t position = batch->simd->refine(batch->job.cores, word_id, states);
    __atomic_store_n(found, position, __ATOMIC_RELAXED);
}

static void test_block(struct tester *tester, size_t first, size_t count) {
    const struct cpu_batch *batch = tester->batch;
    const uint32_t *sets = tester->sets + first;
    const uint32_t *word_ids = tester->word_ids + first;
    uint32_t kept[BLOCK_SETS + SPARE_PICKS];
    bool sifted = tester->sift_scratch && count >= tester->least_sifted;
    for (size_t i = 0; i < count; i++)
        prefetch_set(&batch->sets, sets[i]);
    if (sifted)
        count = batch->simd->sift(batch->job.cores, &batch->sets, sets, word_ids, count, kept,
                                  tester->sift_scratch);
    for (size_t i = 0; i < count && tester->hit.position == NO_POSITION; i++) {
        size_t at = sifted ? kept[i] : i;
        refine(tester, sets[at], word_ids[at]);
    }
}

bool tester_finish(struct tester *tester) {
    size_t count = tester->waiting;
    tester->waiting = 0;
    for (size_t first = 0; first < count; first += BLOCK_SETS) {
        test_block(tester, first, MIN(BLOCK_SETS, count - first));
        if (!may_go_on(tester))
            return false;
    }
    return true;
}

bool tester_take(void *context, const struct candidate *candidates, size_t count) {
    struct tester *tester = context;
    const struct cpu_batch *batch = tester->batch;
    const struct plants *plants = &batch->plants;
    for (size_t i = 0; i < count; i++) {
        uint32_t set = candidates[i].set;
        uint32_t word_id = batch->job.cores->trie.cores.word_ids[candidates[i].core];
        if (set_has(batch->planted, set) && plants->word_ids[plant_at(plants, set)] != word_id)
            continue;
        tester->sets[tester->waiting] = set;
        tester->word_ids[tester->waiting] = word_id;
        tester->waiting++;
        if (tester->waiting == TESTED_RUN && !tester_finish(tester))
            return false;
    }
    return may_go_on(tester);
}
