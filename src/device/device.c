#include "device/device.h"

#include "base/util.h"
#include "device/library.h"
#include "device/queue.h"

#include <stdarg.h>
#include <stdio.h>

/* Lets a kernel add a few ids or offsets in 32 bits, and is the grid limit of CUDA. */
#define MOST_INDEX ((size_t)INT32_MAX)

enum {
    SPARED_PART = 8, /* of the free memory is left to the driver, the display and other processes */
    LEAST_CEILING = 256 << 10, /* a device that cannot give so many bytes is of no use */
};

static const struct driver *driver_of(const struct device *device) {
    return device->info->driver;
}

static void record_failure(struct device *device, synchro_code code, const char *format,
                           va_list arguments) {
    if (!device_ok(device))
        return;
    device->failure.code = code;
    device->refused = code == SYNCHRO_ERROR_MEMORY;
    vsnprintf(device->failure.message, sizeof device->failure.message, format, arguments);
}

bool device_fail(struct device *device, synchro_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record_failure(device, code, format, arguments);
    va_end(arguments);
    return false;
}

bool device_fail_check(struct device *device, const char *format, ...) {
    device->wrong |= device_ok(device);
    va_list arguments;
    va_start(arguments, format);
    record_failure(device, SYNCHRO_ERROR_DEVICE, format, arguments);
    va_end(arguments);
    return false;
}

void device_forgive(struct device *device) {
    if (device->failure.code == SYNCHRO_ERROR_MEMORY)
        device->failure.code = SYNCHRO_OK;
    device->refused = false;
}

bool device_recover(struct device *device) {
    if (device->failure.code == SYNCHRO_ERROR_MEMORY && !device->refused) {
        device->ceiling = device->peak / 3 * 2;
        if (device->ceiling < LEAST_CEILING)
            device->failure.code = SYNCHRO_ERROR_DEVICE;
        device->capacity = MIN(device->capacity, device->ceiling);
        device->peak = device->allocated;
    }
    device_forgive(device);
    return device_ok(device);
}

bool device_take_stock(struct device *device) {
    uint64_t bytes = 0;
    if (!device_ok(device) ||
        driver_of(device)->free_memory(device->state, &bytes, &device->failure))
        return false;
    bytes = MIN(bytes, device->info->memory - device->allocated);
    device->capacity = MIN(device->allocated + bytes - bytes / SPARED_PART, device->ceiling);
    device->peak = device->allocated;
    return true;
}

bool device_open(struct device *device, const struct device_info *info, struct budget *budget) {
    *device = (struct device){
        .info = info, .budget = budget, .ceiling = UINT64_MAX, .patience = DEVICE_PATIENCE_SECONDS};
    library_begin_start();
    info->driver->open(info, &device->state, &device->failure);
    library_end_start();
    return device_take_stock(device);
}

void device_close(struct device *device) {
    if (!device->state)
        return;
    device_wait_all(device);
    driver_of(device)->close(device->state, device->abandoned);
    device->state = NULL;
}

void device_watch(struct device *device, struct search *search, double patience) {
    device->search = search;
    device->patience = patience;
}

bool device_load(struct device *device, uint32_t u32s) {
    bool solo = runs_solo(device->info);
    if (device->u32s == u32s && device->solo == solo)
        return device_ok(device);
    if (!device_wait_all(device))
        return false;
    if (driver_of(device)->load(device->state, u32s, device->limits, &device->failure))
        return false;
    device->u32s = u32s;
    device->solo = solo;
    return true;
}

size_t device_total_room(const struct device *device) {
    const struct device_info *info = device->info;
    uint64_t room = device->capacity - MIN(device->capacity, device->allocated);
    if (info->shares_memory) {
        size_t left = budget_left(device->budget);
        room = MIN(room, left);
    }
    return (size_t)room;
}

size_t device_room(const struct device *device) {
    uint64_t room = device_total_room(device);
    room = MIN(room, device->info->largest_buffer);
    return (size_t)MIN(room, MOST_INDEX) / sizeof(u32) * sizeof(u32);
}

bool device_allocate(struct device *device, struct device_buffer *buffer, size_t bytes) {
    *buffer = (struct device_buffer){0};
    if (!device_ok(device))
        return false;
    bytes = MAX(bytes, sizeof(u32)); /* neither API has empty buffers */
    size_t charge = device->info->shares_memory ? bytes : 0;
    if (bytes > device_room(device) || !budget_charge(device->budget, charge))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for a buffer of %zu bytes",
                           bytes);
    device->peak = MAX(device->peak, device->allocated + bytes);
    if (driver_of(device)->allocate(device->state, bytes, &buffer->memory, &device->failure)) {
        budget_refund(device->budget, charge);
        return false;
    }
    buffer->bytes = bytes;
    device->allocated += bytes;
    return true;
}

void device_free(struct device *device, struct device_buffer *buffer) {
    if (!buffer->bytes)
        return;
    device_wait_all(device);
    if (!device->abandoned)
        driver_of(device)->release(device->state, buffer->memory);
    counters_forget(&device->counters, buffer->memory.address);
    device->allocated -= buffer->bytes;
    if (device->info->shares_memory)
        budget_refund(device->budget, buffer->bytes);
    *buffer = (struct device_buffer){0};
}

static bool valid_queue(struct device *device, unsigned queue) {
    if (queue >= DEVICE_QUEUES)
        device_fail(device, SYNCHRO_ERROR_INTERNAL, "there is no queue %u", queue);
    return device_ok(device);
}

