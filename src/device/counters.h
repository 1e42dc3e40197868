/* What a device has done, as the `devices` of a result report it. */
#ifndef SYNCHRO_DEVICE_COUNTERS_H
#define SYNCHRO_DEVICE_COUNTERS_H

#include "device/kernels.h"

#include <cJSON.h>
#include <stddef.h>

/* A launch of so many groups is wide: it gives each compute unit of a large card some work. */
enum { WIDE_LAUNCH_GROUPS = 200 };

struct kernel_counters {
    uint64_t launches, groups;
    double seconds;      /* by the device's own clock */
    double wide_seconds; /* the part of them in wide launches */
    /* What it was the first to be given after an upload, and the last before a download. */
    uint64_t bytes_uploaded, bytes_downloaded;
};

/* Transfers of any further buffers count for no kernel. */
enum { FOLLOWED_BUFFERS = 128 };

struct followed_buffer {
    uint64_t address;
    uint64_t unclaimed_bytes; /* uploaded since its last launch */
    enum kernel last_kernel;  /* KERNEL_COUNT before the first */
};

struct device_counters {
    struct kernel_counters kernels[KERNEL_COUNT];
    uint64_t bytes_uploaded, bytes_downloaded;
    uint64_t waits; /* times that the host waited for queued commands */
    double wait_seconds;
    size_t followed_count;
    struct followed_buffer followed[FOLLOWED_BUFFERS];
};

void counters_add_launch(struct device_counters *counters, enum kernel kernel, size_t groups,
                         double seconds);
/* A buffer is known by its address, so that its transfers can be put down to kernels. */
void counters_add_upload(struct device_counters *counters, uint64_t buffer, size_t bytes);
void counters_note_argument(struct device_counters *counters, uint64_t buffer, enum kernel kernel);
void counters_add_download(struct device_counters *counters, uint64_t buffer, size_t bytes);
void counters_forget(struct device_counters *counters, uint64_t buffer);

struct kernel_counters counters_of_all_kernels(const struct device_counters *counters);
/* Adds them as fields of `object`. */
void counters_report(const struct device_counters *counters, cJSON *object);

#endif
