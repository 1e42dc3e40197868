#include "exact/layered/hit.h"

#include "base/error.h"
#include "device/cpu/cpu_engine.h"
#include "exact/layered/descent.h"
#include "exact/layered/spell.h"

struct hunt {
    struct descent descent;
    const uint64_t *set;
    bool found;
};

static bool look_for_superset(struct descent *descent) {
    struct hunt *hunt = (struct hunt *)descent;
    struct cpu_engine *engine = descent->engine;
    struct set_list last = cpu_engine_list(engine, engine->job.lists);
    hunt->found = list_has_superset(&last, hunt->set);
    engine->counts[engine->job.lists] = 0;
    return !hunt->found;
}

/* Lists the suspect claims again until a set holds the forward set of the hit. The lists above it
 * are then its ancestors, and give the letters up to the root. */
static bool spell_hit(const struct findings *findings, struct cpu_engine *engine, uint32_t *word) {
    const struct frame *frame = findings->frame;
    const struct cores *cores = engine->job.cores;
    uint64_t set[MAX_SET_LIMBS];
    if (!spell_start(frame, cores, findings->position, set, word))
        return false;
    word += frame->forward.depth + cores->depth;
    struct hunt hunt = {
        {.engine = engine, .on_full = look_for_superset, .eager = true}, set, false};
    for (size_t i = 0; i < findings->suspects.count; i++)
        if (!descend_claim(&hunt.descent, findings->suspects.claims[i]))
            break;
    for (uint32_t list = engine->job.lists; hunt.found && list--; word++) {
        struct set_list above = cpu_engine_list(engine, list);
        hunt.found = spell_letter(&frame->table, set, &above, word);
    }
    return hunt.found && spell_end(frame, set, word);
}

synchro_code hit_offer(const struct findings *findings, struct batch_job job, uint64_t length,
                       bool *is_true, synchro_error *error) {
    struct search *search = job.search;
    const atomic_bool never = false;
    job.abandoned = &never;
    job.batch_sets = job.list_sets;
    /* The hit came from blocks that were cut elsewhere, so here a ghost may cover its set. */
    struct cores with_ghosts = *job.cores;
    with_ghosts.skip_ghosts = false;
    job.cores = &with_ghosts;
    uint32_t *word = budget_alloc(search->budget, length, sizeof *word);
    struct cpu_engine *engine = word ? cpu_engine_open(&job) : NULL;
    synchro_code code = SYNCHRO_OK;
    *is_true = true;
    if (!engine)
        code = fail_memory(error, "the word of the layered search");
    else if (spell_hit(findings, engine, word))
        code = search_offer(search, word, length, error);
    else
        *is_true = search_stopped(search);
    if (engine)
        cpu_engine_close(engine);
    budget_free(search->budget, word);
    return code;
}
