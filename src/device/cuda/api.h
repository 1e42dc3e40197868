/* The calls of the CUDA driver API that we make. */
#ifndef SYNCHRO_DEVICE_CUDA_API_H
#define SYNCHRO_DEVICE_CUDA_API_H

#include "device/driver.h"
#include "device/library.h"

#include <cuda.h>

/* clang-format off */
#define CUDA_FUNCTIONS(X) \
    X(cuInit) X(cuDriverGetVersion) X(cuGetErrorString) \
    X(cuDeviceGetCount) X(cuDeviceGet) X(cuDeviceGetName) X(cuDeviceTotalMem) \
    X(cuDeviceGetAttribute) X(cuDevicePrimaryCtxRetain) X(cuDevicePrimaryCtxRelease) \
    X(cuCtxPushCurrent) X(cuCtxPopCurrent) \
    X(cuModuleLoadData) X(cuModuleUnload) X(cuModuleGetFunction) X(cuFuncGetAttribute) \
    X(cuMemGetInfo) X(cuMemAlloc) X(cuMemFree) X(cuMemAllocHost) X(cuMemFreeHost) \
    X(cuMemcpyHtoDAsync) X(cuMemcpyDtoHAsync) X(cuMemcpyDtoDAsync) \
    X(cuMemsetD32Async) X(cuLaunchKernel) \
    X(cuStreamCreate) X(cuStreamDestroy) X(cuStreamQuery) X(cuStreamWaitEvent) \
    X(cuEventCreate) X(cuEventDestroy) X(cuEventRecord) X(cuEventElapsedTime)
/* clang-format on */

struct cuda_api {
    CUDA_FUNCTIONS(LIBRARY_POINTER)
};

/* Also fails if the driver is too old for the toolkit that built the kernels. */
synchro_code cuda_api_load(struct cuda_api *api, synchro_error *error);
/* SYNCHRO_OK for CUDA_SUCCESS; otherwise an error that names `call` and the result. */
synchro_code cuda_check(const struct cuda_api *api, CUresult result, const char *call,
                        synchro_error *error);

#define CUDA_CALL(api, error, call, ...) cuda_check(api, (api)->call(__VA_ARGS__), #call, error)

size_t cuda_enumerate(struct device_info *infos, size_t room, synchro_error *why);

#endif
