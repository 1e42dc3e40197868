#include "exact/layered/descent.h"

#include "base/util.h"

#include <assert.h>

/* Letters times the limbs of a set, between looks at the limits. */
enum { MOST_AT_ONCE = 8192 };

static bool may_go_on(const struct batch_job *job) {
    return !*job->abandoned && !search_stopped(job->search);
}

/* Letters share the next list while it has room, so that blocks stay full. */
static bool descend(struct descent *descent, uint32_t from) {
    struct cpu_engine *engine = descent->engine;
    const struct batch_job *job = &engine->job;
    uint32_t letters = job->cores->table->letters, to = from + 1;
    size_t count = engine->counts[from];
    bool last = to == job->lists;
    for (uint32_t letter = 0, some = 0; count && letter < letters; letter += some) {
        if (!last)
            engine->counts[to] = 0;
        else if (engine->counts[to] + count > job->batch_sets && !descent->on_full(descent))
            return false;
        size_t room = last ? job->batch_sets - engine->counts[to] : job->list_sets;
        some = (uint32_t)MIN(MIN(room / count, letters - letter), MOST_AT_ONCE / job->root->limbs);
        assert(some > 0); /* no list is longer than the room of the next */
        if (!may_go_on(job))
            return false;
        cpu_engine_step(engine, from, letter, some, to);
        if (last ? descent->eager && !descent->on_full(descent) : !descend(descent, to))
            return false;
    }
    return true;
}

void claim_letters(struct claim claim, uint32_t alphabet, uint32_t letters[DESCENT_PREFIX]) {
    assert(claim.first % claim.count == 0 && claim.letters <= DESCENT_PREFIX);
    size_t digits = claim.first / claim.count;
    for (uint32_t i = claim.letters; i--; digits /= alphabet)
        letters[i] = (uint32_t)(digits % alphabet);
}

bool descend_claim(struct descent *descent, struct claim claim) {
    struct cpu_engine *engine = descent->engine;
    assert(claim.letters < engine->job.lists);
    uint32_t letters[DESCENT_PREFIX];
    claim_letters(claim, engine->job.cores->table->letters, letters);
    uint32_t same = 0;
    while (same < MIN(claim.letters, descent->prefix_length) &&
           letters[same] == descent->prefix[same])
        same++;
    for (descent->prefix_length = same; same < claim.letters; descent->prefix_length = ++same) {
        engine->counts[same + 1] = 0;
        descent->prefix[same] = letters[same];
        cpu_engine_step(engine, same, letters[same], 1, same + 1);
    }
    return descend(descent, claim.letters);
}
