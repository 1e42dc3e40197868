#include "exact/layered/shape.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/offload.h"
#include "exact/layered/sample.h"
#include "exact/layered/sample_cores.h"
#include "exact/layered/tuning.h"

#include <math.h>

/* Work for each backward set stepped, limb of such a set, pair of a set and a bucket, core that a
 * batch passes over, candidate, and block of the base in a candidate's test. */
static const double STEP_WORK = 25, LIMB_WORK = 4, PAIR_WORK = 42, PASS_WORK = 5,
                    CANDIDATE_WORK = 400, BLOCK_WORK = 40;

/* Work for each core of a cover, and for each block of the base beside that. */
static const double COVER_WORK = 700, COVER_BLOCK_WORK = 40;

/* Work for each base set to make a sieve; and for each sifted candidate, base set of its sieve, and
 * row that its word steps through. */
static const double SIEVE_WORK = 900, SIFT_WORK = 130, SIFT_BASE_WORK = 0.008,
                    SIFT_ROW_WORK = 0.003;

/* Most candidates come from a few very large sets, which a sample tends to miss. */
static const double UNSAMPLED_HITS = 2;

/* Estimates stop here, where products with them are still finite. */
static const double MOST_WORK = 1e200;

/* For the error of a sample. */
static const double CORES_MARGIN = 1.05;

enum {
    FIRST_CORE_SIZE =
        7, /* the core size of an unplanned shape, and where a search for one starts */
    FIRST_SHRINKAGE = 1000, /* forward sets for each core, before any were sampled */
    PLANNED_WORK = 4000000, /* below this, sampling would cost more than it saves */
    IMPROVED_WORK = 80000000,
    LEAST_BATCH = 200000,
    MOST_ENDINGS = 4096, /* each has a table of a kilobyte */
};

struct planner {
    const struct frame *frame;
    uint64_t gap;        /* letters between the base and the root */
    size_t memory, left; /* for the cores, and in all */
    uint32_t most_steps;
    struct sample *backward; /* by letters before the root */
    uint64_t sampled;
    size_t core_sample;
    bool starved;
    bool cramped; /* some shape did not fit */
};

struct cover_rule shape_rule(const struct frame *frame, const struct shape *shape) {
    return (struct cover_rule){&frame->table, &frame->base, shape->steps - shape->carried,
                               shape->core_size};
}

double shape_covered(const struct frame *frame, const struct shape *shape) {
    return shape->cores / pow(frame->table.letters, shape->carried);
}

/* Each state of a path splits the cores some twenty ways, down to buckets of a thousand. */
uint32_t shape_packed_limbs(const struct shape *shape) {
    double path = floor(log(fmax(shape->cores / 1000, 1)) / log(20));
    return (uint32_t)ceil(fmax(shape->core_size - path, 1) / PACKED_STATES);
}

static double index_bytes(const struct shape *shape) {
    return shape->cores * (double)packed_core_bytes(shape_packed_limbs(shape));
}

/* The covers are freed before the batch is made. */
double shape_bytes(const struct frame *frame, const struct shape *shape) {
    enum { BATCH_BYTES_A_CORE = 2 };
    double covers = shape_covered(frame, shape) * (double)core_bytes(guards_for(shape->core_size));
    return index_bytes(shape) + fmax(covers, BATCH_BYTES_A_CORE * shape->cores);
}

double shape_batch_sets(double cores) {
    return MAX(cores / 16, LEAST_BATCH);
}

static const struct sample *backward_sample(struct planner *p, uint32_t steps) {
    while (p->sampled < p->gap - steps && !p->starved && !search_stopped(p->frame->search)) {
        p->starved =
            !sample_preimages(p->frame, &p->backward[p->sampled], &p->backward[p->sampled + 1]);
        p->sampled++;
    }
    return &p->backward[MIN(p->sampled, p->gap - steps)];
}

static double forward_sets(const struct frame *frame, uint32_t steps) {
    return (double)frame->base.count * pow(frame->table.letters, steps);
}

/* The buckets that a set reaches grow as a power of their number, and the power with its density.
 * Larger cores are more, but they give the trie more states to choose from, which makes up for it.
 */
static double pairs_for_each_set(const struct shape *shape) {
    double power = MIN(0.22 + 1.3 * shape->density, 1);
    return 1.5 * pow(MAX(shape->cores / 1000 * pow(10.0 / shape->core_size, 2.5), 1), power);
}

/* Also decides whether a sieve pays. */
static double candidate_work(const struct frame *frame, struct shape *shape, double candidates) {
    const struct table *table = &frame->table;
    double base = (double)frame->base.count, scale = layered_tuned(frame->search, SIEVE_COST);
    double rows = (double)shape->steps * table->letters * table->states;
    double exact = candidates * (CANDIDATE_WORK + BLOCK_WORK * (double)frame->base.blocks);
    double sifted =
        SIEVE_WORK * base + candidates * (SIFT_WORK + SIFT_BASE_WORK * base + SIFT_ROW_WORK * rows);
    shape->sieved = scale * sifted <= exact;
    return shape->sieved ? sifted : exact;
}

/* The sets that some threads can join at once, beside the cores and their own lists. */
static double batch_room(const struct planner *p, const struct shape *shape, double threads,
                         double list_sets) {
    enum { BATCH_LIMB_BYTES = 13 }; /* for a limb of a set, with the join's room */
    double limbs = p->frame->table.limbs;
    double cores = CORES_MARGIN * index_bytes(shape);
    double lists = (double)(p->gap - shape->steps) * list_sets * limbs * sizeof(uint64_t);
    return ((double)p->left - cores - threads * lists) / (BATCH_LIMB_BYTES * limbs);
}