/* Whether there is something to transfer, and it lies inside the buffer. */
static bool transferable(struct device *device, unsigned queue, const struct device_buffer *buffer,
                         size_t offset, size_t bytes) {
    if (offset > buffer->bytes || bytes > buffer->bytes - offset)
        device_fail(device, SYNCHRO_ERROR_INTERNAL, "%zu bytes at %zu overrun a buffer of %zu",
                    bytes, offset, buffer->bytes);
    return valid_queue(device, queue) && bytes > 0;
}

static struct device_place place(const struct device_buffer *buffer, size_t offset) {
    return (struct device_place){buffer->memory, offset};
}

void device_upload(struct device *device, unsigned queue, const struct device_buffer *to,
                   size_t offset, const void *from, size_t bytes) {
    if (transferable(device, queue, to, offset, bytes))
        queue_upload(device, queue, place(to, offset), from, bytes);
}

void device_download(struct device *device, unsigned queue, void *to,
                     const struct device_buffer *from, size_t offset, size_t bytes) {
    if (transferable(device, queue, from, offset, bytes))
        queue_download(device, queue, to, place(from, offset), bytes);
}

void device_copy(struct device *device, unsigned queue, const struct device_buffer *to,
                 size_t to_offset, const struct device_buffer *from, size_t from_offset,
                 size_t bytes) {
    if (to == from && to_offset < from_offset + bytes && from_offset < to_offset + bytes)
        device_fail(device, SYNCHRO_ERROR_INTERNAL, "a copy overlaps its source");
    if (!transferable(device, queue, to, to_offset, bytes) ||
        !transferable(device, queue, from, from_offset, bytes))
        return;
    if (queue_add_command(device, queue))
        driver_of(device)->copy(device->state, queue, place(to, to_offset),
                                place(from, from_offset), bytes, &device->failure);
}

void device_fill(struct device *device, unsigned queue, const struct device_buffer *to,
                 size_t offset, uint32_t value, size_t bytes) {
    if (offset % sizeof value || bytes % sizeof value)
        device_fail(device, SYNCHRO_ERROR_INTERNAL, "a fill is not aligned");
    if (!transferable(device, queue, to, offset, bytes))
        return;
    if (queue_add_command(device, queue))
        driver_of(device)->fill(device->state, queue, place(to, offset), value, bytes,
                                &device->failure);
}

size_t device_group_size(const struct device *device, enum kernel kernel, size_t wanted) {
    const struct kernel_limits *limits = &device->limits[kernel];
    size_t size = MIN(wanted, limits->largest_group);
    if (limits->group_multiple && size > limits->group_multiple)
        size -= size % limits->group_multiple;
    return MAX(size, 1);
}

static bool within_limits(struct device *device, enum kernel kernel, const struct launch *launch) {
    const struct kernel_limits *limits = &device->limits[kernel];
    const char *name = kernel_table[kernel].name;
    if (!launch->group_size || launch->group_size > limits->largest_group ||
        launch->groups > MOST_INDEX / launch->group_size)
        return device_fail(device, SYNCHRO_ERROR_INTERNAL, "%s cannot run %zu groups of %zu", name,
                           launch->groups, launch->group_size);
    if (launch->local_bytes > limits->local_memory)
        return device_fail(device, SYNCHRO_ERROR_MEMORY,
                           "%s needs %zu bytes of local memory, and the device has %zu", name,
                           launch->local_bytes, limits->local_memory);
    return true;
}

/* False if the arguments do not match the kernel's line in the table. */
static bool marshal(const struct device *device, enum kernel kernel, const struct argument *given,
                    size_t count, union driver_argument *values) {
    const enum parameter *parameters = kernel_table[kernel].parameters;
    size_t used = 0;
    for (size_t i = 0; parameters[i] != PARAMETER_NONE; i++) {
        if (parameters[i] == PARAMETER_WIDTH) {
            values[i].number = device->u32s;
            continue;
        }
        if (used == count)
            return false;
        const struct argument *argument = &given[used++];
        if (parameters[i] == PARAMETER_BUFFER && argument->buffer && argument->buffer->bytes)
            values[i].memory = argument->buffer->memory;
        else if (parameters[i] == PARAMETER_NUMBER && !argument->buffer)
            values[i].number = argument->number;
        else
            return false;
    }
    return used == count;
}

void device_launch(struct device *device, enum kernel kernel, struct launch launch,
                   const struct argument *arguments, size_t count) {
    union driver_argument values[KERNEL_MOST_PARAMETERS];
    if (!marshal(device, kernel, arguments, count, values))
        device_fail(device, SYNCHRO_ERROR_INTERNAL, "wrong arguments for %s",
                    kernel_table[kernel].name);
    if (!valid_queue(device, launch.queue) || !within_limits(device, kernel, &launch) ||
        !launch.groups)
        return;
    for (size_t i = 0; i < count; i++)
        if (arguments[i].buffer)
            counters_note_argument(&device->counters, arguments[i].buffer->memory.address, kernel);
    queue_launch(device, kernel, &launch, values);
}

void device_order(struct device *device, unsigned queue, unsigned after) {
    if (!valid_queue(device, queue) || !valid_queue(device, after) || queue == after)
        return;
    queue_add_command(device, after); /* a driver may put a marker there */
    if (queue_add_command(device, queue))
        driver_of(device)->order(device->state, queue, after, &device->failure);
}

bool device_wait(struct device *device, unsigned queue) {
    if (valid_queue(device, queue))
        queue_drain(device, queue);
    if (device_ok(device))
        return true;
    for (unsigned each = 0; each < DEVICE_QUEUES; each++)
        queue_drain(device, each);
    return false;
}

bool device_wait_all(struct device *device) {
    for (unsigned queue = 0; queue < DEVICE_QUEUES; queue++)
        if (!device_wait(device, queue))
            return false;
    return true;
}
