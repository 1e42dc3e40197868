#include "device/checks/sample.h"

#include "base/util.h"

enum { MEMBERS = 7 };

bool check_sample_make(struct check_sample *sample, struct device *device, size_t count,
                       size_t spare_limbs, uint64_t *seed) {
    uint32_t limbs = device->u32s / 2, states = 64 * limbs - 1 - random_below(seed, 9);
    *sample = (struct check_sample){.table = {.states = states,
                                              .letters = SAMPLE_LETTERS,
                                              .limbs = limbs,
                                              .doomed = UINT32_MAX,
                                              .ghost = UINT32_MAX},
                                    .sets = {.count = count, .capacity = count, .limbs = limbs}};
    sample->table.maps = selftest_allocate(device, (size_t)SAMPLE_LETTERS * states, sizeof(u16));
    sample->sets.rows = selftest_allocate(device, count * limbs + spare_limbs, sizeof(u64));
    if (!sample->table.maps || !sample->sets.rows)
        return false;
    sample->spare = list_at(&sample->sets, count);
    for (size_t i = 0; i < (size_t)SAMPLE_LETTERS * states; i++)
        sample->table.maps[i] = (u16)random_below(seed, states);
    uint32_t members[MEMBERS];
    for (size_t m = 0; m < MEMBERS; m++)
        members[m] = random_below(seed, states);
    for (size_t i = 0; i < count; i++) {
        members[random_below(seed, MEMBERS)] = random_below(seed, states);
        for (size_t m = random_below(seed, 3); m < MEMBERS; m++)
            set_add(list_at(&sample->sets, i), members[m]);
    }
    return true;
}

void check_sample_free(struct check_sample *sample, struct device *device) {
    budget_free(device->budget, sample->table.maps);
    budget_free(device->budget, sample->sets.rows);
}
