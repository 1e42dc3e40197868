#include "devices/rig.h"

#include "base/util.h"
#include "search/search.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEAVES = 9 };

struct fake_cuda *rig_cuda(void) {
    struct fake_cuda *fake = fake_cuda_load();
    if (!fake)
        cr_skip_test("this build has no CUDA back end");
    return fake;
}

void rig_opencl(void) {
    setenv("SYNCHRO_CACHE_DIR", "", 1);
    struct budget budget;
    synchro_error error;
    struct devices *devices = devices_new("opencl", NULL, &budget, &error);
    if (!devices && getenv("SYNCHRO_REQUIRE_OPENCL"))
        cr_assert_fail("%s", error.message);
    if (!devices)
        cr_skip_test("%s", error.message);
    devices_free(devices);
}

void rig_hide_opencl(void) {
    setenv("OCL_ICD_VENDORS", SOURCE_DIR "/tests/devices", 1);
    unsetenv("OCL_ICD_FILENAMES");
}

struct devices *rig_devices(const char *backend, const char *selection, struct budget *budget) {
    synchro_error error;
    struct devices *devices = devices_new(backend, selection, budget, &error);
    cr_assert_not_null(devices, "%s", error.message);
    struct tuning tuning = {0};
    for (const struct tunable *tunable = devices_tunables; tunable->name; tunable++)
        if (tunable != &devices_tunables[DEVICE_PATIENCE])
            cr_assert(tuning_set(&tuning, tunable, 0));
    devices_tune(devices, &tuning);
    return devices;
}

/* Few members out of a few places spread over all words, so that subsets and equal sets abound. */
static uint64_t *make_sets(uint64_t *seed, size_t count, size_t limbs) {
    uint64_t *sets = calloc(count * limbs, sizeof *sets), places = random_next(seed);
    cr_assert_not_null(sets);
    for (size_t i = 0; i < count; i++) {
        for (uint32_t members = 3 + random_below(seed, 6); members > 0; members--) {
            size_t state = mix64(places + random_below(seed, 4 + count / 8)) % (64 * limbs);
            sets[i * limbs + state / 64] |= (uint64_t)1 << state % 64;
        }
    }
    return sets;
}

static bool deserves_mark(const struct leaves *batch, const struct leaf *leaf, size_t b) {
    for (size_t a = 0; a < leaf->a_count; a++) {
        bool within = true, equal = true;
        for (size_t w = 0; within && w < batch->limbs; w++) {
            uint64_t x = leaf->a[a * batch->limbs + w], y = leaf->b[b * batch->limbs + w];
            within = (x & y) == x;
            equal &= x == y;
        }
        if (within && !(batch->proper && equal))
            return true;
    }
    return false;
}

bool rig_leaves_for(struct search *search, unsigned worker, uint64_t seed, size_t limbs,
                    uint32_t most_sets) {
    struct leaf items[MOST_LEAVES];
    struct leaves batch = {items, 1 + random_below(&seed, MOST_LEAVES), limbs, seed % 2,
                           seed % 4 ? 0 : 40};
    uint64_t *sets = make_sets(&seed, most_sets, limbs);
    bool *marks = calloc(batch.count, most_sets);
    for (size_t i = 0; i < batch.count; i++) {
        /* The first leaf has every set, and the others may be empty. */
        uint32_t a = i ? random_below(&seed, most_sets) : 0;
        uint32_t b = i ? random_below(&seed, most_sets) : 0;
        items[i] = (struct leaf){
            sets + a * limbs, sets + b * limbs, i ? random_below(&seed, most_sets - a) : most_sets,
            i ? random_below(&seed, most_sets - b) : most_sets, marks + i * most_sets};
    }
    bool done = leaves_mark(search, worker, &batch);
    size_t wrong = 0;
    for (const struct leaf *leaf = items; leaf < items + batch.count; leaf++)
        for (size_t b = 0; b < most_sets; b++)
            if (done || leaf->marks[b])
                wrong += leaf->marks[b] != (b < leaf->b_count && deserves_mark(&batch, leaf, b));
    free(marks);
    free(sets);
    cr_assert_eq(wrong, 0, "%zu wrong marks at %zu words", wrong, limbs);
    return done;
}

bool rig_leaves(struct devices *devices, unsigned worker, uint64_t seed, size_t limbs,
                uint32_t most_sets) {
    struct search search;
    search_init(&search, (struct question){0}, NULL, NULL);
    search.devices = devices;
    bool done = rig_leaves_for(&search, worker, seed, limbs, most_sets);
    search_destroy(&search);
    return done;
}

double rig_reported(const struct devices *devices, const char *id, const char *field) {
    cJSON *report = devices_report(devices), *item = NULL;
    double value = -1;
    cJSON_ArrayForEach(item, report) {
        if (strcmp(cJSON_GetObjectItem(item, "id")->valuestring, id) == 0)
            value = cJSON_GetObjectItem(item, field)->valuedouble;
    }
    cJSON_Delete(report);
    return value;
}
