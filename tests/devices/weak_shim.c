/* Preloaded before an OpenCL driver, it passes the device off as a weak GPU with memory of its own,
 * for the measurements in docs/devices.md. Each launch takes $WEAK_SLOWED times as long, and the
 * device has $WEAK_MEMORY bytes. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), #name))
#define STAND_IN __attribute__((visibility("default")))

static cl_int answer(void *to, size_t room, const void *value, size_t size) {
    if (room < size)
        return CL_INVALID_VALUE;
    memcpy(to, value, size);
    return CL_SUCCESS;
}

static cl_ulong nanoseconds_of(cl_event event) {
    cl_ulong start = 0;
    cl_ulong end = 0;
    REAL(clWaitForEvents)(1, &event);
    REAL(clGetEventProfilingInfo)(event, CL_PROFILING_COMMAND_START, sizeof start, &start, NULL);
    REAL(clGetEventProfilingInfo)(event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL);
    return end - start;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
STAND_IN cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, size_t room, void *to,
                                size_t *size) {
    const char *memory = getenv("WEAK_MEMORY");
    if (name == CL_DEVICE_TYPE)
        return answer(to, room, &(cl_device_type){CL_DEVICE_TYPE_GPU}, sizeof(cl_device_type));
    if (name == CL_DEVICE_HOST_UNIFIED_MEMORY)
        return answer(to, room, &(cl_bool){CL_FALSE}, sizeof(cl_bool));
    if (name == CL_DEVICE_GLOBAL_MEM_SIZE && memory)
        return answer(to, room, &(cl_ulong){strtoull(memory, NULL, 10)}, sizeof(cl_ulong));
    return REAL(clGetDeviceInfo)(device, name, room, to, size);
}

STAND_IN cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                                       const size_t *offset, const size_t *items,
                                       const size_t *group, cl_uint count, const cl_event *after,
                                       cl_event *event) {
    cl_int status = REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, items, group,
                                                 count, after, event);
    const char *slowed = getenv("WEAK_SLOWED");
    if (status == CL_SUCCESS && slowed)
        usleep((useconds_t)((strtod(slowed, NULL) - 1) * 1e-3 * (double)nanoseconds_of(*event)));
    return status;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
