#include "exact/layered/shape.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/cost.h"
#include "exact/layered/sample.h"
#include "exact/layered/sample_cores.h"
#include "exact/layered/tuning.h"

#include <math.h>

enum {
    FIRST_CORE_SIZE =
        7, /* the core size of an unplanned shape, and where a search for one starts */
    FIRST_SHRINKAGE = 1000, /* forward sets for each core, before any were sampled */
    PLANNED_WORK = 4000000, /* below this, sampling would cost more than it saves */
    IMPROVED_WORK = 80000000,
    LEAST_SAMPLE = 256,     /* cores */
    SAMPLE_WORK = 32000000, /* of a long search, for each core of its samples */
    REMEMBERED_SHAPES = 32,
};

/* Of the backward sets, in a sample. A few very large ones make most candidates, so a rough sample
 * may misjudge those several times. */
static const double ROUGH_SHARE = 1.0 / 128, FINE_SHARE = 1.0 / 16;

struct planner {
    const struct frame *frame;
    uint64_t gap;        /* letters between the base and the root */
    size_t memory, left; /* for the cores, and in all */
    uint32_t most_steps;
    struct sample *backward; /* by letters before the root */
    uint64_t sampled;
    size_t core_sample;
    const struct shape *rough; /* that is being refined, or NULL */
    struct shape weighed[REMEMBERED_SHAPES];
    size_t weighed_count;
    bool starved;
    bool cramped; /* some shape did not fit */
};

static const struct sample *backward_sample(struct planner *p, uint32_t steps) {
    while (p->sampled < p->gap - steps && !p->starved && !search_stopped(p->frame->search)) {
        p->starved =
            !sample_preimages(p->frame, &p->backward[p->sampled],
                              p->rough ? FINE_SHARE : ROUGH_SHARE, &p->backward[p->sampled + 1]);
        p->sampled++;
    }
    return &p->backward[MIN(p->sampled, p->gap - steps)];
}

static double forward_sets(const struct frame *frame, uint32_t steps) {
    return (double)frame->base.count * pow(frame->table.letters, steps);
}

/* Covers cost more on a larger base and on more ranks, and so serve more words. */
static double wanted_endings(const struct frame *frame) {
    enum { LEAST = 32, MOST = 256, USUAL_BASE = 25000 };
    double set = layered_tuned(frame->search, CARRIED_WORDS);
    if (set)
        return fmin(set, MOST_ENDINGS);
    double effort = (double)frame->base.count / USUAL_BASE * (1.0 + frame->other_ranks);
    return fmin(LEAST * sqrt(fmax(effort, 1)), MOST);
}

static const struct division *given_division(const struct frame *frame) {
    return frame->cut && frame->cut->division.parts ? &frame->cut->division : NULL;
}

/* The parts that a cut or a setting prescribes, or 0. */
static uint32_t fixed_parts(const struct frame *frame) {
    return frame->cut ? cut_parts(*frame->cut) : (uint32_t)layered_tuned(frame->search, PART_COUNT);
}

static struct shape plain_shape(const struct planner *p, uint32_t steps, uint32_t core_size) {
    const struct frame *frame = p->frame;
    struct shape shape = {
        .steps = steps, .core_size = core_size, .parts = MAX(fixed_parts(frame), 1)};
    double endings = wanted_endings(frame);
    while (shape.carried < steps && pow(frame->table.letters, shape.carried + 1) <= endings)
        shape.carried++;
    if (given_division(frame))
        shape.carried = given_division(frame)->carried;
    return shape;
}

/* Any shape that fits beats any that does not, and of those the one with fewer cores is better. */
static bool is_better(const struct shape *shape, const struct shape *other) {
    if (shape->fits != other->fits)
        return shape->fits;
    return shape->fits ? shape->work < other->work : shape->cores < other->cores;
}

/* Parts pay where whole cores leave too little memory, or where every rank would index them all. */
static struct shape best_division(const struct cost_basis *basis, struct shape best) {
    struct shape divided = best;
    for (divided.parts = 2; divided.parts <= MOST_PARTS; divided.parts++) {
        cost_weigh(basis, &divided);
        if (divided.fits && is_better(&divided, &best))
            best = divided;
    }
    return best;
}

