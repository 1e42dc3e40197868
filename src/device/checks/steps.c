/* The kernels `preimages` and `pack`, against one set at a time. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/stepper.h"

#include <string.h>

/* Records on the host: what goes in, what came out, and what should have. */
struct records {
    uint64_t *given, *got, *expected;
    size_t got_count, expected_count;
};

/* Steps by every letter into the same buffer, after the input. */
static void run(struct device *device, const struct check_sample *sample, struct records *records) {
    size_t count = sample->sets.count, limbs = sample->table.limbs, most = SAMPLE_LETTERS * count;
    struct stepper stepper;
    struct device_buffer buffer;
    stepper_open(&stepper, device, &sample->table,
                 SAMPLE_LETTERS * ceil_div(count, block_sets(device)));
    device_allocate(device, &buffer, (1 + (count + most) * limbs) * sizeof(u64));
    device_upload(device, 0, &buffer, sizeof(u64), records->given, count * limbs * sizeof(u64));
    struct device_list from = {.sets = {&buffer, 1, count}};
    struct device_list to = {.sets = {&buffer, 1 + count * limbs, 0}};
    struct step step = {
        .from = &from, .count = count, .maps = SAMPLE_LETTERS, .bars_ghosts = true, .to = &to};
    stepper_step(&stepper, step);
    if (stepper_settle(&stepper))
        records->got_count = to.sets.count;
    device_download(device, 0, records->got, &buffer, to.sets.first_limb * sizeof(u64),
                    records->got_count * limbs * sizeof(u64));
    device_free(device, &buffer);
    stepper_close(&stepper);
}

static bool agree(const struct records *records, size_t limbs) {
    return records->got_count == records->expected_count &&
           !memcmp(records->got, records->expected, records->got_count * limbs * sizeof(u64));
}

/* Keeps the non-empty maximal sets of a block, and of equal ones the first; but no ghost. */
static size_t keep_maximal(const uint64_t *block, size_t count, const struct table *table,
                           uint64_t *out) {
    uint32_t limbs = table->limbs;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *set = block + i * limbs;
        bool stays = set_size(set, limbs) > 0 && !set_has(set, table->ghost);
        for (size_t j = 0; j < count && stays; j++)
            stays = j == i || !set_within(set, block + j * limbs, limbs) ||
                    (j > i && set_within(block + j * limbs, set, limbs));
        if (stays)
            memcpy(out + kept++ * limbs, set, limbs * sizeof *set);
    }
    return kept;
}

uint64_t preimages_check(struct device *device, uint32_t size, uint64_t seed) {
    if (!stepper_fits(device))
        return CHECK_NOT_USED;
    uint32_t limbs = device->u32s / 2;
    size_t most = (size_t)SAMPLE_LETTERS * size * limbs, block = block_sets(device);
    struct check_sample sample;
    bool right = check_sample_make(&sample, device, size, 2 * most + block * limbs, &seed);
    if (right) {
        struct records records = {sample.sets.rows, sample.spare, sample.spare + most, 0, 0};
        uint64_t *moved = records.expected + most;
        sample.table.ghost = 0;
        for (size_t i = 1; i < size; i += 5)
            set_add(list_at(&sample.sets, i), sample.table.maps[0]);
        run(device, &sample, &records);
        for (uint32_t letter = 0; letter < SAMPLE_LETTERS; letter++) {
            for (size_t first = 0; first < size; first += block) {
                size_t count = MIN(block, size - first);
                for (size_t i = 0; i < count; i++)
                    table_preimage(&sample.table, list_at(&sample.sets, first + i), letter,
                                   moved + i * limbs);
                records.expected_count += keep_maximal(
                    moved, count, &sample.table, records.expected + records.expected_count * limbs);
            }
        }
        right = agree(&records, limbs);
    }
    check_sample_free(&sample, device);
    return right ? SAMPLE_LETTERS * size : 0;
}

/* It runs after every launch of `preimages`. */
uint64_t pack_check(struct device *device, uint32_t size, uint64_t seed) {
    return preimages_check(device, size, seed + 1);
}
