#include "workload.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/backward.h"
#include "exact/layered/descent.h"
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "exact/layered/layered.h"
#include "heuristics/beam.h"

enum { SEED = 1, LIST_SETS = 1 << 16, BATCH_SETS = 1 << 19 };

/* One letter below the threshold, a join finds nothing, and so does all of its work. */
static synchro_code find_threshold(struct search *search, synchro_error *error) {
    synchro_code code = beam_adaptive(search, error);
    if (!code && (search->upper == SYNCHRO_NO_WORD || search->upper < 2))
        return fail(error, SYNCHRO_ERROR_USAGE, "the automaton of this size needs no search");
    return code ? code : layered_search(search, error);
}

static synchro_code make_cores(struct workload *w, uint64_t length, synchro_error *error) {
    struct budget *budget = w->search.budget;
    synchro_code code = frame_open(&w->frame, &w->search, length, NULL, error);
    if (!code)
        code = shape_choose(&w->frame, length, budget_left(budget), &w->shape, error);
    if (code)
        return code;
    struct core_list covers = {0};
    bool made = forward_side(&w->frame, &w->shape, &w->cores, &covers) &&
                index_cores(&w->frame, &w->shape, &covers, &w->cores);
    core_list_free(&covers, w->search.budget);
    return made ? SYNCHRO_OK : fail_memory(error, "the cores");
}

synchro_code workload_open(struct workload *workload, uint32_t states, struct budget *budget,
                           synchro_error *error) {
    struct search *search = &workload->search;
    workload->automaton = synchro_automaton_generate("random", states, 2, SEED, 0, error);
    if (!workload->automaton)
        return error->code;
    search_init(search, (struct question){.automaton = workload->automaton}, budget, pool_new(1));
    synchro_code code = search->pool ? find_threshold(search, error) : fail_memory(error, "a pool");
    uint64_t length = search->upper - 1;
    if (code || (code = make_cores(workload, length, error)))
        return code;
    const struct set_list *root = frame_root(&workload->frame);
    workload->job = (struct batch_job){
        .plant_period = audit_tuned(&workload->search, AUDIT_PERIOD),
        .search = search,
        .cores = &workload->cores,
        .root = root,
        .lists = (uint32_t)backward_depth(&workload->frame, workload->cores.depth, length),
        .list_sets = MAX(LIST_SETS, 2 * root->count),
        .batch_sets = MAX(BATCH_SETS, 2 * root->count),
        .abandoned = &workload->abandoned};
    return SYNCHRO_OK;
}

void workload_close(struct workload *workload) {
    if (!workload->automaton)
        return;
    cores_free(&workload->cores, workload->search.budget);
    if (workload->frame.search)
        frame_close(&workload->frame);
    pool_free(workload->search.pool);
    search_destroy(&workload->search);
    synchro_automaton_free(workload->automaton);
}

struct filling {
    struct descent descent;
    bool full;
};

static bool stop_when_full(struct descent *descent) {
    ((struct filling *)descent)->full = true;
    return false;
}

bool workload_fill(struct cpu_engine *engine) {
    struct filling filling = {{.engine = engine, .on_full = stop_when_full}, false};
    engine->counts[engine->job.lists] = 0;
    return descend_claim(&filling.descent, (struct claim){.count = 1}) || filling.full;
}
