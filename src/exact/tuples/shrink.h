/* Learning: the part of a set that its images' witnesses need. */
#ifndef SYNCHRO_EXACT_TUPLES_SHRINK_H
#define SYNCHRO_EXACT_TUPLES_SHRINK_H

#include "exact/tuples/witnesses.h"
#include "sets/table.h"

/* What one letter's image has at a state. */
struct image_state {
    uint16_t sources;   /* members of the set that lead there */
    uint16_t witnesses; /* a bit for each one that holds the state */
};

/* Scratch for one thread. */
struct shrinker {
    const struct table *table;
    struct image_state *states; /* by letter * states + state */
    uint16_t *intact;           /* for each letter, a bit for each witness that is still whole */
    uint16_t *members;
    uint64_t work;
};

/* False if the budget refuses; free it all the same. */
bool shrinker_init(struct shrinker *shrinker, const struct table *table, struct budget *budget);
void shrinker_free(struct shrinker *shrinker, struct budget *budget);

/* Takes a set that needs a letter, and at least one witness in its image under each letter. Writes
 * a subset that needs a letter too, and whose every image still has a witness. Returns its bound.
 */
uint32_t shrink(struct shrinker *shrinker, const uint64_t *set, const struct witnesses *witnesses,
                uint64_t *tuple);

#endif
