/* The kernels, compiled for one device and one width of set. */
#ifndef SYNCHRO_DEVICE_OPENCL_PROGRAM_H
#define SYNCHRO_DEVICE_OPENCL_PROGRAM_H

#include "device/opencl/api.h"

struct opencl_target {
    struct opencl_api api;
    const struct device_info *info;
    cl_context context;
};

/* A zeroed one is empty. */
struct opencl_program {
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    struct kernel_limits limits[KERNEL_COUNT];
};

/* From the cache if it can. With 0 `u32s` the kernels take any width. Empty after a failure. */
synchro_code opencl_program_build(const struct opencl_target *target, uint32_t u32s,
                                  struct opencl_program *program, synchro_error *error);
void opencl_program_release(const struct opencl_target *target, struct opencl_program *program);

#endif
