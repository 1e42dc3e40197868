#include "device/cuda/api.h"

#include "base/error.h"
#include "base/util.h"

synchro_code cuda_api_load(struct cuda_api *api, synchro_error *error) {
#define SYMBOL(name) LIBRARY_SYMBOL(struct cuda_api, name)
    static const struct symbol symbols[] = {CUDA_FUNCTIONS(SYMBOL)};
    synchro_code code = library_load("libcuda.so.1", symbols, COUNT_OF(symbols), api, error);
    /* Cubins run on every driver of their toolkit's major release, and on later ones. */
    int version = 0;
    if (api->cuDriverGetVersion && api->cuDriverGetVersion(&version) == CUDA_SUCCESS &&
        version / 1000 < CUDA_VERSION / 1000)
        return fail(error, SYNCHRO_ERROR_DEVICE,
                    "the Nvidia driver supports CUDA %d.%d, and this build needs %d.0 or later",
                    version / 1000, version % 1000 / 10, CUDA_VERSION / 1000);
    return code;
}

synchro_code cuda_check(const struct cuda_api *api, CUresult result, const char *call,
                        synchro_error *error) {
    if (result == CUDA_SUCCESS)
        return SYNCHRO_OK;
    if (result == CUDA_ERROR_DEVICE_UNAVAILABLE)
        return fail(error, SYNCHRO_ERROR_MEMORY,
                    "%s: another process has the card, as in exclusive-process mode (%d)", call,
                    (int)result);
    synchro_code code = SYNCHRO_ERROR_DEVICE;
    if (result == CUDA_ERROR_OUT_OF_MEMORY)
        code = SYNCHRO_ERROR_MEMORY;
    const char *meaning = NULL;
    api->cuGetErrorString(result, &meaning);
    return fail(error, code, "%s: %s (%d)", call, meaning ? meaning : "CUDA error", (int)result);
}