static struct shape weigh_anew(struct planner *p, uint32_t steps, uint32_t core_size) {
    struct shape shape = plain_shape(p, steps, core_size);
    const struct sample *backward = backward_sample(p, steps);
    struct core_list cores = {0};
    double hit_rate = -1;
    if (!p->starved && sample_cores(p->frame, &shape, p->core_sample, &cores, &shape.cores))
        hit_rate = sample_hit_rate(p->frame, &cores, backward);
    core_list_free(&cores, p->frame->search->budget);
    p->starved = hit_rate < 0;
    if (given_division(p->frame))
        shape.cores = fmax((double)given_division(p->frame)->cores, 1);
    shape.sets = backward->fresh;
    shape.density = sample_density(p->frame, backward);
    struct cost_basis basis = {p->frame,       p->memory,        p->left,
                               p->gap - steps, backward->listed, hit_rate};
    cost_weigh(&basis, &shape);
    p->cramped |= !shape.fits;
    return fixed_parts(p->frame) ? shape : best_division(&basis, shape);
}

static struct shape weigh(struct planner *p, uint32_t steps, uint32_t core_size) {
    for (size_t i = 0; i < p->weighed_count; i++)
        if (p->weighed[i].steps == steps && p->weighed[i].core_size == core_size)
            return p->weighed[i];
    struct shape shape = weigh_anew(p, steps, core_size);
    if (p->weighed_count < REMEMBERED_SHAPES)
        p->weighed[p->weighed_count++] = shape;
    return shape;
}

static bool may_go_on(struct planner *p) {
    return !p->starved && !search_stopped(p->frame->search);
}

/* A step of the search gains about a tenth, which must repay its samples. */
static bool worth_improving(struct planner *p, const struct shape *best) {
    return (!best->fits || best->work > IMPROVED_WORK) && may_go_on(p);
}

/* Makes the cores larger (1) or smaller (-1) for as long as that is better. */
static struct shape walk_core_size(struct planner *p, struct shape best, int direction) {
    while (worth_improving(p, &best)) {
        int stride = 1 + (int)best.core_size / 12;
        int size = (int)best.core_size + direction * stride;
        if (size < 1 || size > CORE_MAX_STATES)
            break;
        struct shape shape = weigh(p, best.steps, (uint32_t)size);
        if (!is_better(&shape, &best))
            break;
        best = shape;
    }
    return best;
}

static struct shape improve_cores(struct planner *p, struct shape start) {
    if (layered_tuned(p->frame->search, CORE_STATES))
        return start;
    struct shape larger = walk_core_size(p, start, 1);
    if (larger.core_size != start.core_size)
        return larger;
    return walk_core_size(p, start, -1);
}

/* Takes more steps (1) or fewer (-1) for as long as that is better, or nothing fits. A step more
 * may pay or fit only with smaller cores, and a step less with larger ones. */
static struct shape walk_steps(struct planner *p, struct shape best, int direction) {
    uint32_t last = direction > 0 ? p->most_steps : 0;
    while (best.steps != last && worth_improving(p, &best)) {
        struct shape shape = weigh(p, (uint32_t)((int)best.steps + direction), best.core_size);
        if (best.fits && (p->cramped || p->rough))
            shape = improve_cores(p, shape);
        if (best.fits && !is_better(&shape, &best))
            break;
        best = shape;
    }
    return best;
}

static struct shape improve_steps(struct planner *p, struct shape start) {
    struct shape fewer = walk_steps(p, start, -1);
    if (fewer.steps != start.steps)
        return fewer;
    return walk_steps(p, start, 1);
}

/* The best size of cores changes little with the steps, so one round mostly settles both. */
static struct shape best_shape(struct planner *p, uint32_t steps, uint32_t core_size) {
    struct shape best = weigh(p, steps, core_size);
    if (!best.fits)
        best = improve_steps(p, best);
    do {
        steps = best.steps;
        best = improve_steps(p, improve_cores(p, best));
    } while (best.steps + 1 < steps || best.steps > steps + 1);
    return best;
}

/* The most steps at which the cores would not outnumber the backward sets. */
static uint32_t balanced_steps(struct planner *p) {
    uint32_t steps = p->most_steps;
    while (steps > 0 && may_go_on(p) &&
           forward_sets(p->frame, steps) > FIRST_SHRINKAGE * backward_sample(p, steps)->total)
        steps--;
    return steps;
}

