/* The kernels `expand` and `gather`, against the CPU's preimages and marks. */
#include "device/offload/beam.h"
#include "base/util.h"
#include "device/checks/sample.h"

#include <string.h>

/* Both checks expand a level; the second then keeps some of the sets, and compares those. */
static uint64_t check_beam(struct device *device, uint32_t size, uint64_t seed, bool gathering) {
    uint32_t limbs = device->u32s / 2;
    size_t fresh = (size_t)SAMPLE_LETTERS * size, planes = (size_t)WEIGHT_BITS * limbs;
    struct check_sample sample;
    bool right = check_sample_make(&sample, device, size, planes + (size_t)size * limbs, &seed);
    struct set_mark *marks = selftest_allocate(device, fresh, sizeof *marks);
    u32 *picks = selftest_allocate(device, fresh, sizeof *picks);
    size_t count = gathering ? size : fresh;
    right = right && marks && picks;
    if (right) {
        for (size_t i = 0; i < planes; i++)
            sample.spare[i] = random_next(&seed);
        for (u32 i = 0; i < count; i++)
            picks[i] = gathering ? random_below(&seed, (u32)fresh) : i;
        struct offload_beam beam;
        offload_beam_open(
            &beam, device,
            (struct beam_job){&sample.table, sample.spare, WEIGHT_BITS, &sample.sets, size, fresh});
        offload_beam_expand(&beam, size, 0, SAMPLE_LETTERS, 0, marks);
        if (gathering) {
            offload_beam_keep(&beam, picks, size);
            device_download(device, 0, sample.spare + planes, &beam.next, 0, beam.next.bytes);
        }
        offload_beam_close(&beam);
    }
    const struct simd *simd = simd_select(NULL);
    for (size_t i = 0; right && i < count; i++) {
        uint64_t set[MAX_SET_LIMBS];
        struct set_mark mark;
        table_preimage(&sample.table, list_at(&sample.sets, picks[i] % size), picks[i] / size, set);
        simd->mark(set, 1, limbs, sample.spare, WEIGHT_BITS, &mark);
        right = gathering ? !memcmp(set, sample.spare + planes + i * limbs, limbs * sizeof *set)
                          : mark.score == marks[i].score && mark.hash == marks[i].hash;
    }
    budget_free(device->budget, marks);
    budget_free(device->budget, picks);
    check_sample_free(&sample, device);
    return right ? count : 0;
}

uint64_t expand_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_beam(device, size, seed, false);
}

uint64_t gather_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_beam(device, size, seed, true);
}
