#include "exact/layered/shared_batch.h"

#include "device/devices.h"
#include "exact/layered/planter.h"

#include <assert.h>

/* A claim that has sets in the share from `first_set` on. */
struct batch_entry {
    struct claim claim;
    size_t first_set;
    bool whole; /* its other sets are in this batch too, or have been joined */
};

static size_t entries_for(size_t sets) {
    enum { SETS_AN_ENTRY = 256 };
    return MOST_PENDING + sets / SETS_AN_ENTRY;
}

size_t shared_batch_bytes(const struct batch_job *job, size_t sets) {
    return cpu_batch_bytes(job, sets) + entries_for(sets) * sizeof(struct batch_entry) +
           BUDGET_HEADER;
}

void shared_batch_open(struct shared_batch *shared, struct findings *findings,
                       const struct batch_job *job, size_t sets, size_t threads) {
    *shared = (struct shared_batch){.findings = findings,
                                    .job = job,
                                    .sets = sets,
                                    .threads = threads,
                                    .entry_capacity = entries_for(sets),
                                    .missed = true};
    pthread_mutex_init(&shared->lock, NULL);
    pthread_cond_init(&shared->changed, NULL);
}

static void release(struct shared_batch *shared) {
    budget_free(shared->job->search->budget, shared->entries);
    cpu_batch_close(&shared->batch);
}

static bool allocate(struct shared_batch *shared) {
    struct budget *budget = shared->job->search->budget;
    shared->entries = budget_alloc(budget, shared->entry_capacity, sizeof *shared->entries);
    bool fits = cpu_batch_open(&shared->batch, shared->job, shared->sets, shared->threads);
    if (fits && shared->entries)
        return true;
    release(shared);
    return false;
}

void shared_batch_close(struct shared_batch *shared) {
    if (shared->allocated)
        release(shared);
    pthread_cond_destroy(&shared->changed);
    pthread_mutex_destroy(&shared->lock);
}

static void note_hit(struct shared_batch *shared, struct batch_hit hit) {
    struct findings *findings = shared->findings;
    if (atomic_exchange(&findings->abandoned, true))
        return;
    findings->position = hit.position;
    findings->finder = NULL;
    size_t end = shared->entry_count;
    while (shared->entries[end - 1].first_set > hit.set)
        end--;
    /* A share without sets has the same start as the next, which comes later. */
    size_t first_set = shared->entries[end - 1].first_set;
    struct pending *suspects = &findings->suspects;
    suspects->count = 0;
    while (end && shared->entries[end - 1].first_set == first_set && suspects->count < MOST_PENDING)
        suspects->claims[suspects->count++] = shared->entries[--end].claim;
}

/* Only a miss refutes, and only claims whose every set has been through a join. */
static void conclude(struct shared_batch *shared) {
    struct findings *findings = shared->findings;
    const struct plants *plants = &shared->batch.plants;
    if (shared->missed && !plants_all_found(plants, findings->frame)) {
        findings->plant_missed = true;
        shared->missed = false;
    }
    if (!shared->missed) {
        findings->abandoned = true;
        return;
    }
    audit_pass(findings->frame->search, plants->count);
    devices_count_cpu(findings->frame->search->devices, shared->batch.sets.count);
    for (size_t i = 0; i < shared->entry_count; i++)
        if (shared->entries[i].whole)
            chunks_refute(findings->chunks, shared->entries[i].claim);
}

static void reopen(struct shared_batch *shared) {
    cpu_batch_empty(&shared->batch);
    shared->entry_count = 0;
    shared->whole_chunks = 0;
    shared->closed = false;
    shared->exhausted = false;
    shared->round++;
    pthread_cond_broadcast(&shared->changed);
}

static void close_batch(struct shared_batch *shared) {
    shared->closed = true;
    pthread_cond_broadcast(&shared->changed);
}

