#include "census/prefix.h"

#include <assert.h>

void prefix_init(struct prefix *prefix, const struct catalog *catalog) {
    *prefix = (struct prefix){.catalog = catalog};
}

void prefix_free(struct prefix *prefix) {
    struct budget *budget = prefix->catalog->budget;
    pile_free(&prefix->ties, budget);
    for (unsigned length = 0; length < PREFIX_MOST_LETTERS; length++) {
        pile_free(&prefix->levels[length].agreements, budget);
        pile_free(&prefix->levels[length].keepers, budget);
    }
}

static uint64_t tie_at(const struct prefix *prefix, size_t index) {
    return ((const uint64_t *)prefix->ties.items)[index];
}

static bool add_tie(struct prefix *prefix, uint64_t renaming) {
    return pile_append(&prefix->ties, prefix->catalog->budget, &renaming, sizeof renaming);
}

struct partial_renaming {
    uint64_t renaming;
    uint32_t sources, targets;
};

/* A renaming that keeps `map` and takes `source` to `target` does the same for their successors. */
static bool bind(struct partial_renaming *partial, uint64_t map, uint64_t in_degrees,
                 unsigned source, unsigned target) {
    while (!(partial->sources >> source & 1)) {
        if (partial->targets >> target & 1)
            return false;
        if (map_at(in_degrees, source) != map_at(in_degrees, target))
            return false;
        partial->renaming |= map_entry(source, target);
        partial->sources |= 1U << source;
        partial->targets |= 1U << target;
        source = map_at(map, source);
        target = map_at(map, target);
    }
    return map_at(partial->renaming, source) == target;
}

static bool add_automorphisms(struct prefix *prefix, uint64_t in_degrees,
                              struct partial_renaming partial) {
    unsigned n = prefix->catalog->n;
    unsigned source = (unsigned)__builtin_ctz(~partial.sources);
    if (source == n)
        return add_tie(prefix, partial.renaming);
    for (unsigned target = 0; target < n; target++) {
        struct partial_renaming longer = partial;
        if (!bind(&longer, prefix->letters[0].map, in_degrees, source, target))
            continue;
        if (!add_automorphisms(prefix, in_degrees, longer))
            return false;
    }
    return true;
}

static bool add_first_ties(struct prefix *prefix) {
    uint64_t in_degrees = 0;
    for (unsigned q = 0; q < prefix->catalog->n; q++)
        in_degrees += map_entry(map_at(prefix->letters[0].map, q), 1);
    return add_automorphisms(prefix, in_degrees, (struct partial_renaming){0});
}

/* A letter that repeats the one before it brings no new tie. */
static bool add_later_ties(struct prefix *prefix, const struct map_shape *shape) {
    unsigned n = prefix->catalog->n;
    const struct letter *last = &prefix->letters[prefix->length - 1];
    if (last->type != prefix->letters[0].type || last->map == last[-1].map)
        return true;
    struct least_form form = prefix->first_type->forms[shape_matching(shape, n, last->map)];
    if (form.map != prefix->letters[0].map)
        return true;
    uint64_t to_first = map_then(n, shape->places, form.renaming);
    for (size_t i = 0; i < prefix->levels[1].tie_count; i++)
        if (!add_tie(prefix, map_then(n, to_first, tie_at(prefix, i))))
            return false;
    return true;
}

static struct letter renamed_letter(unsigned n, const struct letter *letter, uint64_t renaming) {
    return letter_of(n, letter->type, map_rename(n, letter->map, renaming));
}

struct comparison {
    unsigned agreement;
    bool is_earlier;
};

/* Renames and sorts the prefix, with `next` after it unless that is NULL. Types keep their places,
 * so it can stop at the first type that differs. */
