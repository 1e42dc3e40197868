#include "exact/tuples/shrink.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

/* One state alone might be an answer as it stands, whatever its images are. Two never are. */
enum { LEAST_KEPT = 2 };
enum { MEMBER_WORK = 10 };

static_assert(MOST_WITNESSES <= 16, "a witness is a bit of a uint16_t");

bool shrinker_init(struct shrinker *shrinker, const struct table *table, struct budget *budget) {
    size_t edges = (size_t)table->states * table->letters;
    *shrinker = (struct shrinker){.table = table};
    shrinker->states = budget_alloc(budget, edges, sizeof *shrinker->states);
    shrinker->intact = budget_alloc(budget, table->letters, sizeof *shrinker->intact);
    shrinker->members = budget_alloc(budget, table->states, sizeof *shrinker->members);
    return shrinker->states && shrinker->intact && shrinker->members;
}

void shrinker_free(struct shrinker *shrinker, struct budget *budget) {
    budget_free(budget, shrinker->states);
    budget_free(budget, shrinker->intact);
    budget_free(budget, shrinker->members);
}

static struct image_state *image_state(const struct shrinker *shrinker, size_t letter, size_t q) {
    size_t row = letter * shrinker->table->states;
    return &shrinker->states[row + shrinker->table->maps[row + q]];
}

static size_t list_members(const uint64_t *set, size_t limbs, uint16_t *members) {
    size_t count = 0;
    for (size_t w = 0; w < limbs; w++)
        for (uint64_t bits = set[w]; bits; bits &= bits - 1)
            members[count++] = (uint16_t)(64 * w + (size_t)__builtin_ctzll(bits));
    return count;
}

static void mark_witnesses(struct shrinker *shrinker, size_t letter,
                           const struct witnesses *witnesses) {
    size_t limbs = shrinker->table->limbs;
    struct image_state *states = shrinker->states + letter * shrinker->table->states;
    assert(witnesses->count > 0);
    memset(states, 0, shrinker->table->states * sizeof *states);
    shrinker->intact[letter] = (uint16_t)((1U << witnesses->count) - 1);
    for (size_t i = 0; i < witnesses->count; i++)
        for (size_t w = 0; w < limbs; w++)
            for (uint64_t bits = witnesses->tuples[i * limbs + w]; bits; bits &= bits - 1)
                states[64 * w + (size_t)__builtin_ctzll(bits)].witnesses |= 1U << i;
}

/* The witnesses of a letter that stay whole if q leaves the set. */
static uint16_t intact_without(const struct shrinker *shrinker, size_t letter, size_t q) {
    const struct image_state *state = image_state(shrinker, letter, q);
    uint16_t broken = (uint16_t)(state->witnesses * (state->sources == 1));
    return shrinker->intact[letter] & ~broken;
}

static bool is_needed(const struct shrinker *shrinker, size_t q) {
    bool needed = false;
    for (size_t letter = 0; letter < shrinker->table->letters; letter++)
        needed |= intact_without(shrinker, letter, q) == 0;
    return needed;
}

static void drop(struct shrinker *shrinker, size_t q) {
    for (size_t letter = 0; letter < shrinker->table->letters; letter++) {
        shrinker->intact[letter] = intact_without(shrinker, letter, q);
        image_state(shrinker, letter, q)->sources--;
    }
}

static uint32_t best_bound(const struct witnesses *witnesses, uint32_t intact) {
    uint32_t best = 0;
    for (; intact; intact &= intact - 1)
        best = MAX(best, witnesses->bounds[__builtin_ctz(intact)]);
    return best;
}

uint32_t shrink(struct shrinker *shrinker, const uint64_t *set, const struct witnesses *witnesses,
                uint64_t *tuple) {
    const struct table *table = shrinker->table;
    const uint16_t *members = shrinker->members;
    size_t count = list_members(set, table->limbs, shrinker->members);
    for (size_t letter = 0; letter < table->letters; letter++) {
        mark_witnesses(shrinker, letter, &witnesses[letter]);
        for (size_t i = 0; i < count; i++)
            image_state(shrinker, letter, members[i])->sources++;
    }

    memset(tuple, 0, table->limbs * sizeof *tuple);
    size_t left = count;
    for (size_t i = 0; i < count; i++) {
        if (left <= LEAST_KEPT || is_needed(shrinker, members[i])) {
            set_add(tuple, members[i]);
        } else {
            drop(shrinker, members[i]);
            left--;
        }
    }

    uint32_t nearest = UINT32_MAX;
    for (size_t letter = 0; letter < table->letters; letter++) {
        uint32_t bound = best_bound(&witnesses[letter], shrinker->intact[letter]);
        nearest = MIN(nearest, bound);
    }
    shrinker->work += MEMBER_WORK * count * table->letters;
    return nearest + 1;
}
