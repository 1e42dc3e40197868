/* What a census knows of single letters: every kernel, and the least renaming of every map. */
#ifndef SYNCHRO_CENSUS_CATALOG_H
#define SYNCHRO_CENSUS_CATALOG_H

#include "census/maps.h"
#include "census/pile.h"
#include "census/watch.h"

struct least_form {
    uint64_t map;      /* the least that the matching can be renamed to */
    uint64_t renaming; /* from the places of the shape to that map */
};

struct map_type {
    struct map_shape shape;   /* the least of the type */
    struct least_form *forms; /* by matching; they hold for every shape of the type */
};

struct catalog {
    unsigned n;
    struct budget *budget;
    uint64_t *kernels; /* by rank, and then by value */
    size_t kernel_count;
    size_t first_of_rank[MAP_MOST_STATES + 2];
    /* By kernel, and then by image. NULL above 8 states, where a shape has many batches anyway. */
    struct map_shape *shapes;
    size_t first_shape_of_rank[MAP_MOST_STATES + 2], images_of_rank[MAP_MOST_STATES + 1];
    struct pile types;   /* struct map_type, by rising type */
    struct pile leaders; /* uint64_t: the maps that no renaming makes less */
};

/* Free it whatever this returns. */
enum census_outcome catalog_init(struct catalog *catalog, unsigned n, struct budget *budget,
                                 struct watch watch);
void catalog_free(struct catalog *catalog);

/* Those of one kernel, or NULL. */
const struct map_shape *catalog_shapes(const struct catalog *catalog, size_t kernel, unsigned rank);
const struct map_type *catalog_type(const struct catalog *catalog, uint32_t type);

#endif
