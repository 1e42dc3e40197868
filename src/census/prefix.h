/* Orderly generation. An automaton is written as its letters in rising order, and stands for its
 * class if no renaming of the states gives a list that comes earlier. Every prefix of such a list
 * is then one too, so lists grow a letter at a time, and nothing that was seen is stored. */
#ifndef SYNCHRO_CENSUS_PREFIX_H
#define SYNCHRO_CENSUS_PREFIX_H

#include "census/batch.h"
#include "census/catalog.h"

enum { PREFIX_MOST_LETTERS = 64 };

/* A tie is a renaming that turns some letter into the first one. Any other makes the list later. */
struct prefix_level {
    size_t tie_count;
    /* uint8_t, for each tie: how many letters it leaves as they are, once they are sorted again. */
    struct pile agreements;
    struct pile keepers; /* uint64_t: the ties that keep the list and the shape at hand */
    bool has_rivals;     /* some tie changes the list within the type of its last letter */
};

struct prefix {
    const struct catalog *catalog;
    unsigned length;
    struct letter letters[PREFIX_MOST_LETTERS];
    const struct map_type *first_type;
    struct pile ties; /* uint64_t; first those that keep the first letter, from the identity on */
    struct prefix_level levels[PREFIX_MOST_LETTERS]; /* by length */
};

void prefix_init(struct prefix *prefix, const struct catalog *catalog);
void prefix_free(struct prefix *prefix);

/* Takes a leader of the catalog first, and then maps that the two calls below admit. False if
 * memory runs out. To remove letters, lower `length`. */
bool prefix_push(struct prefix *prefix, uint64_t map);

/* False if no map of this shape can come next. */
bool prefix_admits_shape(struct prefix *prefix, const struct map_shape *shape);
/* The lanes that can come next, in a batch of the shape that was last admitted at this length. */
lane_set prefix_admitted_lanes(const struct prefix *prefix, const struct batch *batch);

#endif
