/* The library prefers these to the ICD loader's functions, as it would a preloaded tool's. */
#include "devices/rig.h"

struct disguise disguise;

#ifdef SYNCHRO_WITH_OPENCL
#include "device/opencl/api.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), #name))
#define STAND_IN __attribute__((visibility("default")))

enum { PCI_BUS_INFO_KHR = 0x410F, SLOW_START_MICROSECONDS = 10000 };

static bool fails(void) {
    return ++disguise.calls == disguise.fail_at;
}

static cl_int answer(void *to, size_t room, const void *value, size_t size) {
    if (room < size)
        return CL_INVALID_VALUE;
    memcpy(to, value, size);
    return CL_SUCCESS;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
STAND_IN cl_int clGetPlatformInfo(cl_platform_id platform, cl_platform_info name, size_t room,
                                  void *to, size_t *size) {
    if (disguise.no_devices && name == CL_PLATFORM_NAME)
        return answer(to, room, "rusticl", sizeof "rusticl");
    return REAL(clGetPlatformInfo)(platform, name, room, to, size);
}

STAND_IN cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint room,
                               cl_device_id *devices, cl_uint *count) {
    if (disguise.no_devices)
        return CL_DEVICE_NOT_FOUND;
    long others = disguise.listing++;
    disguise.overlaps += others;
    if (disguise.slow_start)
        usleep(SLOW_START_MICROSECONDS);
    cl_int status = REAL(clGetDeviceIDs)(platform, type, room, devices, count);
    disguise.listing--;
    return status;
}

STAND_IN cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, size_t room, void *to,
                                size_t *size) {
    if (disguise.gpu && name == CL_DEVICE_TYPE)
        return answer(to, room, &(cl_device_type){CL_DEVICE_TYPE_GPU}, sizeof(cl_device_type));
    if (disguise.gpu && name == CL_DEVICE_HOST_UNIFIED_MEMORY)
        return answer(to, room, &(cl_bool){CL_FALSE}, sizeof(cl_bool));
    if (disguise.gpu && name == CL_DEVICE_EXTENSIONS)
        return answer(to, room, "cl_khr_pci_bus_info", sizeof "cl_khr_pci_bus_info");
    if (disguise.gpu && name == PCI_BUS_INFO_KHR)
        return answer(to, room, (cl_uint[]){0, 0xa0, 0, 0}, 4 * sizeof(cl_uint));
    return REAL(clGetDeviceInfo)(device, name, room, to, size);
}

STAND_IN cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **texts,
                                              const size_t *lengths, cl_int *status) {
    disguise.compilations++;
    return REAL(clCreateProgramWithSource)(context, count, texts, lengths, status);
}

STAND_IN cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host,
                               cl_int *status) {
    *status = CL_MEM_OBJECT_ALLOCATION_FAILURE;
    return fails() ? NULL : REAL(clCreateBuffer)(context, flags, size, host, status);
}

/* Allocation is lazy, so memory can run out here too. */
STAND_IN cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                                       const size_t *offset, const size_t *items,
                                       const size_t *group, cl_uint count, const cl_event *after,
                                       cl_event *event) {
    return fails() ? CL_MEM_OBJECT_ALLOCATION_FAILURE
                   : REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, items, group,
                                                  count, after, event);
}

STAND_IN cl_int clFlush(cl_command_queue queue) {
    return fails() ? CL_OUT_OF_RESOURCES : REAL(clFlush)(queue);
}

/* A command that was accepted, and failed later. */
STAND_IN cl_int clGetEventInfo(cl_event event, cl_event_info name, size_t room, void *to,
                               size_t *size) {
    cl_int status = REAL(clGetEventInfo)(event, name, room, to, size);
    cl_int *outcome = to;
    if (*outcome == CL_COMPLETE && fails())
        *outcome = CL_OUT_OF_RESOURCES;
    return status;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
#endif
