#include "device/selftest.h"

#include "base/util.h"

#include <string.h>

enum {
    QUICK_SIZE = 301,   /* more than one work-group, and no multiple of any */
    QUICK_U32S = 16384, /* bounds the test of very wide sets */
    TIMED_U32S = 12,    /* 321 to 384 states */
    TIMED_SIZE = 8191,
    FULL_MEMORY = 256 << 20,
};

void *selftest_allocate(struct device *device, size_t count, size_t size) {
    void *block = budget_alloc(device->budget, count, size);
    if (!block)
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    return block;
}

/* Each operation at an odd offset, handed from one queue to the other and back. */
static bool check_transfers(struct device *device) {
    enum { COUNT = 61, U32 = sizeof(u32), FILLER = 0x01020304 };
    u32 sent[COUNT], received[COUNT + 3] = {0};
    for (u32 i = 0; i < COUNT; i++)
        sent[i] = (u32)mix64(i + 1);
    struct device_buffer first, second;
    device_allocate(device, &first, U32 + sizeof sent);
    device_allocate(device, &second, U32 + sizeof received);
    device_upload(device, 0, &first, U32, sent, sizeof sent);
    device_fill(device, 1, &second, U32, FILLER, sizeof received);
    device_order(device, 1, 0);
    device_copy(device, 1, &second, (size_t)3 * U32, &first, U32, sizeof sent);
    device_order(device, 0, 1);
    device_download(device, 0, received, &second, U32, sizeof received);
    if (device_wait(device, 0) &&
        (received[0] != FILLER || received[1] != FILLER || received[COUNT + 2] != FILLER ||
         memcmp(received + 2, sent, sizeof sent) != 0))
        device_fail_check(device, "self-test: a transfer changed the data");
    device_free(device, &first);
    device_free(device, &second);
    return device_ok(device);
}

static uint64_t check_kernel(struct device *device, enum kernel kernel, uint32_t size) {
    if (!device_ok(device))
        return 0;
    uint64_t items = kernel_table[kernel].check(device, size, mix64(size) + device->u32s);
    /* Its own message replaces that of a check that the kernel's host code has made. */
    if (!items && device->wrong)
        device->failure.code = SYNCHRO_OK;
    if (!items)
        device_fail_check(device, "self-test: kernel %s gave a wrong answer for %u sets of %u bits",
                          kernel_table[kernel].name, size, 32 * device->u32s);
    return device_ok(device) ? items : 0;
}

bool selftest_quick(struct device *device, enum kernel end, struct search *search) {
    check_transfers(device);
    for (enum kernel kernel = 0; kernel < end; kernel++) {
        if (search && search_stopped(search))
            return false;
        check_kernel(device, kernel, MIN(QUICK_SIZE, QUICK_U32S / device->u32s + 3));
    }
    return device_ok(device);
}

static void check_case(struct device *device, uint32_t u32s, uint32_t size,
                       struct selftest_report *report) {
    for (enum kernel kernel = 0; device_load(device, u32s) && kernel < KERNEL_COUNT; kernel++) {
        device->counters = (struct device_counters){0};
        uint64_t items = check_kernel(device, kernel, size);
        double seconds = counters_of_all_kernels(&device->counters).seconds;
        report->kernels[kernel].passed += items > 0 && items != CHECK_NOT_USED;
        report->kernels[kernel].limits = device->limits[kernel];
        if (size == TIMED_SIZE && seconds > 0)
            report->kernels[kernel].items_per_second = (double)items / seconds;
    }
}

bool selftest_full(const struct device_info *info, bool brief, struct selftest_report *report) {
    /* 1, 6 and 33 limbs; the last is too wide to get a program of its own. */
    static const struct {
        uint32_t u32s, size;
        bool large;
    } cases[] = {
        {2, 1, false},
        {2, 33, false},
        {2, 131, false},
        {2, 1025, true},
        {66, 3, false},
        {66, 37, false},
        {66, 521, true},
        {TIMED_U32S, 1, false},
        {TIMED_U32S, 67, false},
        {TIMED_U32S, 257, true},
        {TIMED_U32S, TIMED_SIZE, true},
    };
    *report = (struct selftest_report){0};
    struct budget budget;
    budget_init(&budget, FULL_MEMORY);
    struct device device;
    if (device_open(&device, info, &budget) && check_transfers(&device))
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            if (!brief || !cases[i].large)
                check_case(&device, cases[i].u32s, cases[i].size, report);
    report->failure = device.failure;
    device_close(&device);
    return report->failure.code == SYNCHRO_OK;
}
