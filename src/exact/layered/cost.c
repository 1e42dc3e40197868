#include "exact/layered/cost.h"

#include "base/util.h"
#include "exact/layered/offload.h"
#include "exact/layered/tuning.h"

#include <math.h>

/* Work for each limb of a set that is stepped, pair of a set and a bucket, core that a batch passes
 * over, candidate, and block of the base in a candidate's test. */
static const double LIMB_WORK = 4, PAIR_WORK = 48, PASS_WORK = 5, CANDIDATE_WORK = 400,
                    BLOCK_WORK = 40;

/* Work for each core of a cover, and for each block of the base beside that. */
static const double COVER_WORK = 1400, COVER_BLOCK_WORK = 14;

/* Work for each core in a pass that counts the parts, or picks one. */
static const double SORTING_WORK = 4;

/* Work for each base set to make a sieve; and for each sifted candidate, base set of its sieve, and
 * row that its word steps through. */
static const double SIEVE_WORK = 900, SIFT_WORK = 200, SIFT_BASE_WORK = 0.004,
                    SIFT_ROW_WORK = 0.003;

/* Most candidates come from a few very large sets, which a sample tends to miss. */
static const double UNSAMPLED_HITS = 1.4;

/* A shorter word makes divided cores start anew. */
static const double DIVISION_RISK = 1.05;

/* Estimates stop here, where products with them are still finite. */
static const double MOST_WORK = 1e200;

/* For the error of a sample. */
static const double CORES_MARGIN = 1.05;

enum {
    LEAST_BATCH = 200000,
    PARTITION_BYTES = 1 << 16, /* beside its table of words */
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

static double part_cores(const struct shape *shape) {
    return shape->cores / shape->parts;
}

static double cover_bytes(const struct frame *frame, const struct shape *shape) {
    return shape_covered(frame, shape) * (double)core_bytes(guards_for(shape->core_size));
}

/* What stays during the backward search. Whole cores need their covers no longer. */
static double lasting_bytes(const struct frame *frame, const struct shape *shape) {
    double index = part_cores(shape) * (double)packed_core_bytes(shape_packed_limbs(shape));
    if (shape->parts == 1)
        return index;
    double words = pow(frame->table.letters, shape->steps - shape->carried);
    return index + cover_bytes(frame, shape) + words * sizeof(uint32_t) + PARTITION_BYTES;
}

double shape_bytes(const struct frame *frame, const struct shape *shape) {
    enum { BATCH_BYTES_A_CORE = 2 };
    double passing = BATCH_BYTES_A_CORE * part_cores(shape);
    if (shape->parts == 1)
        passing = fmax(passing, cover_bytes(frame, shape));
    return lasting_bytes(frame, shape) + passing;
}

double shape_batch_sets(double cores) {
    return MAX(cores / 16, LEAST_BATCH);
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
static double batch_room(const struct cost_basis *basis, const struct shape *shape, double threads,
                         double list_sets) {
    enum { BATCH_LIMB_BYTES = 13 }; /* for a limb of a set, with the join's room */
    double limbs = basis->frame->table.limbs;
    double cores = CORES_MARGIN * lasting_bytes(basis->frame, shape);
    double lists = (double)basis->lists * list_sets * limbs * sizeof(uint64_t);
    return ((double)basis->left - cores - threads * lists) / (BATCH_LIMB_BYTES * limbs);
}

static double batch_sets(const struct cost_basis *basis, const struct shape *shape) {
    const struct search *search = basis->frame->search;
    double root = (double)frame_root(basis->frame)->count;
    double room = batch_room(basis, shape, pool_threads(search->pool),
                             fmax(root, layered_tuned(search, LIST_SETS)));
    return fmin(shape_batch_sets(part_cores(shape)), fmax(room, root));
}

/* A reference to a core has 32 bits, and an index holds fewer than 2^31. */
static bool can_be_numbered(const struct frame *frame, const struct shape *shape) {
    uint64_t endings = word_count(frame->table.letters, shape->carried);
    double references = ldexp(shape_covered(frame, shape), (int)ceil_log2(endings));
    return references <= 0.8 * UINT32_MAX && part_cores(shape) <= 0.8 * INT32_MAX;
}

static bool fits(const struct cost_basis *basis, const struct shape *shape) {
    double root = (double)frame_root(basis->frame)->count;
    return CORES_MARGIN * shape_bytes(basis->frame, shape) <= (double)basis->memory &&
           can_be_numbered(basis->frame, shape) && batch_room(basis, shape, 1, root) >= root;
}

/* The setting holds for a core of eight states in one limb. Half of it is the same for any core. */
static double index_work(const struct frame *frame, const struct shape *shape) {
    double states = shape->core_size + 3.0 * (shape_packed_limbs(shape) - 1);
    return offload_core_cost(frame->search) * (0.5 + states / 16);
}

/* Every rank makes all covers, and indexes one part at least. */
static double forward_work(const struct frame *frame, const struct shape *shape) {
    double ranks = 1.0 + frame->other_ranks;
    double cover_work = COVER_WORK + COVER_BLOCK_WORK * (double)frame->base.blocks;
    double indexes = fmax(shape->parts, ranks);
    double work = ranks * shape_covered(frame, shape) * cover_work;
    work += indexes * part_cores(shape) * index_work(frame, shape);
    if (shape->parts > 1)
        work += (ranks + indexes) * shape->cores * SORTING_WORK;
    return work;
}

/* The work of the busiest rank over the mean, where parts and ranks do not come out even. */
static double unevenness(const struct frame *frame, const struct shape *shape) {
    double each = shape->parts / (1.0 + frame->other_ranks);
    return each >= 1 ? ceil(each) / each : 1 / each / floor(1 / each);
}

void cost_weigh(const struct cost_basis *basis, struct shape *shape) {
    const struct frame *frame = basis->frame;
    shape->forward_work = forward_work(frame, shape);
    double limbs = frame->table.limbs;
    double stepping = shape->parts * basis->listed * (STEP_WORK + LIMB_WORK * limbs);
    double batches = fmax(shape->sets / batch_sets(basis, shape), 1);
    double joining = shape->sets * PAIR_WORK * pairs_for_each_set(shape);
    joining += batches * shape->cores * PASS_WORK;
    double candidates = UNSAMPLED_HITS * basis->hit_rate * shape->cores * shape->sets;
    double work =
        shape->forward_work + stepping + joining + candidate_work(frame, shape, candidates);
    if (shape->parts > 1)
        work *= DIVISION_RISK * unevenness(frame, shape);
    shape->work = fmin(work, MOST_WORK);
    shape->fits = shape->steps == 0 || fits(basis, shape);
}