/* `sets` is what the backward side would have to list alone. Every image may need its own core. */
static struct shape unplanned_shape(const struct planner *p, double sets, uint32_t core_size) {
    for (uint32_t steps = (uint32_t)MIN(p->most_steps, 2 * p->gap / 3);; steps--) {
        struct shape shape = plain_shape(p, steps, core_size);
        shape.cores = forward_sets(p->frame, steps);
        shape.sets = sets / pow(p->frame->table.letters, steps);
        if (!steps || shape_bytes(p->frame, &shape) <= (double)p->memory)
            return shape;
    }
}

static size_t core_sample_for(const struct planner *p, double work) {
    enum { MOST_SAMPLE = 16 * LEAST_SAMPLE, MEMORY_A_CORE = 8192 };
    size_t most = MIN(LEAST_SAMPLE + p->left / MEMORY_A_CORE, MOST_SAMPLE);
    return (size_t)fmin(LEAST_SAMPLE + work / SAMPLE_WORK, (double)most);
}

static struct shape plan(struct planner *p) {
    const struct search *search = p->frame->search;
    const struct division *division = given_division(p->frame);
    p->core_sample = LEAST_SAMPLE;
    if (division)
        return weigh(p, division->steps, division->core_size);
    double steps = layered_tuned(search, RELAXED_STEPS);
    uint32_t core_size = (uint32_t)fmin(ceil(layered_tuned(search, CORE_STATES)), CORE_MAX_STATES);
    if (!core_size)
        core_size = p->rough ? p->rough->core_size : FIRST_CORE_SIZE;
    if (steps >= 0)
        return improve_cores(p, weigh(p, MIN((uint32_t)steps, p->most_steps), core_size));
    if (p->rough) {
        p->core_sample = core_sample_for(p, p->rough->work);
        return best_shape(p, MIN(p->rough->steps, p->most_steps), core_size);
    }
    double sets =
        (double)frame_root(p->frame)->count * pow(p->frame->table.letters, (double)p->gap);
    if (sets * STEP_WORK * 8 < PLANNED_WORK)
        return unplanned_shape(p, sets, core_size);
    return best_shape(p, balanced_steps(p), core_size);
}

static synchro_code run_planner(const struct frame *frame, uint64_t length, size_t memory,
                                const struct shape *rough, struct shape *shape,
                                synchro_error *error) {
    struct budget *budget = frame->search->budget;
    struct planner p = {.frame = frame,
                        .rough = rough,
                        .memory = memory,
                        .left = budget_left(budget),
                        .gap = length - frame->forward.depth - frame->backward.depth};
    while (p.most_steps < MIN(p.gap - 1 - frame->chunk_letters, CORES_MAX_DEPTH) &&
           word_count(frame->table.letters, p.most_steps + 1) <= CORES_MAX_WORDS)
        p.most_steps++;
    p.backward = budget_alloc(budget, p.gap + 1, sizeof *p.backward);
    if (!p.backward)
        return fail_memory(error, "planning the layered search");
    p.backward[0] =
        (struct sample){.sets = *frame_root(frame), .total = (double)frame_root(frame)->count};
    *shape = plan(&p);
    shape->cramped = p.cramped;
    for (uint64_t i = 1; i <= p.sampled; i++) {
        list_free(&p.backward[i].sets, budget);
        budget_free(budget, p.backward[i].sizes);
    }
    budget_free(budget, p.backward);
    return p.starved ? fail_memory(error, "planning the layered search") : SYNCHRO_OK;
}

synchro_code shape_choose(const struct frame *frame, uint64_t length, size_t memory,
                          struct shape *shape, synchro_error *error) {
    return run_planner(frame, length, memory, NULL, shape, error);
}

synchro_code shape_refine(const struct frame *frame, uint64_t length, size_t memory,
                          struct shape *shape, synchro_error *error) {
    struct shape rough = *shape;
    return run_planner(frame, length, memory, &rough, shape, error);
}

bool shape_can_follow(const struct division *division, uint32_t letters) {
    return division->parts > 1 && division->core_size > 0 &&
           pow(letters, division->steps) <= CORES_MAX_WORDS &&
           pow(letters, division->carried) <= MOST_ENDINGS;
}