static double batch_sets(const struct planner *p, const struct shape *shape) {
    const struct search *search = p->frame->search;
    double root = (double)frame_root(p->frame)->count;
    double room = batch_room(p, shape, pool_threads(search->pool),
                             fmax(root, layered_tuned(search, LIST_SETS)));
    return fmin(shape_batch_sets(shape->cores), fmax(room, root));
}

static bool shape_fits(const struct planner *p, const struct shape *shape) {
    double root = (double)frame_root(p->frame)->count;
    return CORES_MARGIN * shape_bytes(p->frame, shape) <= (double)p->memory &&
           shape->cores <= INT32_MAX / 2.0 && batch_room(p, shape, 1, root) >= root;
}

static double total_work(const struct planner *p, struct shape *shape,
                         const struct sample *backward, double hit_rate) {
    const struct frame *frame = p->frame;
    double limbs = frame->table.limbs;
    double each = PAIR_WORK * pairs_for_each_set(shape);
    double candidates = UNSAMPLED_HITS * hit_rate * shape->cores * shape->sets;
    double ranks = 1.0 + frame->other_ranks;
    double cover_work = COVER_WORK + COVER_BLOCK_WORK * (double)frame->base.blocks;
    double covering = shape_covered(frame, shape) * cover_work;
    double indexing = shape->cores * offload_core_cost(frame->search);
    shape->forward_work = ranks * (covering + indexing);
    double stepping = backward->listed * (STEP_WORK + LIMB_WORK * limbs);
    double batches = fmax(shape->sets / batch_sets(p, shape), 1);
    double joining = shape->sets * each + batches * shape->cores * PASS_WORK;
    return shape->forward_work + stepping + joining + candidate_work(frame, shape, candidates);
}

static struct shape plain_shape(const struct planner *p, uint32_t steps, uint32_t core_size) {
    struct shape shape = {.steps = steps, .core_size = core_size};
    double endings = fmin(layered_tuned(p->frame->search, CARRIED_WORDS), MOST_ENDINGS);
    while (shape.carried < steps && pow(p->frame->table.letters, shape.carried + 1) <= endings)
        shape.carried++;
    return shape;
}

/* Any shape that fits beats any that does not, and of those the one with fewer cores is better. */
static bool is_better(const struct shape *shape, const struct shape *other) {
    if (shape->fits != other->fits)
        return shape->fits;
    return shape->fits ? shape->work < other->work : shape->cores < other->cores;
}

static struct shape weigh(struct planner *p, uint32_t steps, uint32_t core_size) {
    struct shape shape = plain_shape(p, steps, core_size);
    const struct sample *backward = backward_sample(p, steps);
    struct core_list cores = {0};
    double hit_rate = -1;
    if (!p->starved && sample_cores(p->frame, &shape, p->core_sample, &cores, &shape.cores))
        hit_rate = sample_hit_rate(p->frame, &cores, backward);
    core_list_free(&cores, p->frame->search->budget);
    p->starved = hit_rate < 0;
    shape.sets = backward->fresh;
    shape.density = sample_density(p->frame, backward);
    shape.work = fmin(total_work(p, &shape, backward, hit_rate), MOST_WORK);
    shape.fits = steps == 0 || shape_fits(p, &shape);
    p->cramped |= !shape.fits;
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

/* Takes more steps (1) or fewer (-1) for as long as that is better, or nothing fits. Where memory
 * is short, a step more may fit with smaller cores, and a step less may pay with larger ones. */
static struct shape walk_steps(struct planner *p, struct shape best, int direction) {
    uint32_t last = direction > 0 ? p->most_steps : 0;
    while (best.steps != last && worth_improving(p, &best)) {
        struct shape shape = weigh(p, (uint32_t)((int)best.steps + direction), best.core_size);
        if (p->cramped && best.fits)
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

static struct shape plan(struct planner *p) {
    const struct search *search = p->frame->search;
    double steps = layered_tuned(search, RELAXED_STEPS),
           core_size = MIN(ceil(layered_tuned(search, CORE_STATES)), CORE_MAX_STATES);
    p->core_sample = 256;
    if (steps >= 0)
        return improve_cores(p, weigh(p, MIN((uint32_t)steps, p->most_steps),
                                      core_size ? (uint32_t)core_size : FIRST_CORE_SIZE));
    double sets =
        (double)frame_root(p->frame)->count * pow(p->frame->table.letters, (double)p->gap);
    if (sets * STEP_WORK * 8 < PLANNED_WORK)
        return unplanned_shape(p, sets, core_size ? (uint32_t)core_size : FIRST_CORE_SIZE);
    uint32_t balanced = balanced_steps(p);
    p->core_sample *= (size_t)MIN(1 + backward_sample(p, balanced)->total / 4e6, 8);
    return best_shape(p, balanced, core_size ? (uint32_t)core_size : FIRST_CORE_SIZE);
}

synchro_code shape_choose(const struct frame *frame, uint64_t length, size_t memory,
                          struct shape *shape, synchro_error *error) {
    struct budget *budget = frame->search->budget;
    struct planner p = {.frame = frame,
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
    for (uint64_t i = 1; i <= p.sampled; i++)
        list_free(&p.backward[i].sets, budget);
    budget_free(budget, p.backward);
    return p.starved ? fail_memory(error, "planning the layered search") : SYNCHRO_OK;
}
