#include "device/offload/blocks.h"

#include "base/util.h"

enum {
    TEAM_ITEMS = 128,   /* one for each set of a block */
    GROUPS_A_UNIT = 64, /* more leaves units idle less often, and makes launches longer */
    LEAST_UNITS = 2,
    LEAST_TEAM_UNITS = 8, /* a GPU's driver may call a whole cluster of them one unit */
    MOST_GROUPS = 8192,
};

size_t blocks_at_once(const struct device *device) {
    size_t least = runs_solo(device->info) ? LEAST_UNITS : LEAST_TEAM_UNITS;
    return MIN(MAX(device->info->compute_units, least) * GROUPS_A_UNIT, MOST_GROUPS);
}

size_t blocks_even_share(size_t count, size_t most) {
    return count ? ceil_div(count, ceil_div(count, most)) : 0;
}

void blocks_launch(struct device *device, enum kernel kernel, size_t groups, size_t local_bytes,
                   const struct argument *arguments, size_t count) {
    size_t items = runs_solo(device->info) ? 1 : device_group_size(device, kernel, TEAM_ITEMS);
    device_launch(device, kernel, (struct launch){0, groups, items, local_bytes}, arguments, count);
}

bool blocks_need_local(struct device *device, enum kernel kernel, size_t local_bytes) {
    if (local_bytes > device->limits[kernel].local_memory)
        device_fail(device, SYNCHRO_ERROR_MEMORY, "a block of %s does not fit in local memory",
                    kernel_table[kernel].name);
    return device_ok(device);
}

bool buffer_from(struct device *device, struct device_buffer *buffer, const void *data,
                 size_t bytes) {
    if (device_allocate(device, buffer, bytes))
        device_upload(device, 0, buffer, 0, data, bytes);
    return device_ok(device);
}
