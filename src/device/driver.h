/* What a back end implements. Engines use device.h, which checks each request before it is here. */
#ifndef SYNCHRO_DEVICE_DRIVER_H
#define SYNCHRO_DEVICE_DRIVER_H

#include "device/kernels.h"

#include <synchro/synchro.h>

enum {
    DEVICE_QUEUES = 2,
    DEVICE_MOST_COMMANDS = 64,      /* on a queue, before the host waits for them */
    DEVICE_STAGING_BYTES = 8 << 20, /* for each queue; longer transfers go in pieces */
    DEVICE_TEXT = 256,
};

enum device_kind { DEVICE_GPU, DEVICE_CPU, DEVICE_OTHER };

/* Who runs a block of sets. These are the values of the tuning constant devices.shape. */
enum kernel_shape { SHAPE_BY_DEVICE, SHAPE_ITEM, SHAPE_GROUP };

struct pci_address {
    bool known;
    unsigned domain, bus, slot, function;
};

struct device_info {
    const struct driver *driver;
    void *handle;     /* the driver's own */
    unsigned ordinal; /* among the driver's devices */
    char id[24];      /* "opencl:0" */
    char name[DEVICE_TEXT], vendor[DEVICE_TEXT], platform[DEVICE_TEXT];
    char version[DEVICE_TEXT], driver_version[DEVICE_TEXT];
    char unusable[DEVICE_TEXT]; /* why, or empty */
    enum device_kind kind;
    bool shares_memory; /* with the host */
    struct pci_address pci;
    unsigned compute_units;
    uint64_t memory, largest_buffer;
    size_t local_memory, largest_group;
    enum kernel_shape shape; /* as asked for; it takes effect at the next device_load */
};

/* A CPU runs a block of sets best as one work-item with 512-bit rows, which need a large cache. */
static inline bool runs_solo(const struct device_info *info) {
    if (info->shape != SHAPE_BY_DEVICE)
        return info->shape == SHAPE_ITEM;
    return info->kind == DEVICE_CPU && info->local_memory >= (size_t)128 << 10;
}

struct kernel_limits {
    size_t largest_group, group_multiple;
    size_t local_memory; /* what a launch may ask for */
};

union device_memory {
    void *object;
    unsigned long long address;
};

union driver_argument {
    union device_memory memory;
    uint32_t number;
};

struct launch {
    unsigned queue;
    size_t groups, group_size, local_bytes;
};

/* A place in a buffer. */
struct device_place {
    union device_memory memory;
    size_t offset;
};

struct queue_news {
    bool idle;       /* no command is left, whether or not all have succeeded */
    size_t launches; /* that have ended since the last news */
    double launch_seconds[DEVICE_MOST_COMMANDS]; /* of each of them, in order */
};

/* One thread at a time uses a `state`, but not always the same thread. A failure's
 * `error` has SYNCHRO_ERROR_MEMORY if the device is sound but full, or for `open` also if it is
 * another process's alone; and else SYNCHRO_ERROR_DEVICE. Operations on a queue run in order, and
 * none waits for earlier ones. */
struct driver {
    const char *name;
    /* Describes up to `room` devices in zeroed `infos`. `why` explains any that are missing. */
    size_t (*enumerate)(struct device_info *infos, size_t room, synchro_error *why);
    /* Sets `*state` even if it fails; `close` releases whatever is not NULL. */
    synchro_code (*open)(const struct device_info *info, void **state, synchro_error *error);
    /* The queues are idle, unless `abandoned`. It then calls nothing of the vendor's, which could
     * block, and leaves the staging memory to the commands that may yet use it. */
    void (*close)(void *state, bool abandoned);
    /* Readies every kernel for sets of `u32s` u32s, in the shape that the `info` of `open`
     * has now. The queues are empty. */
    synchro_code (*load)(void *state, uint32_t u32s, struct kernel_limits *limits,
                         synchro_error *error);
    /* What no process has taken, or UINT64_MAX if the driver does not tell. */
    synchro_code (*free_memory)(void *state, uint64_t *bytes, synchro_error *error);
    synchro_code (*allocate)(void *state, size_t bytes, union device_memory *memory,
                             synchro_error *error);
    void (*release)(void *state, union device_memory memory);
    /* The DEVICE_STAGING_BYTES of host memory in which a queue's transfers begin or end. */
    char *(*staging)(void *state, unsigned queue);
    synchro_code (*upload)(void *state, unsigned queue, struct device_place to, const void *from,
                           size_t bytes, synchro_error *error);
    synchro_code (*download)(void *state, unsigned queue, void *to, struct device_place from,
                             size_t bytes, synchro_error *error);
    synchro_code (*copy)(void *state, unsigned queue, struct device_place to,
                         struct device_place from, size_t bytes, synchro_error *error);
    synchro_code (*fill)(void *state, unsigned queue, struct device_place to, uint32_t value,
                         size_t bytes, synchro_error *error);
    synchro_code (*launch)(void *state, enum kernel kernel, const struct launch *launch,
                           union driver_argument *arguments, synchro_error *error);
    synchro_code (*order)(void *state, unsigned queue, unsigned after, synchro_error *error);
    /* Waits for at most about `seconds`, and fills the zeroed `news` even if it fails. */
    synchro_code (*wait)(void *state, unsigned queue, double seconds, struct queue_news *news,
                         synchro_error *error);
};

extern const struct driver cuda_driver, opencl_driver;

#endif
