#include "device/gauge.h"

#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/stepper.h"

#include <math.h>
#include <string.h>

enum {
    MOST_MAPS = 256, /* of a block of sets each: enough to fill a large card */
    GROWTH = 4,
    TIMINGS = 3, /* the best counts: the first may compile a kernel, and any may be interrupted */
};

/* Steps grow until their time follows their size, and so is more than the delay of a launch; or
 * until they take too long. */
static const double FOLLOWING_GROWTH = 0.75 * GROWTH;
static const double LEAST_SECONDS = 500e-6, MOST_SECONDS = 0.03;

/* Seconds for the sample under one map. The scratch memory is the sample's spare limbs. */
static double time_thread(const struct check_sample *sample, const struct simd *simd) {
    const struct table *table = &sample->table;
    uint64_t *out = sample->spare;
    void *scratch = out + (size_t)BLOCK_SETS * table->limbs;
    double best = INFINITY;
    for (unsigned timing = 0; timing < TIMINGS; timing++) {
        double began = clock_seconds();
        simd->step(table, table->maps, MAXIMAL_PREIMAGES, sample->sets.rows, BLOCK_SETS, out,
                   scratch);
        double seconds = clock_seconds() - began;
        best = fmin(best, seconds);
    }
    return best;
}

/* Seconds for the sample under all maps of `table`. */
static double time_step(struct device *device, const struct table *table,
                        const struct device_buffer *sets) {
    size_t most = (size_t)table->letters * BLOCK_SETS;
    struct stepper stepper;
    struct device_buffer out;
    stepper_open(&stepper, device, table, most / block_sets(device));
    device_allocate(device, &out, most * device_set_bytes(device));
    double best = INFINITY;
    for (unsigned timing = 0; timing < TIMINGS; timing++) {
        struct device_list from = {.sets = {sets, 0, BLOCK_SETS}};
        struct device_list to = {.sets = {&out, 0, 0}};
        struct step step = {.from = &from, .count = BLOCK_SETS, .maps = table->letters, .to = &to};
        double began = clock_seconds();
        stepper_step(&stepper, step);
        stepper_settle(&stepper);
        double seconds = clock_seconds() - began;
        best = fmin(best, seconds);
    }
    device_free(device, &out);
    stepper_close(&stepper);
    return best;
}

/* Seconds for the sample under one map, in the longest step that was needed and fits. */
static double time_device(struct device *device, const struct check_sample *sample) {
    struct table table = sample->table;
    size_t map_bytes = table.states * sizeof *table.maps;
    table.maps = selftest_allocate(device, MOST_MAPS, map_bytes);
    for (size_t map = 0; table.maps && map < MOST_MAPS; map++)
        memcpy(table.maps + map * table.states, sample->table.maps, map_bytes);
    struct device_buffer sets;
    buffer_from(device, &sets, sample->sets.rows, BLOCK_SETS * device_set_bytes(device));
    double best = INFINITY;
    double shorter = INFINITY;
    for (table.letters = 1; table.letters <= MOST_MAPS; table.letters *= GROWTH) {
        double seconds = device_ok(device) ? time_step(device, &table, &sets) : 0;
        if (!device_ok(device))
            break;
        best = fmin(best, seconds / table.letters);
        bool follows = seconds >= FOLLOWING_GROWTH * shorter && seconds >= LEAST_SECONDS;
        if (follows || seconds >= MOST_SECONDS)
            break;
        shorter = seconds;
    }
    device_free(device, &sets);
    budget_free(device->budget, table.maps);
    return best;
}

double gauge_speed(struct device *device, const struct search *search) {
    if (!stepper_fits(device))
        return 0;
    uint32_t limbs = device->u32s / 2;
    size_t spare = (size_t)BLOCK_SETS * limbs + simd_scratch_bytes(limbs) / sizeof(uint64_t) + 1;
    uint64_t seed = 1;
    struct check_sample sample;
    double speed = 0;
    if (check_sample_make(&sample, device, BLOCK_SETS, spare, &seed)) {
        double thread = time_thread(&sample, simd_select(search->tuning));
        speed = thread / time_device(device, &sample);
    }
    check_sample_free(&sample, device);
    return device_ok(device) ? speed : 0;
}
