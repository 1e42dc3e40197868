/* The OpenCL 1.2 calls that we make, through the ICD loader. */
#ifndef SYNCHRO_DEVICE_OPENCL_API_H
#define SYNCHRO_DEVICE_OPENCL_API_H

#include "device/driver.h"
#include "device/library.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

/* clang-format off */
#define OPENCL_FUNCTIONS(X) \
    X(clGetPlatformIDs) X(clGetPlatformInfo) X(clGetDeviceIDs) X(clGetDeviceInfo) \
    X(clCreateContext) X(clReleaseContext) X(clCreateCommandQueue) X(clReleaseCommandQueue) \
    X(clCreateProgramWithSource) X(clCreateProgramWithBinary) X(clBuildProgram) \
    X(clGetProgramInfo) X(clGetProgramBuildInfo) X(clReleaseProgram) \
    X(clCreateKernel) X(clGetKernelWorkGroupInfo) X(clSetKernelArg) X(clReleaseKernel) \
    X(clCreateBuffer) X(clGetMemObjectInfo) X(clReleaseMemObject) \
    X(clEnqueueMapBuffer) X(clEnqueueUnmapMemObject) \
    X(clEnqueueWriteBuffer) X(clEnqueueReadBuffer) X(clEnqueueCopyBuffer) X(clEnqueueFillBuffer) \
    X(clEnqueueNDRangeKernel) X(clEnqueueBarrierWithWaitList) \
    X(clFlush) X(clWaitForEvents) X(clGetEventInfo) X(clGetEventProfilingInfo) \
    X(clRetainEvent) X(clReleaseEvent)
/* clang-format on */

struct opencl_api {
    OPENCL_FUNCTIONS(LIBRARY_POINTER)
};

synchro_code opencl_api_load(struct opencl_api *api, synchro_error *error);
/* SYNCHRO_OK for CL_SUCCESS; otherwise an error that names `call` and the status. */
synchro_code opencl_check(cl_int status, const char *call, synchro_error *error);

#define OPENCL_CALL(api, error, call, ...) opencl_check((api)->call(__VA_ARGS__), #call, error)

size_t opencl_enumerate(struct device_info *infos, size_t room, synchro_error *why);

#endif
