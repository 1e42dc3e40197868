/* How threads take turns at one batch. Each lists sets on its own and hands them in. Once the batch
 * is full, whoever comes by helps to join it, and the last to finish refutes its claims. */
#ifndef SYNCHRO_EXACT_LAYERED_SHARED_BATCH_H
#define SYNCHRO_EXACT_LAYERED_SHARED_BATCH_H

#include "device/cpu/cpu_batch.h"
#include "exact/layered/findings.h"

struct shared_batch {
    struct findings *findings;
    const struct batch_job *job;
    size_t sets, threads;

    pthread_mutex_t lock; /* for all below */
    struct cpu_batch batch;
    bool allocated;
    pthread_cond_t changed;
    struct batch_entry *entries; /* the claims that have sets in the batch */
    size_t entry_count, entry_capacity;
    size_t whole_chunks;                /* of those that have no more sets to come */
    unsigned listing, filling, joining; /* threads */
    bool closed;                        /* to further sets, until it has been joined */
    bool exhausted;                     /* no task of its join is left */
    bool missed;                        /* as far as that join has come */
    uint64_t round;
};

/* The arguments are those of cpu_batch_bytes. */
size_t shared_batch_bytes(const struct batch_job *job, size_t sets);
/* The first thread to enter allocates the batch, so a device alone leaves its memory free. */
void shared_batch_open(struct shared_batch *shared, struct findings *findings,
                       const struct batch_job *job, size_t sets, size_t threads);
void shared_batch_close(struct shared_batch *shared);

/* A thread hands sets in between entering and leaving. NULL if the budget refuses. */
struct cpu_joiner *shared_batch_enter(struct shared_batch *shared);
/* Adds the sets of the pending claims. False if the search is over. */
bool shared_batch_add(struct shared_batch *shared, struct cpu_joiner *joiner,
                      const struct set_list *sets, const struct plants *plants,
                      const struct pending *pending);
/* Closes the joiner. With `stay`, the thread helps with the joins until every other has left too.
 * The last to leave sees to the last join in any case. */
void shared_batch_leave(struct shared_batch *shared, struct cpu_joiner *joiner, bool stay);

#endif
