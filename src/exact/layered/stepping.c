#include "exact/layered/stepping.h"

#include "base/util.h"

#include <string.h>

enum {
    BLOCKS_A_THREAD = 2, /* at least: fewer do not repay waking it */
    MOST_RUNS = 64,
};

/* A unit is one block under one letter, and a part is a run of units. */
struct stepping_job {
    const struct stepping *how;
    const struct set_list *from, *to;
    size_t blocks, units, parts;
    char *scratch; /* for every part but the first */
    size_t counts[MOST_RUNS];
};

struct checked_step stepping_by(const struct stepping *how, const uint16_t *map, void *scratch) {
    struct search *search = how->frame->search;
    return (struct checked_step){.search = search,
                                 .simd = how->frame->simd,
                                 .table = how->table,
                                 .map = map,
                                 .kind = how->kind,
                                 .period = audit_tuned(search, AUDIT_STEP_PERIOD),
                                 .scratch = scratch};
}

/* Where a part would start if no set were dropped. */
static size_t part_start(const struct stepping_job *job, size_t part) {
    size_t unit = part * job->units / job->parts;
    return unit / job->blocks * job->from->count + unit % job->blocks * BLOCK_SETS;
}

static void step_part(void *context, size_t part, unsigned worker) {
    struct stepping_job *job = context;
    const struct stepping *how = job->how;
    const struct frame *frame = how->frame;
    void *scratch =
        part ? job->scratch + (part - 1) * simd_scratch_bytes(how->table->limbs) : frame->scratch;
    size_t count = 0, start = part_start(job, part), end = (part + 1) * job->units / job->parts;
    (void)worker;
    for (size_t unit = part * job->units / job->parts; unit < end && !search_stopped(frame->search);
         unit++) {
        size_t letter = unit / job->blocks, first = unit % job->blocks * BLOCK_SETS;
        const uint16_t *map =
            table_map(how->table, how->letters ? how->letters[letter] : (uint32_t)letter);
        struct checked_step step = stepping_by(how, map, scratch);
        count += checked_step_block(&step, list_at(job->from, first),
                                    MIN(BLOCK_SETS, job->from->count - first),
                                    list_at(job->to, start + count));
    }
    job->counts[part] = count;
}

void step_list(const struct stepping *how, const struct set_list *from, struct set_list *to) {
    struct search *search = how->frame->search;
    if (!from->count)
        return;
    struct stepping_job job = {how, from, to, .blocks = ceil_div(from->count, BLOCK_SETS)};
    job.units = job.blocks * how->letter_count;
    job.parts = MIN(MIN(pool_threads(search->pool), MOST_RUNS),
                    from->count * how->letter_count / ((size_t)BLOCKS_A_THREAD * BLOCK_SETS));
    if (job.parts > 1)
        job.scratch = budget_alloc(search->budget, job.parts - 1, simd_scratch_bytes(to->limbs));
    job.parts = job.scratch ? job.parts : 1;
    pool_for(search->pool, job.parts, step_part, &job);
    budget_free(search->budget, job.scratch);
    to->count = job.counts[0];
    for (size_t part = 1; part < job.parts; to->count += job.counts[part++])
        memmove(list_at(to, to->count), list_at(to, part_start(&job, part)),
                job.counts[part] * to->limbs * sizeof *to->rows);
}