static struct comparison compare_renamed(const struct prefix *prefix, const struct letter *next,
                                         uint64_t renaming) {
    unsigned count = prefix->length + (next != NULL);
    const struct letter *own[PREFIX_MOST_LETTERS];
    for (unsigned i = 0; i < count; i++)
        own[i] = i < prefix->length ? &prefix->letters[i] : next;
    struct letter sorted[PREFIX_MOST_LETTERS];
    unsigned sorted_count = 0;
    for (unsigned i = 0; i < count; i++) {
        while (sorted_count < count && own[sorted_count]->type == own[i]->type) {
            struct letter letter = renamed_letter(prefix->catalog->n, own[sorted_count], renaming);
            unsigned place = sorted_count++;
            for (; place > i && letter_compare(&letter, &sorted[place - 1]) < 0; place--)
                sorted[place] = sorted[place - 1];
            sorted[place] = letter;
        }
        int order = letter_compare(&sorted[i], own[i]);
        if (order)
            return (struct comparison){i, order < 0};
    }
    return (struct comparison){count, false};
}

static bool grade_ties(struct prefix *prefix) {
    struct budget *budget = prefix->catalog->budget;
    unsigned length = prefix->length;
    struct prefix_level *level = &prefix->levels[length];
    level->tie_count = prefix->ties.size / sizeof(uint64_t);
    if (!pile_reserve(&level->agreements, budget, level->tie_count))
        return false;
    if (!pile_reserve(&level->keepers, budget, prefix->ties.size))
        return false;
    assert(tie_at(prefix, 0) == map_identity(prefix->catalog->n));
    uint8_t *agreements = level->agreements.items;
    memset(agreements, (int)length, level->tie_count);
    level->has_rivals = false;
    if (length == 1)
        return true;
    for (size_t i = 1; i < level->tie_count; i++) {
        struct comparison comparison = compare_renamed(prefix, NULL, tie_at(prefix, i));
        assert(!comparison.is_earlier);
        agreements[i] = (uint8_t)comparison.agreement;
        if (comparison.agreement < length)
            level->has_rivals |=
                prefix->letters[comparison.agreement].type == prefix->letters[length - 1].type;
    }
    return true;
}

bool prefix_push(struct prefix *prefix, uint64_t map) {
    unsigned n = prefix->catalog->n;
    struct letter letter = letter_of(n, 0, map);
    struct map_shape shape;
    shape_init(&shape, n, letter.kernel, letter.image);
    letter.type = shape.type;
    prefix->ties.size = prefix->levels[prefix->length].tie_count * sizeof(uint64_t);
    prefix->letters[prefix->length++] = letter;
    assert(prefix->length < PREFIX_MOST_LETTERS);
    if (prefix->length == 1)
        prefix->first_type = catalog_type(prefix->catalog, shape.type);
    bool added = prefix->length == 1 ? add_first_ties(prefix) : add_later_ties(prefix, &shape);
    return added && grade_ties(prefix);
}

/* A renaming that keeps the prefix must not lessen the next letter. Mostly the shape decides. */
static bool find_keepers(struct prefix *prefix, uint64_t kernel, uint32_t image) {
    unsigned n = prefix->catalog->n;
    struct prefix_level *level = &prefix->levels[prefix->length];
    const uint8_t *agreements = level->agreements.items;
    uint64_t *keepers = level->keepers.items;
    size_t count = 0;
    for (size_t i = 1; i < level->tie_count; i++) {
        if (agreements[i] < prefix->length)
            continue;
        uint64_t renaming = tie_at(prefix, i);
        uint32_t renamed_image = map_image_of(n, renaming, image);
        if (renamed_image < image)
            return false;
        if (renamed_image > image)
            continue;
        uint64_t renamed_kernel = map_kernel(n, map_rename(n, kernel, renaming));
        if (renamed_kernel < kernel)
            return false;
        if (renamed_kernel == kernel)
            keepers[count++] = renaming;
    }
    level->keepers.size = count * sizeof *keepers;
    return true;
}

bool prefix_admits_shape(struct prefix *prefix, const struct map_shape *shape) {
    struct letter greatest = {shape->type, shape->image, shape->kernel, UINT64_MAX};
    if (letter_compare(&greatest, &prefix->letters[prefix->length - 1]) < 0)
        return false;
    return find_keepers(prefix, shape->kernel, shape->image);
}

/* A tie that first changes the list at some letter makes it later there, unless `next` is renamed
 * to that letter or below it. */
