#include "device/opencl/api.h"

#include "base/error.h"
#include "base/util.h"

synchro_code opencl_api_load(struct opencl_api *api, synchro_error *error) {
#define SYMBOL(name) LIBRARY_SYMBOL(struct opencl_api, name)
    static const struct symbol symbols[] = {OPENCL_FUNCTIONS(SYMBOL)};
    return library_load("libOpenCL.so.1", symbols, COUNT_OF(symbols), api, error);
}

synchro_code opencl_check(cl_int status, const char *call, synchro_error *error) {
    /* Those that a user can meet. The others mean a bug, and the number is enough to find it. */
    static const char *const meanings[] = {
        [-CL_DEVICE_NOT_AVAILABLE] = "the device is not available",
        [-CL_COMPILER_NOT_AVAILABLE] = "the driver has no compiler",
        [-CL_MEM_OBJECT_ALLOCATION_FAILURE] = "out of device memory",
        [-CL_OUT_OF_RESOURCES] = "out of resources, or the device was lost",
        [-CL_OUT_OF_HOST_MEMORY] = "out of host memory",
        [-CL_BUILD_PROGRAM_FAILURE] = "the kernels did not compile",
        [-CL_INVALID_COMMAND_QUEUE] = "the queue is gone, as after a reset of the device",
    };
    if (status == CL_SUCCESS)
        return SYNCHRO_OK;
    synchro_code code = SYNCHRO_ERROR_DEVICE;
    if (status == CL_MEM_OBJECT_ALLOCATION_FAILURE)
        code = SYNCHRO_ERROR_MEMORY;
    if (status < 0 && status > -(cl_int)COUNT_OF(meanings) && meanings[-status])
        return fail(error, code, "%s: %s (%d)", call, meanings[-status], status);
    return fail(error, SYNCHRO_ERROR_DEVICE, "%s: OpenCL error %d", call, status);
}
