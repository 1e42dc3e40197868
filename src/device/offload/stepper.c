#include "device/offload/stepper.h"

#include "base/util.h"

#include "common/block_layout.h"

static size_t local_bytes(const struct device *device) {
    size_t rows = 32 * (size_t)device->words, row = block_row_bytes(device);
    return (2 + 2 * rows + block_sets(device)) * row +
           ceil_div((ROW_SLOTS + device->words) * sizeof(u32) + rows * sizeof(u16), row) * row;
}

bool stepper_fits(const struct device *device) {
    return local_bytes(device) <= device->limits[KERNEL_preimages].local_memory;
}

bool stepper_open(struct stepper *stepper, struct device *device, const struct table *table,
                  size_t list_sets) {
    size_t groups = MIN(list_sets / block_sets(device) + 4, blocks_at_once(device));
    *stepper = (struct stepper){.device = device, .table = table, .groups = groups};
    if (!stepper_fits(device))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "the sets are too wide for preimages");
    device_allocate(device, &stepper->staged,
                    groups * block_sets(device) * device_set_bytes(device));
    device_allocate(device, &stepper->counts, groups * sizeof(u32));
    device_allocate(device, &stepper->total, sizeof(u32));
    return buffer_from(device, &stepper->maps, table->maps, table_maps_bytes(table));
}

void stepper_close(struct stepper *stepper) {
    struct buffer *buffers[] = {&stepper->maps, &stepper->staged, &stepper->counts,
                                &stepper->total};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(stepper->device, buffers[i]);
}

bool stepper_preimages(struct stepper *stepper, struct device_list from, uint32_t barred,
                       uint32_t first_letter, uint32_t letters, struct device_list *to) {
    struct device *device = stepper->device;
    size_t groups = letters * ceil_div(from.count, block_sets(device));
    for (size_t first = 0; first < groups; first += stepper->groups) {
        size_t some = MIN(stepper->groups, groups - first);
        struct argument stepping[] = {
            {.buffer = from.buffer},
            {.buffer = &stepper->maps},
            {.buffer = &stepper->staged},
            {.buffer = &stepper->counts},
            {.number = (u32)from.first_word},
            {.number = (u32)from.count},
            {.number = (u32)first},
            {.number = first_letter},
            {.number = stepper->table->states},
            {.number = barred},
        };
        blocks_launch(device, KERNEL_preimages, some, local_bytes(device), stepping,
                      COUNT_OF(stepping));
        struct argument packing[] = {
            {.buffer = &stepper->staged},
            {.buffer = &stepper->counts},
            {.buffer = to->buffer},
            {.buffer = &stepper->total},
            {.number = (u32)(to->first_word + to->count * stepper->table->words)},
            {.number = stepper->table->words},
        };
        blocks_launch(device, KERNEL_pack, some, sizeof(u32), packing, COUNT_OF(packing));
        u32 total = UINT32_MAX;
        device_download(device, 0, &total, &stepper->total, 0, sizeof total);
        if (!device_wait(device, 0))
            return false;
        if (total > some * block_sets(device))
            return device_fail(device, SYNCHRO_ERROR_DEVICE, "a step made more sets than it can");
        to->count += total;
    }
    return device_ok(device);
}
