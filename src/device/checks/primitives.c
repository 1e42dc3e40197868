#include "base/util.h"
#include "device/selftest.h"

#include <string.h>

enum { SUM, LARGEST, SMALLEST, LOWEST_BITS, TOTALS };

static void run(struct device *device, const u32 *sets, u32 count, u32 *sizes, u32 *totals) {
    size_t set_bytes = sizeof(u32) * count * device->u32s;
    struct device_buffer set_buffer, size_buffer, total_buffer;
    device_allocate(device, &set_buffer, set_bytes);
    device_allocate(device, &size_buffer, count * sizeof(u32));
    device_allocate(device, &total_buffer, TOTALS * sizeof(u32));
    device_upload(device, 0, &set_buffer, 0, sets, set_bytes);
    device_upload(device, 0, &total_buffer, 0, totals, TOTALS * sizeof(u32));
    size_t group = device_group_size(device, KERNEL_primitives, 256);
    struct launch launch = {0, ceil_div(count, group), group, (group + 1) * sizeof(u32)};
    struct argument arguments[] = {{.buffer = &set_buffer},
                                   {.buffer = &size_buffer},
                                   {.buffer = &total_buffer},
                                   {.number = count}};
    device_launch(device, KERNEL_primitives, launch, arguments, COUNT_OF(arguments));
    device_download(device, 0, sizes, &size_buffer, 0, count * sizeof(u32));
    device_download(device, 0, totals, &total_buffer, 0, TOTALS * sizeof(u32));
    device_wait(device, 0);
    device_free(device, &set_buffer);
    device_free(device, &size_buffer);
    device_free(device, &total_buffer);
}

uint64_t primitives_check(struct device *device, uint32_t size, uint64_t seed) {
    size_t u32s = device->u32s;
    u32 *sets = selftest_allocate(device, size, (u32s + 1) * sizeof(u32));
    if (!sets)
        return 0;
    for (size_t i = 0; i < size * u32s; i++)
        sets[i] = (u32)random_next(&seed) << i % 7;
    u32 *sizes = sets + size * u32s;
    u32 totals[TOTALS] = {[SMALLEST] = UINT32_MAX}, expected[TOTALS] = {[SMALLEST] = UINT32_MAX};
    run(device, sets, size, sizes, totals);
    bool right = true;
    for (size_t i = 0; i < size; i++) {
        const u32 *set = sets + i * u32s;
        u32 members = 0;
        for (size_t w = 0; w < u32s; w++)
            members += (u32)__builtin_popcount(set[w]);
        right &= sizes[i] == members;
        expected[SUM] += members;
        expected[LARGEST] = MAX(expected[LARGEST], members);
        expected[SMALLEST] = MIN(expected[SMALLEST], members);
        expected[LOWEST_BITS] |= set[0] & -set[0];
    }
    budget_free(device->budget, sets);
    return right && memcmp(totals, expected, sizeof totals) == 0 ? size : 0;
}
