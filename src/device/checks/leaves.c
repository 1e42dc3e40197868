#include "device/leaves.h"
#include "base/util.h"
#include "device/selftest.h"

#include <string.h>

/* Each B is a copy of some A, a superset of one, or a superset but for one member. */
static void make_sets(uint64_t *a, uint64_t *b, uint32_t count, size_t words, uint64_t seed) {
    for (size_t i = 0; i < count * words; i++) {
        uint64_t bits = random_next(&seed);
        a[i] = bits & random_next(&seed);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t *model = a + random_below(&seed, count) * words;
        for (size_t w = 0; w < words; w++)
            b[i * words + w] = model[w] | (i % 3 ? random_next(&seed) : 0);
        size_t w = random_below(&seed, (uint32_t)MAX(words, 1));
        if (i % 3 == 2)
            b[i * words + w] &= ~(model[w] & -model[w]);
    }
}

static bool contains_some(const uint64_t *set, const struct leaf *leaf, size_t words, bool proper) {
    for (const uint64_t *a = leaf->a; a < leaf->a + leaf->a_count * words; a += words) {
        size_t w = 0;
        while (w < words && !(a[w] & ~set[w]))
            w++;
        if (w == words && !(proper && memcmp(a, set, words * sizeof *a) == 0))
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
                contains_some(leaf->b + i * batch->words, leaf, batch->words, batch->proper))
                return 0;
        pairs += (uint64_t)leaf->a_count * leaf->b_count;
    }
    return pairs;
}

uint64_t leaves_check(struct device *device, uint32_t size, uint64_t seed) {
    size_t words = device->words / 2, few = size / 8;
    uint64_t *a = selftest_allocate(device, size, 2 * words * sizeof *a + sizeof(bool));
    if (!a)
        return 0;
    uint64_t *b = a + size * words, pairs = 0;
    bool *marks = (bool *)(b + size * words), right = true;
    make_sets(a, b, size, words, seed);
    struct leaf items[] = {{a + few * words, b, few, few, marks},
                           {a, b + few * words, size, size - few, marks + few}};
    for (int proper = 0; right && proper < 2; proper++) {
        memset(marks, 0, size * sizeof *marks);
        uint64_t checked = check_batch(
            device, &(struct leaves){items, COUNT_OF(items), words, proper, proper ? 0 : few});
        right = checked > 0;
        pairs += checked;
    }
    budget_free(device->budget, a);
    return right ? pairs : 0;
}
