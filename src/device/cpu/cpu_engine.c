#include "device/cpu/cpu_engine.h"

#include "base/util.h"
#include "cores/simd.h"
#include "search/checked_step.h"

#include <assert.h>
#include <string.h>

const struct tunable cpu_tunables[] = {
    {"cpu.cache-bytes", 700e3, 0, 1e12,
     "a join asks early for the sets of larger lists: fewer cache misses, more instructions"},
    {"cpu.defer", 1024, 1, 1e18,
     "lists from this size on drop covered sets at every second step only"},
    {"cpu.sift", 64, 1, 1e18,
     "fewer candidates than this skip the sieve, which costs a whole block"},
    {0},
};

/* Dropping covered sets at every second step leaves the same lists for two thirds of the work. So
 * with few letters, every second list is only noted as some letters on the list before it. */
enum { DEFERRING_LETTERS = 3 };

/* Candidates are tested in runs, since a join pushes the base and the sieve out of the cache. */
enum { TESTED_RUN = 4 * BLOCK_SETS };

struct letter_range {
    uint32_t first, count;
};

struct cpu_engine {
    struct batch_engine engine;
    const struct simd *simd;
    const struct core_simd *core_simd;
    uint64_t *rows;                /* every list but the root, in order */
    void *scratch;                 /* for steps and for joins in turn */
    struct letter_range *deferred; /* by list; no letters if it is there in full */
    size_t least_deferred;
    uint16_t *map;
    size_t check_period;
    const struct plants *plants;
    uint64_t *planted; /* a bit for each set of the batch */
    uint64_t position;
    size_t waiting;
    size_t least_sifted;
    void *sift_scratch;                              /* NULL without a sieve */
    uint32_t sets[TESTED_RUN], word_ids[TESTED_RUN]; /* of the waiting candidates */
};

static size_t cached_sets(const struct batch_job *job) {
    return (size_t)tuned(job->search->tuning, &cpu_tunables[0]) /
           (job->cores->trie.limbs * sizeof(uint64_t));
}

static size_t planted_limbs(const struct batch_job *job) {
    return ceil_div(batch_room(job), 64);
}

static size_t row_limbs(const struct batch_job *job) {
    return ((job->lists - 1) * job->list_sets + batch_room(job)) * job->root->limbs +
           OVERREAD_LIMBS;
}

static size_t scratch_bytes(const struct batch_job *job) {
    return MAX(simd_scratch_bytes(job->root->limbs),
               simd_join_bytes(&job->cores->trie, batch_room(job)));
}

static size_t sift_bytes(const struct batch_job *job) {
    return job->cores->sieve.count ? simd_scratch_bytes(job->root->limbs) : 0;
}

size_t cpu_batch_bytes(const struct batch_job *job) {
    return (row_limbs(job) + planted_limbs(job) + 2 * (size_t)job->lists +
            job->cores->table->states) *
               sizeof(uint64_t) +
           scratch_bytes(job) + sift_bytes(job) + sizeof(struct cpu_engine) + 1024;
}

static struct set_list view_of(const struct cpu_engine *cpu, uint32_t list) {
    const struct batch_job *job = &cpu->engine.job;
    struct set_list view = *job->root;
    if (list > 0)
        view.rows = cpu->rows + (list - 1) * job->list_sets * view.limbs;
    view.count = cpu->engine.counts[list];
    return view;
}

static void step_by_map(const struct cpu_engine *cpu, uint32_t from, const uint16_t *map,
                        uint32_t to) {
    const struct batch_job *job = &cpu->engine.job;
    struct set_list in = view_of(cpu, from), out = view_of(cpu, to);
    enum step_kind kind =
        to == job->lists && job->cores->skip_ghosts ? NEW_PREIMAGES : MAXIMAL_PREIMAGES;
    struct checked_step step = {job->search, cpu->simd,         job->cores->table, map,
                                kind,        cpu->check_period, cpu->scratch};
    checked_step_list(&step, &in, &out);
    cpu->engine.counts[to] = out.count;
}

struct set_list cpu_batch_list(const struct batch_engine *engine, uint32_t list) {
    const struct cpu_engine *cpu = (const struct cpu_engine *)engine;
    struct letter_range due = cpu->deferred[list];
    cpu->deferred[list].count = 0;
    if (due.count && engine->counts[list]) {
        assert(list >= 1 && !cpu->deferred[list - 1].count);
        engine->counts[list] = 0;
        for (uint32_t letter = due.first; letter < due.first + due.count; letter++)
            step_by_map(cpu, list - 1, table_map(engine->job.cores->table, letter), list);
    }
    return view_of(cpu, list);
}

