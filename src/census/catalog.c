#include "census/catalog.h"

#include <assert.h>
#include <stdlib.h>

enum { WATCH_PERIOD = 1 << 12, MOST_STATES_WITH_SHAPES = 8 };

/* Counts the kernels that agree with `kernel` below `state`, and stores them unless `out` is NULL.
 * The rank is put above the digits, for sorting. */
static size_t list_kernels(unsigned n, uint64_t kernel, unsigned state, uint64_t *out,
                           size_t count) {
    if (state == n) {
        if (out)
            out[count] = kernel | map_entry(n, map_rank(n, kernel));
        return count + 1;
    }
    for (unsigned least = 0; least <= state; least++)
        if (least == state || map_at(kernel, least) == least)
            count = list_kernels(n, kernel | map_entry(state, least), state + 1, out, count);
    return count;
}

static int compare_numbers(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static bool find_kernels(struct catalog *catalog) {
    unsigned n = catalog->n;
    catalog->kernel_count = list_kernels(n, 0, 0, NULL, 0);
    catalog->kernels = budget_alloc(catalog->budget, catalog->kernel_count, sizeof(uint64_t));
    if (!catalog->kernels)
        return false;
    list_kernels(n, 0, 0, catalog->kernels, 0);
    qsort(catalog->kernels, catalog->kernel_count, sizeof(uint64_t), compare_numbers);
    for (size_t i = 0; i < catalog->kernel_count; i++) {
        catalog->first_of_rank[map_at(catalog->kernels[i], n) + 1] = i + 1;
        catalog->kernels[i] &= map_entry(n, 1) - 1;
    }
    return true;
}

static bool find_shapes(struct catalog *catalog) {
    unsigned n = catalog->n;
    if (n > MOST_STATES_WITH_SHAPES)
        return true;
    for (unsigned rank = 1; rank <= n; rank++) {
        size_t kernels = catalog->first_of_rank[rank + 1] - catalog->first_of_rank[rank];
        catalog->images_of_rank[rank] = factorial(n) / factorial(rank) / factorial(n - rank);
        catalog->first_shape_of_rank[rank + 1] =
            catalog->first_shape_of_rank[rank] + kernels * catalog->images_of_rank[rank];
    }
    struct map_shape *shape =
        budget_alloc(catalog->budget, catalog->first_shape_of_rank[n + 1], sizeof *shape);
    if (!shape)
        return false;
    catalog->shapes = shape;
    for (size_t i = 0; i < catalog->kernel_count; i++) {
        uint64_t kernel = catalog->kernels[i];
        uint32_t first_image = (1U << map_rank(n, kernel)) - 1;
        for (uint32_t image = first_image; image < 1U << n; image = next_subset(image))
            shape_init(shape++, n, kernel, image);
    }
    return true;
}

const struct map_shape *catalog_shapes(const struct catalog *catalog, size_t kernel,
                                       unsigned rank) {
    if (!catalog->shapes)
        return NULL;
    size_t earlier = (kernel - catalog->first_of_rank[rank]) * catalog->images_of_rank[rank];
    return &catalog->shapes[catalog->first_shape_of_rank[rank] + earlier];
}

static size_t type_count(const struct catalog *catalog) {
    return catalog->types.size / sizeof(struct map_type);
}

/* The place of the first type that is not below `type`. */
static size_t place_of_type(const struct catalog *catalog, uint32_t type) {
    const struct map_type *types = catalog->types.items;
    size_t low = 0;
    size_t high = type_count(catalog);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (types[middle].shape.type < type)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct map_type *catalog_type(const struct catalog *catalog, uint32_t type) {
    const struct map_type *types = catalog->types.items;
    size_t place = place_of_type(catalog, type);
    assert(place < type_count(catalog) && types[place].shape.type == type);
    return &types[place];
}

/* The least shape of a type has the least image of its rank, and the first kernel that fits. */
static bool find_types(struct catalog *catalog) {
    for (size_t i = 0; i < catalog->kernel_count; i++) {
        uint64_t kernel = catalog->kernels[i];
        struct map_type found = {0};
        shape_init(&found.shape, catalog->n, kernel, (1U << map_rank(catalog->n, kernel)) - 1);
        size_t place = place_of_type(catalog, found.shape.type);
        size_t later = type_count(catalog) - place;
        struct map_type *types = catalog->types.items;
        if (later && types[place].shape.type == found.shape.type)
            continue;
        if (!pile_append(&catalog->types, catalog->budget, &found, sizeof found))
            return false;
        types = catalog->types.items;
        memmove(&types[place + 1], &types[place], later * sizeof found);
        types[place] = found;
    }
    return true;
}

/* Renamings that keep a shape, and that generate all which do. */
struct symmetries {
    uint64_t renamings[2 * MAP_MOST_STATES];
    unsigned count;
};

/* Tries to swap the `length` places from `first` with those that follow them. */
static void try_swap(const struct map_shape *shape, unsigned n, unsigned first, unsigned length,
                     struct symmetries *symmetries) {
    uint64_t swap = map_identity(n);
    for (unsigned place = first; place < first + length; place++)
        swap += map_entry(place, length) - map_entry(place + length, length);
    uint64_t renaming = map_rename(n, swap, map_inverse(n, shape->places));
    if (map_image_of(n, renaming, shape->image) != shape->image)
        return;
    if (map_kernel(n, map_rename(n, shape->kernel, renaming)) == shape->kernel)
        symmetries->renamings[symmetries->count++] = renaming;
}

/* Like states of a block have neighbouring places, and so have like blocks. */
static void find_symmetries(const struct map_shape *shape, unsigned n,
                            struct symmetries *symmetries) {
    symmetries->count = 0;
    for (unsigned place = 0; place + 1 < n; place++)
        try_swap(shape, n, place, 1, symmetries);
    unsigned first = 0;
    for (unsigned block = 0; block < shape->rank; block++) {
        unsigned size = 0;
        for (unsigned q = 0; q < n; q++)
            size += shape->block_of[q] == block;
        if (size > 1 && first + 2 * size <= n)
            try_swap(shape, n, first, size, symmetries);
        first += size;
    }
}

/* The matchings of one type that renamings take to each other. */
struct orbit {
    struct catalog *catalog;
    struct watch watch;
    struct map_type *type;
    struct symmetries symmetries;
    uint32_t *members;
    size_t count;
};

/* Until the orbit is whole, a member's form holds its own map and the renaming from the first. */
static void add_member(struct orbit *orbit, uint32_t matching, uint64_t map, uint64_t renaming) {
    orbit->type->forms[matching] = (struct least_form){map, renaming};
    orbit->members[orbit->count++] = matching;
}

static bool is_unseen(const struct least_form *form) {
    return form->map == UINT64_MAX;
}

static enum census_outcome close_orbit(struct orbit *orbit) {
    unsigned n = orbit->catalog->n;
    for (size_t i = 0; i < orbit->count; i++) {
        if (i % WATCH_PERIOD == 0 && orbit->watch.stops(orbit->watch.context))
            return OUTCOME_STOPPED;
        struct least_form member = orbit->type->forms[orbit->members[i]];
        for (unsigned s = 0; s < orbit->symmetries.count; s++) {
            uint64_t symmetry = orbit->symmetries.renamings[s];
            uint64_t map = map_rename(n, member.map, symmetry);
            uint32_t matching = shape_matching(&orbit->type->shape, n, map);
            if (is_unseen(&orbit->type->forms[matching]))
                add_member(orbit, matching, map, map_then(n, member.renaming, symmetry));
        }
    }
    return OUTCOME_DONE;
}

static enum census_outcome settle_orbit(struct orbit *orbit) {
    struct catalog *catalog = orbit->catalog;
    unsigned n = catalog->n;
    struct least_form *forms = orbit->type->forms;
    struct least_form least = forms[orbit->members[0]];
    for (size_t i = 1; i < orbit->count; i++)
        if (forms[orbit->members[i]].map < least.map)
            least = forms[orbit->members[i]];
    uint64_t to_states = map_inverse(n, orbit->type->shape.places);
    for (size_t i = 0; i < orbit->count; i++) {
        struct least_form *form = &forms[orbit->members[i]];
        uint64_t to_least = map_then(n, map_inverse(n, form->renaming), least.renaming);
        assert(map_rename(n, form->map, to_least) == least.map);
        *form = (struct least_form){least.map, map_then(n, to_states, to_least)};
    }
    if (!pile_append(&catalog->leaders, catalog->budget, &least.map, sizeof least.map))
        return OUTCOME_NO_MEMORY;
    return OUTCOME_DONE;
}

static enum census_outcome find_forms(struct orbit *orbit) {
    unsigned n = orbit->catalog->n;
    struct map_type *type = orbit->type;
    uint32_t count = factorial(type->shape.rank);
    type->forms = budget_alloc(orbit->catalog->budget, count, sizeof *type->forms);
    if (!type->forms)
        return OUTCOME_NO_MEMORY;
    memset(type->forms, 0xff, count * sizeof *type->forms);
    find_symmetries(&type->shape, n, &orbit->symmetries);
    enum census_outcome outcome = OUTCOME_DONE;
    for (uint32_t matching = 0; matching < count && !outcome; matching++) {
        if (!is_unseen(&type->forms[matching]))
            continue;
        orbit->count = 0;
        add_member(orbit, matching, shape_map(&type->shape, n, matching), map_identity(n));
        outcome = close_orbit(orbit);
        if (!outcome)
            outcome = settle_orbit(orbit);
    }
    return outcome;
}

enum census_outcome catalog_init(struct catalog *catalog, unsigned n, struct budget *budget,
                                 struct watch watch) {
    *catalog = (struct catalog){.n = n, .budget = budget};
    if (!find_kernels(catalog))
        return OUTCOME_NO_MEMORY;
    if (!find_shapes(catalog))
        return OUTCOME_NO_MEMORY;
    if (!find_types(catalog))
        return OUTCOME_NO_MEMORY;
    struct orbit orbit = {.catalog = catalog, .watch = watch};
    orbit.members = budget_alloc(budget, factorial(n), sizeof *orbit.members);
    if (!orbit.members)
        return OUTCOME_NO_MEMORY;
    enum census_outcome outcome = OUTCOME_DONE;
    for (size_t i = 0; i < type_count(catalog) && !outcome; i++) {
        orbit.type = (struct map_type *)catalog->types.items + i;
        outcome = find_forms(&orbit);
    }
    budget_free(budget, orbit.members);
    return outcome;
}

void catalog_free(struct catalog *catalog) {
    if (!catalog->budget)
        return;
    struct map_type *types = catalog->types.items;
    for (size_t i = 0; i < type_count(catalog); i++)
        budget_free(catalog->budget, types[i].forms);
    budget_free(catalog->budget, catalog->kernels);
    budget_free(catalog->budget, catalog->shapes);
    pile_free(&catalog->types, catalog->budget);
    pile_free(&catalog->leaders, catalog->budget);
}
