/* The kernel `images`, against the same greedy cover in plain code. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/covers.h"

#include <string.h>

enum {
    DEPTH = 3,
    FIRST_WORD = 1, /* the words begin and end in the middle of a group's */
    END_WORD = 5,
    FEW_GROUPS = 3,  /* each then takes up to two words */
    WORD_CORES = 64, /* an estimate that leaves room enough; 1 mostly has a launch repeated */
    MOST_BASE = 4000,
    MEMBERS = 64,
};

/* The images under one word, and the device's cores that are still to be compared. */
struct plain_cover {
    const struct check_sample *sample;
    const struct core_list *made;
    uint32_t core_size;
    uint64_t word_id;
    size_t next_core;
    uint64_t (*images)[GUARD_MAX_LIMBS];
    bool *closed;
    uint64_t holders[GUARD_MAX_STATES]; /* by state: the members of the sample that hold it */
};

static void list_images(struct plain_cover *c) {
    const struct set_list *sets = &c->sample->sets;
    uint16_t map[SYNCHRO_MAX_STATES + 2];
    word_map(&c->sample->table, c->word_id, DEPTH, c->sample->table.states, map);
    for (size_t i = 0; i < sets->count; i++) {
        uint64_t image[MAX_SET_LIMBS];
        map_image(&c->sample->table, map, list_at(sets, i), image);
        memcpy(c->images[i], image, MIN(sets->limbs, GUARD_MAX_LIMBS) * sizeof *image);
        c->closed[i] = false;
    }
}

/* The first images that are not closed. Returns its members. */
static uint64_t draw_sample(struct plain_cover *c) {
    uint64_t members = 0;
    memset(c->holders, 0, sizeof c->holders);
    for (size_t i = 0; i < c->sample->sets.count && ~members; i++) {
        if (c->closed[i])
            continue;
        uint64_t member = members + 1;
        members |= member;
        for (uint32_t w = 0; w < GUARD_MAX_LIMBS; w++)
            for (uint64_t bits = c->images[i][w]; bits; bits &= bits - 1)
                c->holders[64 * w + __builtin_ctzll(bits)] |= member;
    }
    return members;
}

/* Takes the first of the states that most of the served members hold, again and again. Returns
 * those that hold them all. */
static uint64_t pick_core(const struct plain_cover *c, uint64_t served, uint64_t *core) {
    for (uint32_t size = 0; size < c->core_size; size++) {
        uint32_t best = 0;
        int most = 0;
        for (uint32_t q = 0; q < GUARD_MAX_STATES; q++) {
            if (!(c->holders[q] & served) || set_has(core, q))
                continue;
            int held = __builtin_popcountll(c->holders[q] & served);
            best = held > most ? q : best;
            most = MAX(most, held);
        }
        if (!most)
            break;
        set_add(core, best);
        served &= c->holders[best];
    }
    return served;
}

static bool has_next_core(const struct plain_cover *c) {
    return c->next_core < c->made->count && c->made->word_ids[c->next_core] == c->word_id;
}

/* Whether the device's next core is this one. It then closes the images that contain it. */
static bool take_core(struct plain_cover *c, const uint64_t *core) {
    if (!has_next_core(c))
        return false;
    uint64_t got[GUARD_MAX_LIMBS] = {0};
    const uint16_t *rows = core_rows(c->made, c->next_core);
    for (uint32_t i = 0; i < c->made->guards_each * GUARD_STATES; i++)
        if (rows[i] != GUARD_PADDING)
            set_add(got, guard_state(rows[i]));
    for (size_t i = 0; i < c->sample->sets.count; i++)
        if (!c->closed[i])
            c->closed[i] = core_within(c->made, c->next_core, c->images[i]);
    c->next_core++;
    return !memcmp(got, core, sizeof got);
}

static bool word_is_right(struct plain_cover *c) {
    list_images(c);
    for (bool is_last = false; !is_last;) {
        uint64_t left = draw_sample(c);
        is_last = left != UINT64_MAX;
        int most_left = is_last ? 0 : MEMBERS / COVER_LEFT_SHARE;
        while (__builtin_popcountll(left) > most_left) {
            uint64_t core[GUARD_MAX_LIMBS] = {0};
            left &= ~pick_core(c, left, core);
            if (!take_core(c, core))
                return false;
        }
    }
    return !has_next_core(c);
}

static bool words_are_right(struct covers *covers, struct plain_cover *c) {
    bool right = true;
    for (c->word_id = FIRST_WORD; right && c->word_id < END_WORD;) {
        uint64_t end = covers_run(covers, c->word_id, END_WORD);
        right = end > c->word_id;
        c->next_core = 0;
        for (; right && c->word_id < end; c->word_id++)
            right = word_is_right(c);
    }
    return right;
}

static bool covers_right(struct device *device, const struct check_sample *sample,
                         const struct cover_rule *rule, uint64_t *seed) {
    struct covers covers;
    struct plain_cover c = {.sample = sample, .made = &covers.made, .core_size = rule->core_size};
    c.images = selftest_allocate(device, sample->sets.count, sizeof *c.images);
    c.closed = selftest_allocate(device, sample->sets.count, sizeof *c.closed);
    bool right = covers_open(&covers, device, rule, random_below(seed, 3) ? WORD_CORES : 1);
    if (random_below(seed, 3))
        covers.most_groups = MIN(covers.most_groups, FEW_GROUPS);
    if (right && c.images && c.closed)
        right = words_are_right(&covers, &c);
    covers_close(&covers);
    budget_free(device->budget, c.images);
    budget_free(device->budget, c.closed);
    return right;
}

uint64_t images_check(struct device *device, uint32_t size, uint64_t seed) {
    if (!covers_fit(device, 32 * device->u32s))
        return CHECK_NOT_USED;
    size = MIN(size, MOST_BASE);
    struct check_sample sample;
    struct sliced_list base = {0};
    bool right = check_sample_make(&sample, device, size, 0, &seed);
    if (right && !sliced_init(&base, &sample.sets, NULL, sample.table.states, device->budget))
        right = device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    struct cover_rule rule = {&sample.table, &base, DEPTH, size > MEMBERS ? 2 : 5};
    if (right)
        right = covers_right(device, &sample, &rule, &seed);
    sliced_free(&base, device->budget);
    check_sample_free(&sample, device);
    return right ? (uint64_t)size * (END_WORD - FIRST_WORD) : 0;
}
