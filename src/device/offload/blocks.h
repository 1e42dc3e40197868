/* Launching the kernels that give each work-group one block of sets. All of it is on queue 0. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_BLOCKS_H
#define SYNCHRO_DEVICE_OFFLOAD_BLOCKS_H

#include "device/device.h"

/* The bytes of one state's row in a block, and the sets in a block. */
static inline size_t block_row_bytes(const struct device *device) {
    return runs_solo(device->info) ? 64 : 16;
}

static inline size_t block_sets(const struct device *device) {
    return 8 * block_row_bytes(device);
}

static inline size_t device_set_bytes(const struct device *device) {
    return device->u32s * sizeof(u32);
}

/* Groups that keep every compute unit busy for some milliseconds. */
size_t blocks_at_once(const struct device *device);
/* The first of as few equal shares of `count` as keep each to `most`. */
size_t blocks_even_share(size_t count, size_t most);
void blocks_launch(struct device *device, enum kernel kernel, size_t groups, size_t local_bytes,
                   const struct argument *arguments, size_t count);
/* Fails the device for lack of room unless the kernel can have that much local memory. */
bool blocks_need_local(struct device *device, enum kernel kernel, size_t local_bytes);

/* Allocates a buffer and queues its contents, which must stay until the next wait. */
bool buffer_from(struct device *device, struct device_buffer *buffer, const void *data,
                 size_t bytes);

#endif
