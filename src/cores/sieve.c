#include "cores/sieve.h"

#include "base/util.h"
#include "cores/coverer.h"

#include <math.h>

enum {
    MOST_GUARDS = 6,  /* larger cores stop hardly any more candidates */
    LEAST_GROUPS = 2, /* for a thread: each stretch of the base is covered on its own */
};

struct sieve_job {
    struct cores *cores;
    const struct simd *simd;
    struct budget *budget;
    size_t task_sets; /* whole groups */
    atomic_size_t made;
    atomic_bool starved;
};

static double mean_size(const struct sliced_list *base) {
    double members = 0;
    for (uint32_t q = 0; q < base->states; q++)
        members += set_size(sliced_row(base, q), (uint32_t)(base->blocks * BLOCK_LIMBS));
    return members / (double)base->count;
}

/* The sets from `first` on, which begins a group. It has no unions. */
static struct sliced_list stretch_of(const struct sliced_list *base, size_t first, size_t most) {
    struct sliced_list stretch = *base;
    stretch.rows += first / 64;
    stretch.count = MIN(most, base->count - first);
    stretch.blocks = ceil_div(stretch.count, BLOCK_SETS);
    return stretch;
}

static void cover_stretch(void *context, size_t task, unsigned worker) {
    struct sieve_job *job = context;
    const struct core_list *sieve = &job->cores->sieve;
    (void)worker;
    struct sliced_list stretch =
        stretch_of(job->cores->base, task * job->task_sets, job->task_sets);
    struct cover_rule rule = {job->cores->table, &stretch, 0, sieve->guards_each * GUARD_STATES};
    struct core_list made = {.guards_each = sieve->guards_each};
    struct coverer coverer;
    if (coverer_open(&coverer, &rule, job->simd, job->budget) &&
        core_list_resize(&made, job->budget, stretch.count)) {
        coverer_run(&coverer, 0, &made);
        core_list_copy(sieve, atomic_fetch_add(&job->made, made.count), &made);
    } else {
        job->starved = true;
    }
    core_list_free(&made, job->budget);
    coverer_close(&coverer, job->budget);
}

bool sieve_make(struct cores *cores, double share, const struct simd *simd, struct pool *pool,
                struct budget *budget) {
    const struct sliced_list *base = cores->base;
    struct core_list *sieve = &cores->sieve;
    double guards_each = round(share * mean_size(base) / GUARD_STATES);
    *sieve = (struct core_list){.guards_each = (uint32_t)fmax(1, fmin(guards_each, MOST_GUARDS))};
    size_t groups = ceil_div(ceil_div(base->count, GROUP_SETS), pool ? pool_threads(pool) : 1);
    struct sieve_job job = {.cores = cores, .simd = simd, .budget = budget};
    job.task_sets = MAX(groups, LEAST_GROUPS) * GROUP_SETS;
    job.starved = !core_list_resize(sieve, budget, base->count);
    if (!job.starved)
        pool_for(pool, ceil_div(base->count, job.task_sets), cover_stretch, &job);
    sieve->count = job.made;
    if (!job.starved && core_list_resize(sieve, budget, sieve->count))
        return true;
    core_list_free(sieve, budget);
    return false;
}