static bool withstands_rivals(const struct prefix *prefix, const struct letter *next) {
    const struct prefix_level *level = &prefix->levels[prefix->length];
    const uint8_t *agreements = level->agreements.items;
    for (size_t i = 1; i < level->tie_count; i++) {
        const struct letter *changed = &prefix->letters[agreements[i]];
        if (agreements[i] == prefix->length || changed->type != next->type)
            continue;
        struct letter renamed = renamed_letter(prefix->catalog->n, next, tie_at(prefix, i));
        int order = letter_compare(&renamed, changed);
        if (order < 0)
            return false;
        if (order == 0 && compare_renamed(prefix, next, tie_at(prefix, i)).is_earlier)
            return false;
    }
    return true;
}

static bool withstands_own_ties(const struct prefix *prefix, const struct letter *next,
                                uint64_t to_first) {
    unsigned n = prefix->catalog->n;
    assert(map_rename(n, next->map, to_first) == prefix->letters[0].map);
    for (size_t i = 0; i < prefix->levels[1].tie_count; i++)
        if (compare_renamed(prefix, next, map_then(n, to_first, tie_at(prefix, i))).is_earlier)
            return false;
    return true;
}

/* For a letter of the same type as the one before it, with which it may change places. */
static bool admits_lane(const struct prefix *prefix, const struct batch *batch, unsigned lane,
                        bool matches_first) {
    const struct map_shape *shape = batch->shape;
    struct letter next = {shape->type, shape->image, shape->kernel, batch_map(batch, lane)};
    if (letter_compare(&next, &prefix->letters[prefix->length - 1]) < 0)
        return false;
    if (prefix->levels[prefix->length].has_rivals && !withstands_rivals(prefix, &next))
        return false;
    if (!matches_first)
        return true;
    uint64_t renaming = prefix->first_type->forms[batch->first + lane].renaming;
    return withstands_own_ties(prefix, &next, map_then(batch->n, shape->places, renaming));
}

/* The lanes whose map can be renamed to something below the first letter, and to that letter. */
struct first_order {
    lane_set below, equal;
};

static struct first_order compare_with_first(const struct prefix *prefix,
                                             const struct batch *batch) {
    const struct letter *first = &prefix->letters[0];
    if (batch->shape->type != first->type)
        return (struct first_order){0};
    const struct least_form *forms = &prefix->first_type->forms[batch->first];
    wide below = 0;
    wide equal = 0;
    for (unsigned lane = factorial(batch->free_blocks); lane--;) {
        below = 2 * below + (forms[lane].map < first->map);
        equal = 2 * equal + (forms[lane].map == first->map);
    }
    return (struct first_order){{(uint64_t)below, (uint64_t)(below >> 64)},
                                {(uint64_t)equal, (uint64_t)(equal >> 64)}};
}

lane_set prefix_admitted_lanes(const struct prefix *prefix, const struct batch *batch) {
    const struct prefix_level *level = &prefix->levels[prefix->length];
    const uint64_t *keepers = level->keepers.items;
    lane_set lanes = batch->tables->all[batch->free_blocks];
    for (size_t i = 0; i < level->keepers.size / sizeof *keepers && lane_set_any(lanes); i++)
        lanes = batch_not_lessened(batch, lanes, keepers[i]);
    /* A letter of a later type stays last under every renaming. */
    const struct map_shape *shape = batch->shape;
    const struct letter *last = &prefix->letters[prefix->length - 1];
    if (shape->type > last->type)
        return lanes;
    struct first_order order = compare_with_first(prefix, batch);
    lanes &= ~order.below;
    lane_set doubtful = lanes;
    if (!level->has_rivals && (shape->image != last->image || shape->kernel != last->kernel))
        doubtful &= order.equal;
    while (lane_set_any(doubtful)) {
        unsigned lane = lane_set_take(&doubtful);
        if (!admits_lane(prefix, batch, lane, lane_set_any(order.equal & lane_set_of(lane))))
            lanes ^= lane_set_of(lane);
    }
    return lanes;
}
