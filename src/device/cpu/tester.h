/* Takes one thread's candidates through the sieve and the exact test. */
#ifndef SYNCHRO_DEVICE_CPU_TESTER_H
#define SYNCHRO_DEVICE_CPU_TESTER_H

#include "device/cpu/cpu_batch.h"

/* Candidates are tested in runs, since a join pushes the base and the sieve out of the cache. */
enum { TESTED_RUN = 4 * BLOCK_SETS };

struct tester {
    const struct cpu_batch *batch;
    struct batch_hit hit; /* the first in a set that is no plant */
    size_t least_sifted;
    void *sift_scratch; /* NULL without a sieve */
    size_t waiting;
    uint32_t sets[TESTED_RUN], word_ids[TESTED_RUN]; /* of the waiting candidates */
};

/* Beyond the structure itself. */
size_t tester_bytes(const struct batch_job *job);
/* False if the budget refuses; close it either way. */
bool tester_open(struct tester *tester, const struct cpu_batch *batch);
void tester_close(struct tester *tester);

void tester_begin(struct tester *tester);
/* These return false after a hit, or if the join is no longer wanted. The first is the `check` of a
 * join, and the second tests what still waits. */
bool tester_take(void *tester, const struct candidate *candidates, size_t count);
bool tester_finish(struct tester *tester);

#endif
