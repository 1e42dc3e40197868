#include "device/cpu/cpu_engine.h"

#include "base/util.h"
#include "search/checked_step.h"

#include <assert.h>

const struct tunable cpu_tunables[] = {
    [CPU_CACHE_BYTES] =
        {"cpu.cache-bytes", 700e3, 0, 1e12,
         "a join asks early for the sets of larger lists: fewer cache misses, more instructions"},
    [CPU_DEFER] = {"cpu.defer", 1024, 1, 1e18,
                   "lists from this size on drop covered sets at every second step only"},
    [CPU_SIFT] = {"cpu.sift", 64, 1, 1e18,
                  "fewer candidates than this skip the sieve, which costs a whole block"},
    {0},
};

/* Dropping covered sets at every second step leaves the same lists for two thirds of the work. So
 * with few letters, every second list is only noted as some letters on the list before it. */
enum { DEFERRING_LETTERS = 3 };

struct letter_range {
    uint32_t first, count;
};

struct cpu_engine {
    struct batch_engine engine;
    const struct simd *simd;
    uint64_t *rows; /* every list but the root, in order */
    void *scratch;
    struct letter_range *deferred; /* by list; no letters if it is there in full */
    size_t least_deferred;
    uint16_t *map;
    size_t check_period;
};

static size_t row_limbs(const struct batch_job *job) {
    return ((job->lists - 1) * job->list_sets + job->batch_sets) * job->root->limbs +
           OVERREAD_LIMBS;
}

size_t cpu_engine_bytes(const struct batch_job *job) {
    size_t limbs = row_limbs(job) + 2 * (size_t)job->lists + job->cores->table->states;
    return limbs * sizeof(uint64_t) + simd_scratch_bytes(job->root->limbs) +
           sizeof(struct cpu_engine) + 1024;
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

struct set_list cpu_engine_list(const struct batch_engine *engine, uint32_t list) {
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
    (void)cpu_engine_list(engine, to);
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

static void cpu_close(struct batch_engine *engine) {
    struct cpu_engine *cpu = (struct cpu_engine *)engine;
    struct budget *budget = engine->job.search->budget;
    budget_free(budget, cpu->rows);
    budget_free(budget, cpu->scratch);
    budget_free(budget, cpu->deferred);
    budget_free(budget, cpu->map);
    budget_free(budget, engine->counts);
    budget_free(budget, cpu);
}

struct batch_engine *cpu_engine_open(const struct batch_job *job) {
    struct budget *budget = job->search->budget;
    struct cpu_engine *cpu = budget_alloc(budget, 1, sizeof *cpu);
    if (!cpu)
        return NULL;
    cpu->engine = (struct batch_engine){cpu_step, cpu_close, *job,
                                        budget_alloc(budget, job->lists + 1, sizeof(size_t))};
    cpu->simd = simd_select(job->search->tuning);
    cpu->rows = budget_alloc(budget, row_limbs(job), sizeof *cpu->rows);
    cpu->scratch = budget_alloc(budget, simd_scratch_bytes(job->root->limbs), 1);
    cpu->deferred = budget_alloc(budget, job->lists + 1, sizeof *cpu->deferred);
    cpu->least_deferred = (size_t)tuned(job->search->tuning, &cpu_tunables[CPU_DEFER]);
    cpu->map = budget_alloc(budget, job->cores->table->states, sizeof *cpu->map);
    cpu->check_period = audit_tuned(job->search, AUDIT_STEP_PERIOD);
    if (!cpu->deferred || !cpu->map || !cpu->engine.counts || !cpu->rows || !cpu->scratch) {
        cpu_close(&cpu->engine);
        return NULL;
    }
    cpu->engine.counts[0] = job->root->count;
    return &cpu->engine;
}
