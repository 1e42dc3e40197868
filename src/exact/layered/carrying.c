#include "exact/layered/carrying.h"

#include "base/util.h"
#include "cores/carry.h"

#include <string.h>

enum { PIECE = 1 << 14 }; /* cores in one task: they stay in the cache for all their endings */

/* A task is a piece of the covers under one ending. */
struct carrier {
    const struct carrying *job;
    const struct chain *chain;
    uint32_t endings;
    uint32_t (*places)[CHAIN_SLOTS]; /* by task: its cores in each slot, and then where they go */
};

struct task {
    struct carry carry;
    struct core_range cores;
    uint8_t *slots;
};

static void open_task(const struct carrier *c, size_t number, struct task *task) {
    const struct carrying *job = c->job;
    size_t first = number / c->endings * PIECE, ending = number % c->endings;
    carry_init(&task->carry, &job->frame->table, job->letters, (uint32_t)ending);
    task->cores = (struct core_range){job->covers, first, MIN(PIECE, job->covers->count - first)};
    task->slots = job->slots + ending * job->covers->count;
}

/* A core's slot is known before it is carried, from the chain as seen through the ending. */
static void count_task(void *context, size_t number, unsigned worker) {
    const struct carrier *c = context;
    struct task task;
    struct chain before = {.length = c->chain->length};
    (void)worker;
    if (search_stopped(c->job->frame->search))
        return;
    open_task(c, number, &task);
    for (uint32_t row = 0; row < GUARD_ROWS; row++)
        before.places[row] = c->chain->places[task.carry.rows[row] / GUARD_ROW_LIMBS];
    chain_classify(&before, task.cores, task.slots, c->places[number]);
}

static void write_task(void *context, size_t number, unsigned worker) {
    const struct carrier *c = context;
    struct task task;
    uint32_t next[CHAIN_SLOTS];
    (void)worker;
    if (search_stopped(c->job->frame->search))
        return;
    open_task(c, number, &task);
    memcpy(next, c->places[number], sizeof next);
    for (size_t i = task.cores.first; i < task.cores.first + task.cores.count; i++)
        carry_core(&task.carry, c->job->covers, i, c->job->out, next[task.slots[i]]++);
}

/* The sample borrows the start of the room for the results. */
static void choose_chain(const struct carrying *job, double fewest_cores, struct chain *chain) {
    const uint64_t none[GUARD_MAX_LIMBS] = {0};
    struct core_range sample = {job->out, 0, MIN(job->covers->count, CHAIN_SAMPLE)};
    carry_sample(&job->frame->table, job->letters, job->covers, job->out, sample.count);
    chain_choose(chain, sample, job->out->count, none, job->frame->guard_limbs, fewest_cores);
}

static void assign_places(const struct carrier *c, size_t tasks, uint32_t *counts) {
    for (uint32_t slot = 0, at = 0; slot < CHAIN_SLOTS; slot++) {
        uint32_t first = at;
        for (size_t task = 0; task < tasks; task++) {
            uint32_t count = c->places[task][slot];
            c->places[task][slot] = at;
            at += count;
        }
        counts[slot] = at - first;
    }
}

bool carry_into_chain(const struct carrying *job, double fewest_cores, struct chain *chain,
                      uint32_t *counts) {
    struct search *search = job->frame->search;
    struct carrier c = {job, chain, (uint32_t)word_count(job->frame->table.letters, job->letters),
                        NULL};
    size_t tasks = ceil_div(job->covers->count, PIECE) * c.endings;
    c.places = budget_alloc(search->budget, tasks, sizeof *c.places);
    if (!c.places)
        return false;
    job->out->count = job->covers->count * c.endings;
    choose_chain(job, fewest_cores, chain);
    pool_for(search->pool, tasks, count_task, &c);
    assign_places(&c, tasks, counts);
    pool_for(search->pool, tasks, write_task, &c);
    budget_free(search->budget, c.places);
    return !search_stopped(search);
}
