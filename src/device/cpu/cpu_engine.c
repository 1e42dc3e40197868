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

static size_t row_limbs(const struct batch_job *job) {
    return ((job->lists - 1) * job->list_sets + job->batch_sets) * job->root->limbs +
           OVERREAD_LIMBS;
}

size_t cpu_engine_bytes(const struct batch_job *job) {
    size_t limbs = row_limbs(job) + 2 * (size_t)job->lists + job->cores->table->states;
    return limbs * sizeof(uint64_t) + simd_scratch_bytes(job->root->limbs) +
           sizeof(struct cpu_engine) + 1024;
}

static struct set_list view_of(const struct cpu_engine *engine, uint32_t list) {
    const struct batch_job *job = &engine->job;
    struct set_list view = *job->root;
    if (list > 0)
        view.rows = engine->rows + (list - 1) * job->list_sets * view.limbs;
    view.count = engine->counts[list];
    return view;
}

static void step_by_map(const struct cpu_engine *engine, uint32_t from, const uint16_t *map,
                        uint32_t to) {
    const struct batch_job *job = &engine->job;
    struct set_list in = view_of(engine, from), out = view_of(engine, to);
    enum step_kind kind =
        to == job->lists && job->cores->skip_ghosts ? NEW_PREIMAGES : MAXIMAL_PREIMAGES;
    struct checked_step step = {job->search, engine->simd,         job->cores->table, map,
                                kind,        engine->check_period, engine->scratch};
    checked_step_list(&step, &in, &out);
    engine->counts[to] = out.count;
}

struct set_list cpu_engine_list(const struct cpu_engine *engine, uint32_t list) {
    struct letter_range due = engine->deferred[list];
    engine->deferred[list].count = 0;
    if (due.count && engine->counts[list]) {
        assert(list >= 1 && !engine->deferred[list - 1].count);
        engine->counts[list] = 0;
        for (uint32_t letter = due.first; letter < due.first + due.count; letter++)
            step_by_map(engine, list - 1, table_map(engine->job.cores->table, letter), list);
    }
    return view_of(engine, list);
}

/* A later list, letters that exist, and room for it all. */
static bool step_is_valid(const struct cpu_engine *engine, uint32_t from, uint32_t first_letter,
                          uint32_t letters, uint32_t to) {
    const struct batch_job *job = &engine->job;
    if (from >= to || to > job->lists || first_letter + letters > job->cores->table->letters)
        return false;
    size_t room = to == job->lists ? job->batch_sets : job->list_sets;
    return engine->counts[to] + letters * engine->counts[from] <= room;
}

void cpu_engine_step(struct cpu_engine *engine, uint32_t from, uint32_t first_letter,
                     uint32_t letters, uint32_t to) {
    const struct table *table = engine->job.cores->table;
    assert(step_is_valid(engine, from, first_letter, letters, to));
    struct letter_range due = engine->deferred[from];
    (void)cpu_engine_list(engine, to);
    /* Short lists are worth stepping at once: there a block also compares different letters. */
    if ((engine->job.lists - to) % 2 && table->letters <= DEFERRING_LETTERS && to == from + 1 &&
        !due.count && !engine->counts[to] && engine->counts[from] >= engine->least_deferred) {
        engine->deferred[to] = (struct letter_range){first_letter, letters};
        engine->counts[to] = letters * engine->counts[from];
        return;
    }
    for (uint32_t letter = first_letter; letter < first_letter + letters && engine->counts[from];
         letter++) {
        const uint16_t *map = table_map(table, letter);
        if (!due.count)
            step_by_map(engine, from, map, to);
        for (uint32_t second = due.first; second < due.first + due.count; second++) {
            for (uint32_t q = 0; q < table->states; q++)
                engine->map[q] = table_map(table, second)[map[q]];
            step_by_map(engine, from - 1, engine->map, to);
        }
    }
}

void cpu_engine_close(struct cpu_engine *engine) {
    struct budget *budget = engine->job.search->budget;
    budget_free(budget, engine->rows);
    budget_free(budget, engine->scratch);
    budget_free(budget, engine->deferred);
    budget_free(budget, engine->map);
    budget_free(budget, engine->counts);
    budget_free(budget, engine);
}

struct cpu_engine *cpu_engine_open(const struct batch_job *job) {
    struct budget *budget = job->search->budget;
    struct cpu_engine *engine = budget_alloc(budget, 1, sizeof *engine);
    if (!engine)
        return NULL;
    engine->job = *job;
    engine->counts = budget_alloc(budget, job->lists + 1, sizeof *engine->counts);
    engine->simd = simd_select(job->search->tuning);
    engine->rows = budget_alloc(budget, row_limbs(job), sizeof *engine->rows);
    engine->scratch = budget_alloc(budget, simd_scratch_bytes(job->root->limbs), 1);
    engine->deferred = budget_alloc(budget, job->lists + 1, sizeof *engine->deferred);
    engine->least_deferred = (size_t)tuned(job->search->tuning, &cpu_tunables[CPU_DEFER]);
    engine->map = budget_alloc(budget, job->cores->table->states, sizeof *engine->map);
    engine->check_period = audit_tuned(job->search, AUDIT_STEP_PERIOD);
    if (!engine->deferred || !engine->map || !engine->counts || !engine->rows || !engine->scratch) {
        cpu_engine_close(engine);
        return NULL;
    }
    engine->counts[0] = job->root->count;
    return engine;
}
