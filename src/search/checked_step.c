#include "search/checked_step.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

static void step_plainly(const struct checked_step *step, const uint64_t *set, uint64_t *out) {
    if (!step->map)
        memcpy(out, set, step->table->limbs * sizeof *out);
    else if (step->kind == MINIMAL_IMAGES)
        map_image(step->table, step->map, set, out);
    else
        map_preimage(step->table, step->map, set, out);
}

/* Whether a ghost of the input, which the output leaves out, has a preimage around `preimage`. */
static bool ghost_covers(const struct checked_step *step, const struct set_list *input,
                         const uint64_t *preimage) {
    const struct table *table = step->table;
    if (step->kind != NEW_PREIMAGES || table->ghost >= table->states)
        return false;
    uint64_t needed[MAX_SET_LIMBS];
    map_image(table, step->map, preimage, needed);
    set_add(needed, table->ghost);
    return list_has_superset(input, needed);
}

static bool accounts_for(const struct checked_step *step, const struct set_list *input,
                         const struct set_list *output, const uint64_t *expected) {
    const struct table *table = step->table;
    if (set_size(expected, table->limbs) == 0)
        return true;
    if (step->kind != MINIMAL_IMAGES)
        return list_has_superset(output, expected) || ghost_covers(step, input, expected);
    if (table->doomed < table->states && set_has(expected, table->doomed))
        return true;
    return list_has_subset(output, expected);
}

/* The block's own content draws the lot, so threads share no generator and runs repeat. */
static uint64_t draw_lot(const uint64_t *sets, size_t count, uint32_t limbs) {
    const uint64_t *last = sets + (count - 1) * limbs;
    uint64_t lot = count;
    for (uint32_t w = 0; w < limbs; w++)
        lot = mix64(lot + sets[w]) + last[w];
    return mix64(lot);
}

size_t checked_step_block(const struct checked_step *step, const uint64_t *sets, size_t count,
                          uint64_t *out) {
    assert(count >= 1 && count <= BLOCK_SETS);
    assert(step->period >= 1);
    uint32_t limbs = step->table->limbs;
    uint64_t lot = draw_lot(sets, count, limbs);
    bool checked = lot % step->period == 0;
    uint64_t expected[MAX_SET_LIMBS];
    if (checked)
        step_plainly(step, sets + (lot >> 32) % count * limbs, expected);
    size_t kept =
        step->simd->step(step->table, step->map, step->kind, sets, count, out, step->scratch);
    assert(kept <= count);
    if (checked) {
        struct set_list input = {.rows = (uint64_t *)sets, .count = count, .limbs = limbs};
        struct set_list output = {.rows = out, .count = kept, .limbs = limbs};
        audit_check(step->search, accounts_for(step, &input, &output, expected), "a step");
    }
    return kept;
}

void checked_step_list(const struct checked_step *step, const struct set_list *from,
                       struct set_list *to) {
    assert(from->limbs == step->table->limbs && to->limbs == from->limbs);
    for (size_t first = 0; first < from->count; first += BLOCK_SETS) {
        size_t count = MIN(BLOCK_SETS, from->count - first);
        to->count += checked_step_block(step, list_at(from, first), count, list_at(to, to->count));
    }
}
