#include "cores/sieve.h"

#include "base/util.h"
#include "cores/coverer.h"

#include <math.h>

/* Larger cores stop hardly any more candidates. */
enum { MOST_GUARDS = 6 };

static double mean_size(const struct sliced_list *base) {
    double members = 0;
    for (uint32_t q = 0; q < base->states; q++)
        members += set_size(sliced_row(base, q), (uint32_t)(base->blocks * BLOCK_LIMBS));
    return members / (double)base->count;
}

bool sieve_make(struct cores *cores, double share, const struct simd *simd, struct budget *budget) {
    struct core_list *sieve = &cores->sieve;
    double guards_each = round(share * mean_size(cores->base) / GUARD_STATES);
    *sieve = (struct core_list){.guards_each = (uint32_t)fmax(1, fmin(guards_each, MOST_GUARDS))};
    struct cover_rule rule = {cores->table, cores->base, 0, sieve->guards_each * GUARD_STATES};
    struct coverer coverer;
    bool fits = coverer_open(&coverer, &rule, simd, budget) &&
                core_list_resize(sieve, budget, cores->base->count);
    if (fits)
        coverer_run(&coverer, 0, sieve);
    coverer_close(&coverer, budget);
    if (fits && core_list_resize(sieve, budget, sieve->count))
        return true;
    core_list_free(sieve, budget);
    return false;
}
