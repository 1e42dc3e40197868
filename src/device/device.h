/* One open device: buffers, two queues and kernel launches. One thread uses it at a time.
 *
 * The first failure sticks, and every later request does nothing. So queue a whole sequence, and
 * believe its results only if device_wait returns true. */
#ifndef SYNCHRO_DEVICE_DEVICE_H
#define SYNCHRO_DEVICE_DEVICE_H

#include "base/budget.h"
#include "device/counters.h"
#include "device/driver.h"

struct search;

struct device_queue {
    size_t commands, staged; /* since it was last idle; the second is in bytes */
    size_t due;
    struct delivery {
        void *to;
        const void *from; /* in the staging memory */
        size_t bytes;
    } deliveries[DEVICE_MOST_COMMANDS];
    size_t launched, counted; /* the launches from `counted` on have not ended */
    struct queued_launch {
        enum kernel kernel;
        size_t groups;
    } launches[DEVICE_MOST_COMMANDS];
};

/* Read the fields freely; only the functions below change them. */
struct device {
    const struct device_info *info;
    struct budget *budget;
    void *state;
    uint32_t u32s; /* u32s in a set; 0 before device_load */
    bool solo;     /* the shape that is loaded */
    struct kernel_limits limits[KERNEL_COUNT];
    uint64_t allocated, capacity; /* the bytes that its buffers have, and may have */
    uint64_t peak;                /* that were asked for at once, since device_take_stock */
    uint64_t ceiling;             /* on the capacity, since memory last ran out */
    struct device_counters counters;
    /* SYNCHRO_ERROR_MEMORY: a request found no room; the device is sound. */
    synchro_error failure;
    bool refused; /* by the budget or a known limit, and not by the driver */
    struct device_queue queues[DEVICE_QUEUES];
    struct search *search; /* see device_watch */
    double patience;
    bool abandoned; /* with commands that never ended; the driver is not called again */
    bool overdue;   /* and that was its only fault */
    bool wrong;     /* the failure is a wrong result, which puts the earlier ones in doubt */
};

/* A zeroed one is empty. */
struct device_buffer {
    union device_memory memory;
    size_t bytes;
};

/* An argument of a launch: {.buffer = &sets} or {.number = 7}. */
struct argument {
    const struct device_buffer *buffer;
    uint32_t number;
};

/* `info` and `budget` must outlive the device. Close it even if it failed to open. */
bool device_open(struct device *device, const struct device_info *info, struct budget *budget);
void device_close(struct device *device);
bool device_load(struct device *device, uint32_t u32s);

enum { DEVICE_PATIENCE_SECONDS = 2 }; /* until device_watch says otherwise */

/* Once `search` (which may be NULL) is stopped, or the device has failed, a wait goes on for
 * `patience` seconds at most. It then abandons the device, which is a failure. */
void device_watch(struct device *device, struct search *search, double patience);

static inline bool device_ok(const struct device *device) {
    return device->failure.code == SYNCHRO_OK;
}

/* Records a failure unless there is one already. Returns false. */
bool device_fail(struct device *device, synchro_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* The same for a result that is wrong. */
bool device_fail_check(struct device *device, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Clears a failure of the kind SYNCHRO_ERROR_MEMORY. */
void device_forgive(struct device *device);
/* The same once its buffers are freed, so that the work can be tried again. If the driver had run
 * out of memory, the device has less room from now on; or is broken, if it had next to none.
 * Returns whether it is sound. */
bool device_recover(struct device *device);
/* Asks how much memory is free now, which other processes may have changed. */
bool device_take_stock(struct device *device);

/* The most bytes that all further buffers may have together. */
size_t device_total_room(const struct device *device);
/* The most bytes that the next buffer may have. Kernels can index any buffer with 32 bits. */
size_t device_room(const struct device *device);
/* The contents are undefined. Charged to the budget if the device shares the host's memory. */
bool device_allocate(struct device *device, struct device_buffer *buffer, size_t bytes);
/* Waits for both queues first. Works after a failure too, and on an empty buffer. */
void device_free(struct device *device, struct device_buffer *buffer);

/* Offsets and sizes are in bytes. An upload copies its source at once. A download is written to
 * its place by the time the queue has been waited for, unless the device fails. */
void device_upload(struct device *device, unsigned queue, const struct device_buffer *to,
                   size_t offset, const void *from, size_t bytes);
void device_download(struct device *device, unsigned queue, void *to,
                     const struct device_buffer *from, size_t offset, size_t bytes);
void device_copy(struct device *device, unsigned queue, const struct device_buffer *to,
                 size_t to_offset, const struct device_buffer *from, size_t from_offset,
                 size_t bytes);
/* `offset` and `bytes` are multiples of 4. */
void device_fill(struct device *device, unsigned queue, const struct device_buffer *to,
                 size_t offset, uint32_t value, size_t bytes);

/* The largest group size up to `wanted` that suits the kernel. It may be as small as 1. */
size_t device_group_size(const struct device *device, enum kernel kernel, size_t wanted);
/* `arguments` holds every parameter of the kernel but its WIDTH. Keep a launch to tens of
 * milliseconds: a display's watchdog kills long ones. */
void device_launch(struct device *device, enum kernel kernel, struct launch launch,
                   const struct argument *arguments, size_t count);

/* What is put on `queue` from now on starts after all that is on `after` now. Two queues must not
 * use one buffer at once, unless both only read it. */
void device_order(struct device *device, unsigned queue, unsigned after);
/* After a failure it waits for both queues, so that no download is still to be written. */
bool device_wait(struct device *device, unsigned queue);
bool device_wait_all(struct device *device);

#endif