static bool cpu_step(struct batch_engine *engine, uint32_t from, uint32_t first_letter,
                     uint32_t letters, uint32_t to) {
    struct cpu_engine *cpu = (struct cpu_engine *)engine;
    const struct table *table = engine->job.cores->table;
    assert(batch_step_is_valid(engine, from, first_letter, letters, to));
    struct letter_range due = cpu->deferred[from];
    (void)cpu_batch_list(engine, to);
    /* Short lists are worth stepping at once: there a block also compares different letters. */
    if ((engine->job.lists - to) % 2 && table->letters <= DEFERRING_LETTERS && to == from + 1 &&
        !due.count && !engine->counts[to] && engine->counts[from] >= cpu->least_deferred) {
        cpu->deferred[to] = (struct letter_range){first_letter, letters};
        engine->counts[to] = letters * engine->counts[from];
        return true;
    }
    for (uint32_t letter = first_letter; letter < first_letter + letters && engine->counts[from];
         letter++) {
        const uint16_t *map = table_map(table, letter);
        if (!due.count)
            step_by_map(cpu, from, map, to);
        for (uint32_t second = due.first; second < due.first + due.count; second++) {
            for (uint32_t q = 0; q < table->states; q++)
                cpu->map[q] = table_map(table, second)[map[q]];
            step_by_map(cpu, from - 1, cpu->map, to);
        }
    }
    return true;
}

static void prefetch_set(const struct set_list *list, size_t index) {
    __builtin_prefetch(list_at(list, index));
    __builtin_prefetch(list_at(list, index + 1) - 1);
}

/* False after a hit, or if the join is no longer wanted. */
static bool may_go_on(const struct cpu_engine *cpu) {
    const struct batch_job *job = &cpu->engine.job;
    return cpu->position == NO_POSITION && !*job->abandoned && !search_stopped(job->search);
}

/* The number of the plant at a planted place. The search has no branch to mispredict. */
static size_t plant_at(const struct plants *plants, uint32_t place) {
    size_t first = 0;
    for (size_t span = plants->count; span > 1; span -= span / 2)
        first += plants->places[first + span / 2] <= place ? span / 2 : 0;
    assert(plants->places[first] == place);
    return first;
}

/* Where a hit in this set of the batch is recorded. */
static uint64_t *hit_of(struct cpu_engine *cpu, uint32_t set) {
    if (set_has(cpu->planted, set))
        return &cpu->plants->found[plant_at(cpu->plants, set)];
    return &cpu->position;
}

/* True if all of these waiting candidates, a block at most, were refuted. */
static bool test_block(struct cpu_engine *cpu, size_t first, size_t count) {
    const struct cores *cores = cpu->engine.job.cores;
    struct set_list batch = view_of(cpu, cpu->engine.job.lists);
    assert(count <= BLOCK_SETS);
    const uint32_t *sets = cpu->sets + first, *word_ids = cpu->word_ids + first;
    uint32_t kept[BLOCK_SETS + SPARE_PICKS];
    bool sifted = cpu->sift_scratch && count >= cpu->least_sifted;
    for (size_t i = 0; i < count; i++)
        prefetch_set(&batch, sets[i]);
    if (sifted)
        count = cpu->core_simd->sift(cores, &batch, sets, word_ids, count, kept, cpu->sift_scratch);
    for (size_t i = 0; i < count && cpu->position == NO_POSITION; i++) {
        size_t at = sifted ? kept[i] : i;
        uint64_t *hit = hit_of(cpu, sets[at]);
        if (*hit == NO_POSITION)
            *hit = cpu->core_simd->refine(cores, word_ids[at], list_at(&batch, sets[at]));
    }
    return may_go_on(cpu);
}

/* True if every waiting candidate was refuted. */
static bool test_run(struct cpu_engine *cpu) {
    size_t count = cpu->waiting;
    cpu->waiting = 0;
    for (size_t first = 0; first < count; first += BLOCK_SETS)
        if (!test_block(cpu, first, MIN(BLOCK_SETS, count - first)))
            return false;
    return true;
}

static bool check_candidates(void *context, const struct candidate *candidates, size_t count) {
    struct cpu_engine *cpu = context;
    const uint32_t *word_ids = cpu->engine.job.cores->trie.cores.word_ids;
    for (size_t i = 0; i < count; i++) {
        assert(candidates[i].core < cpu->engine.job.cores->trie.cores.count);
        uint32_t set = candidates[i].set;
        uint32_t word_id = word_ids[candidates[i].core];
        if (set_has(cpu->planted, set) &&
            cpu->plants->word_ids[plant_at(cpu->plants, set)] != word_id)
            continue;
        cpu->sets[cpu->waiting] = set;
        cpu->word_ids[cpu->waiting++] = word_id;
        if (cpu->waiting == TESTED_RUN && !test_run(cpu))
            return false;
    }
    return may_go_on(cpu);
}