/* Under the lock. Returns once the closed batch has been joined. */
static void help_to_join(struct shared_batch *shared, struct cpu_joiner *joiner) {
    uint64_t round = shared->round;
    while (shared->round == round && shared->filling)
        pthread_cond_wait(&shared->changed, &shared->lock);
    if (shared->round == round && !shared->exhausted) {
        shared->joining++;
        pthread_mutex_unlock(&shared->lock);
        struct batch_hit hit;
        enum batch_verdict verdict = cpu_joiner_run(joiner, &hit);
        pthread_mutex_lock(&shared->lock);
        if (verdict == BATCH_HIT)
            note_hit(shared, hit);
        shared->missed &= verdict == BATCH_MISS;
        shared->exhausted = true;
        shared->joining--;
        if (!shared->joining) {
            conclude(shared);
            reopen(shared);
        }
    }
    while (shared->round == round)
        pthread_cond_wait(&shared->changed, &shared->lock);
}

struct cpu_joiner *shared_batch_enter(struct shared_batch *shared) {
    pthread_mutex_lock(&shared->lock);
    if (!shared->allocated)
        shared->allocated = allocate(shared);
    struct cpu_joiner *joiner = shared->allocated ? cpu_joiner_open(&shared->batch) : NULL;
    shared->listing += joiner != NULL;
    pthread_mutex_unlock(&shared->lock);
    return joiner;
}

static bool has_room(const struct shared_batch *shared, size_t sets, size_t plants, size_t claims) {
    return cpu_batch_has_room(&shared->batch, sets, plants) &&
           shared->entry_count + claims <= shared->entry_capacity;
}

static void add_entries(struct shared_batch *shared, const struct pending *pending,
                        size_t first_set) {
    for (size_t i = 0; i < pending->count; i++) {
        bool whole = !pending->midway || i + 1 < pending->count;
        shared->entries[shared->entry_count++] =
            (struct batch_entry){pending->claims[i], first_set, whole};
        shared->whole_chunks += whole ? pending->claims[i].count : 0;
    }
}

/* Beside a device, batches shrink towards the end, so that all finish together. */
static bool is_ripe(const struct shared_batch *shared) {
    const struct findings *findings = shared->findings;
    return shares_are_ripe(&findings->shares, findings->chunks, shared->whole_chunks);
}

bool shared_batch_add(struct shared_batch *shared, struct cpu_joiner *joiner,
                      const struct set_list *sets, const struct plants *plants,
                      const struct pending *pending) {
    assert(pending->count || !sets->count);
    pthread_mutex_lock(&shared->lock);
    while (shared->closed || !has_room(shared, sets->count, plants->count, pending->count)) {
        close_batch(shared);
        help_to_join(shared, joiner);
    }
    if (shared->findings->abandoned) {
        pthread_mutex_unlock(&shared->lock);
        return false;
    }
    struct batch_share share = cpu_batch_reserve(&shared->batch, sets->count, plants->count);
    add_entries(shared, pending, share.first_set);
    shared->filling++;
    pthread_mutex_unlock(&shared->lock);

    cpu_joiner_fill(joiner, share, sets, plants);

    pthread_mutex_lock(&shared->lock);
    shared->filling--;
    if (shared->closed || is_ripe(shared)) {
        close_batch(shared);
        help_to_join(shared, joiner);
    }
    pthread_mutex_unlock(&shared->lock);
    return !shared->findings->abandoned;
}

void shared_batch_leave(struct shared_batch *shared, struct cpu_joiner *joiner, bool stay) {
    pthread_mutex_lock(&shared->lock);
    shared->listing--;
    if (!shared->listing)
        close_batch(shared);
    while (shared->closed || (stay && shared->listing)) {
        if (shared->closed)
            help_to_join(shared, joiner);
        else
            pthread_cond_wait(&shared->changed, &shared->lock);
    }
    pthread_mutex_unlock(&shared->lock);
    cpu_joiner_close(joiner);
}
