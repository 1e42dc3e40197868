/* Takes cores through a few more letters. A core's image lies inside the images of the sets that
 * the core lies inside, so the results are cores too, at a small part of a cover's cost. */
#ifndef SYNCHRO_CORES_CARRY_H
#define SYNCHRO_CORES_CARRY_H

#include "cores/cores.h"

struct carry {
    uint32_t endings; /* the words of the extra letters */
    uint32_t ending;
    uint16_t rows[GUARD_ROWS]; /* where it takes each row, by row / GUARD_ROW_LIMBS */
};

void carry_init(struct carry *carry, const struct table *table, uint32_t letters, uint32_t ending);

/* Writes the image of core `from` of one list to place `to` of another, or to its own. States that
 * meet are then named twice. */
static inline void carry_core(const struct carry *carry, const struct core_list *in, size_t from,
                              const struct core_list *out, size_t to) {
    for (size_t g = 0, guards_each = in->guards_each; g < guards_each; g++) {
        struct guard guard = in->guards[from * guards_each + g];
        for (int j = 0; j < GUARD_STATES; j++)
            guard.rows[j] = carry->rows[guard.rows[j] / GUARD_ROW_LIMBS];
        out->guards[to * guards_each + g] = guard;
    }
    out->word_ids[to] = in->word_ids[from] * carry->endings + carry->ending;
}

/* Fills the first `count` places of `out`, which may be `in`, with evenly spread cores under evenly
 * spread endings. `in` must have that many. */
void carry_sample(const struct table *table, uint32_t letters, const struct core_list *in,
                  const struct core_list *out, size_t count);

#endif