static void plant(struct cpu_engine *cpu, const struct plants *plants, struct set_list *batch) {
    size_t bytes = batch->limbs * sizeof *batch->rows;
    assert(batch->count + plants->count <= batch_room(&cpu->engine.job));
    cpu->plants = plants;
    memset(cpu->planted, 0, ceil_div(batch->count + plants->count, 64) * sizeof *cpu->planted);
    for (size_t i = 0; i < plants->count; i++) {
        assert(plants->places[i] <= batch->count);
        assert(i == 0 || plants->places[i - 1] < plants->places[i]);
        uint64_t *place = list_at(batch, plants->places[i]);
        memmove(list_at(batch, batch->count++), place, bytes);
        memcpy(place, plants->sets + i * batch->limbs, bytes);
        set_add(cpu->planted, plants->places[i]);
    }
}

static enum batch_verdict cpu_join(struct batch_engine *engine, const struct plants *plants,
                                   uint64_t *position) {
    struct cpu_engine *cpu = (struct cpu_engine *)engine;
    struct set_list batch = view_of(cpu, engine->job.lists);
    assert(!cpu->deferred[engine->job.lists].count);
    plant(cpu, plants, &batch);
    struct join join = {.trie = &engine->job.cores->trie,
                        .sets = &batch,
                        .cached_sets = cached_sets(&engine->job),
                        .arena = cpu->scratch,
                        .check = check_candidates,
                        .context = cpu};
    cpu->position = NO_POSITION;
    cpu->waiting = 0;
    if (cpu->core_simd->join(&join) && test_run(cpu)) {
        assert(cpu->position == NO_POSITION && !cpu->waiting);
        return BATCH_MISS;
    }
    *position = cpu->position;
    return cpu->position == NO_POSITION ? BATCH_UNSETTLED : BATCH_HIT;
}

static void cpu_close(struct batch_engine *engine) {
    struct cpu_engine *cpu = (struct cpu_engine *)engine;
    struct budget *budget = engine->job.search->budget;
    budget_free(budget, cpu->rows);
    budget_free(budget, cpu->scratch);
    budget_free(budget, cpu->sift_scratch);
    budget_free(budget, cpu->deferred);
    budget_free(budget, cpu->map);
    budget_free(budget, cpu->planted);
    budget_free(budget, engine->counts);
    budget_free(budget, cpu);
}

struct batch_engine *cpu_batch_open(const struct batch_job *job) {
    struct budget *budget = job->search->budget;
    struct cpu_engine *cpu = budget_alloc(budget, 1, sizeof *cpu);
    if (!cpu)
        return NULL;
    cpu->engine = (struct batch_engine){cpu_step, cpu_join, cpu_close, *job,
                                        budget_alloc(budget, job->lists + 1, sizeof(size_t))};
    cpu->simd = simd_select(job->search->tuning);
    cpu->core_simd = core_simd_of(cpu->simd);
    cpu->rows = budget_alloc(budget, row_limbs(job), sizeof *cpu->rows);
    cpu->scratch = budget_alloc(budget, scratch_bytes(job), 1);
    cpu->deferred = budget_alloc(budget, job->lists + 1, sizeof *cpu->deferred);
    cpu->least_deferred = (size_t)tuned(job->search->tuning, &cpu_tunables[1]);
    cpu->least_sifted = (size_t)tuned(job->search->tuning, &cpu_tunables[2]);
    cpu->map = budget_alloc(budget, job->cores->table->states, sizeof *cpu->map);
    cpu->check_period = audit_tuned(job->search, AUDIT_STEP_PERIOD);
    cpu->planted = budget_alloc(budget, planted_limbs(job), sizeof *cpu->planted);
    cpu->sift_scratch = sift_bytes(job) ? budget_alloc(budget, sift_bytes(job), 1) : NULL;
    if ((sift_bytes(job) && !cpu->sift_scratch) || !cpu->deferred || !cpu->map || !cpu->planted ||
        !cpu->engine.counts || !cpu->rows || !cpu->scratch) {
        cpu_close(&cpu->engine);
        return NULL;
    }
    cpu->engine.counts[0] = job->root->count;
    return &cpu->engine;
}
