/* The kernel `images`, against the cores that the CPU makes. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/covers.h"

#include <string.h>

enum { DEPTH = 2, MOST_BASE = 4000 };

/* One group makes all cores of a word, so they keep their order among the others. */
static bool has_cores(const struct core_list *got, const struct core_list *expected,
                      uint32_t word_id) {
    size_t matched = 0;
    for (size_t i = 0; i < got->count; i++) {
        if (got->word_ids[i] != word_id)
            continue;
        if (matched == expected->count || memcmp(core_rows(got, i), core_rows(expected, matched++),
                                                 got->guards_each * sizeof *got->guards) != 0)
            return false;
    }
    return matched == expected->count;
}

static bool agree(struct device *device, const struct covers_job *job) {
    const struct cover_rule *rule = &job->rule;
    uint32_t words = (uint32_t)word_count(SAMPLE_LETTERS, DEPTH);
    struct core_list got = {.guards_each = guards_for(rule->core_size)}, expected = got;
    struct coverer coverer;
    bool right = coverer_open(&coverer, rule, simd_select(NULL), device->budget) &&
                 core_list_resize(&got, device->budget, words * rule->base->count) &&
                 core_list_resize(&expected, device->budget, rule->base->count);
    if (!right)
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    got.count = right ? covers_make(device, job, &got) : 0;
    right = device_ok(device) && got.count <= got.capacity;
    size_t total = 0;
    for (uint32_t word_id = 0; right && word_id < words; word_id++) {
        expected.count = 0;
        coverer_run(&coverer, word_id, &expected);
        total += expected.count;
        right = has_cores(&got, &expected, word_id);
    }
    right = right && total == got.count;
    coverer_close(&coverer, device->budget);
    core_list_free(&got, device->budget);
    core_list_free(&expected, device->budget);
    return right;
}

/* An estimate of no cores gives one group all words and too little room, so it runs twice. One of
 * many gives each word a group. */
uint64_t images_check(struct device *device, uint32_t size, uint64_t seed) {
    if (!covers_fit(device, 32 * device->u32s))
        return CHECK_NOT_USED;
    size = MIN(size, MOST_BASE);
    struct check_sample sample;
    struct sliced_list base = {0};
    bool right = check_sample_make(&sample, device, size, 0, &seed) &&
                 (sliced_init(&base, &sample.sets, NULL, sample.table.states, device->budget) ||
                  device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test"));
    if (right) {
        struct covers_job job = {.rule = {&sample.table, &base, DEPTH, size > 64 ? 2 : 5},
                                 .cores = random_below(&seed, 2) ? 0 : 4000};
        right = agree(device, &job);
    }
    sliced_free(&base, device->budget);
    check_sample_free(&sample, device);
    return right ? size * word_count(SAMPLE_LETTERS, DEPTH) : 0;
}
