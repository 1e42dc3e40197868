/* Takes cores through a few more letters. A core's image lies inside the images of the sets that
 * the core lies inside, so the results are cores too, at a small part of a cover's cost. */
#ifndef SYNCHRO_SETS_CARRY_H
#define SYNCHRO_SETS_CARRY_H

#include "sets/cores.h"

struct carry {
    uint32_t endings; /* the words of the extra letters */
    uint32_t ending;
    uint16_t rows[GUARD_ROWS]; /* where it takes each row, by row / GUARD_ROW_WORDS */
};

void carry_init(struct carry *carry, const struct table *table, uint32_t letters, uint32_t ending);
/* Writes the images of `count` cores from `first` on to `to` on. The ranges are the same or apart.
 * States that meet are then named twice. */
void carry_cores(const struct carry *carry, const struct core_list *list, size_t first,
                 size_t count, size_t to);

#endif
