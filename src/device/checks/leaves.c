#include "device/leaves.h"
#include "base/util.h"
#include "device/selftest.h"

#include <string.h>

/* Each B is a copy of some A, a superset of one, or a superset but for one member. */
static void make_sets(uint64_t *a, uint64_t *b, uint32_t count, size_t limbs, uint64_t seed) {
    for (size_t i = 0; i < count * limbs; i++) {
        uint64_t bits = random_next(&seed);
        a[i] = bits & random_next(&seed);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t *model = a + random_below(&seed, count) * limbs;
        for (size_t w = 0; w < limbs; w++)
            b[i * limbs + w] = model[w] | (i % 3 ? random_next(&seed) : 0);
        size_t w = random_below(&seed, (uint32_t)MAX(limbs, 1));
        if (i % 3 == 2)
            b[i * limbs + w] &= ~(model[w] & -model[w]);
    }
}

static bool contains_some(const uint64_t *set, const struct leaf *leaf, size_t limbs, bool proper) {
    for (const uint64_t *a = leaf->a; a < leaf->a + leaf->a_count * limbs; a += limbs) {
        size_t w = 0;
        while (w < limbs && !(a[w] & ~set[w]))
            w++;
        if (w == limbs && !(proper && memcmp(a, set, limbs * sizeof *a) == 0))
            return true;
    }
    return false;
}

/* The number of pairs, or 0 if a mark is wrong. */
static uint64_t check_batch(struct device *device, const struct leaves *batch) {
    uint64_t pairs = 0;
    if (!leaves_mark_on(device, batch))
        return 0;
    for (const struct leaf *leaf = batch->items; leaf < batch->items + batch->count; leaf++) {
        for (size_t i = 0; i < leaf->b_count; i++)
            if (leaf->marks[i] !=
                contains_some(leaf->b + i * batch->limbs, leaf, batch->limbs, batch->proper))
                return 0;
        pairs += (uint64_t)leaf->a_count * leaf->b_count;
    }
    return pairs;
}

uint64_t leaves_check(struct device *device, uint32_t size, uint64_t seed) {
    size_t limbs = device->u32s / 2, few = size / 8;
    uint64_t *a = selftest_allocate(device, size, 2 * limbs * sizeof *a + sizeof(bool));
    if (!a)
        return 0;
    uint64_t *b = a + size * limbs, pairs = 0;
    bool *marks = (bool *)(b + size * limbs), right = true;
    make_sets(a, b, size, limbs, seed);
    struct leaf items[] = {{a + few * limbs, b, few, few, marks},
                           {a, b + few * limbs, size, size - few, marks + few}};
    for (int proper = 0; right && proper < 2; proper++) {
        memset(marks, 0, size * sizeof *marks);
        uint64_t checked = check_batch(
            device, &(struct leaves){items, COUNT_OF(items), limbs, proper, proper ? 0 : few});
        right = checked > 0;
        pairs += checked;
    }
    budget_free(device->budget, a);
    return right ? pairs : 0;
}
