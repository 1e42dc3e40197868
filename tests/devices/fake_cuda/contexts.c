/* Devices, contexts and modules, and the injection of failures. */
#include "fake.h"

#include <pthread.h>
#include <string.h>

enum { MOST_DEVICES = 4, DEEPEST_STACK = 8, WARP = 32 };

struct fake_cuda fake_cuda = {
    .devices = 1,
    .free_memory = 1L << 30,
    .memory = 1L << 30,
    .local_memory = 48 << 10,
    .largest_group = 1024,
    .version = CUDA_VERSION,
    .capability = 121,
};

static struct CUctx_st {
    unsigned references;
    struct object *objects;
} contexts[MOST_DEVICES];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool initialized;
static _Thread_local CUcontext stack[DEEPEST_STACK];
static _Thread_local size_t depth;

static void read_setting(const char *name, long *value) {
    const char *text = getenv(name);
    if (text)
        *value = strtol(text, NULL, 10);
}

__attribute__((constructor)) static void read_settings(void) {
    read_setting("FAKE_CUDA_DEVICES", &fake_cuda.devices);
    read_setting("FAKE_CUDA_FAIL_AT", &fake_cuda.fail_at);
    read_setting("FAKE_CUDA_LOST_AFTER", &fake_cuda.lost_after);
    read_setting("FAKE_CUDA_HANG_AT", &fake_cuda.hang_at);
    read_setting("FAKE_CUDA_WRONG", &fake_cuda.wrong);
    read_setting("FAKE_CUDA_FREE_MEMORY", &fake_cuda.free_memory);
}

CUresult call_begin(void) {
    pthread_mutex_lock(&lock);
    struct fake_cuda *f = &fake_cuda;
    f->calls++;
    bool fails = f->calls == f->fail_at || (f->stays_failed && f->failures) ||
                 (f->lost_after && f->launches >= f->lost_after);
    f->failures += fails;
    return fails ? CUDA_ERROR_LAUNCH_FAILED : CUDA_SUCCESS;
}

void call_end(const CUresult *result) {
    (void)result;
    pthread_mutex_unlock(&lock);
}

static CUcontext current(void) {
    REQUIRE(depth > 0 && stack[depth - 1]->references > 0);
    return stack[depth - 1];
}

struct object *objects(void) {
    return current()->objects;
}

void *object_new(enum object_kind kind, size_t size) {
    struct object *object = calloc(1, size);
    REQUIRE(object);
    *object = (struct object){.next = objects(), .kind = kind};
    return current()->objects = object;
}

static struct object **link_to(const void *handle, enum object_kind kind) {
    struct object **link = &current()->objects;
    while (*link && *link != handle)
        link = &(*link)->next;
    REQUIRE(*link && (*link)->kind == kind);
    return link;
}

void *object_check(const void *handle, enum object_kind kind) {
    return *link_to(handle, kind);
}

static void unlink_object(struct object **link) {
    struct object *object = *link;
    *link = object->next;
    if (object->destroy)
        object->destroy(object);
    free(object);
}

void object_free(const void *handle, enum object_kind kind) {
    unlink_object(link_to(handle, kind));
}

static void check_device(CUdevice device) {
    REQUIRE(initialized && device >= 0 && device < fake_cuda.devices && device < MOST_DEVICES);
}

CUresult cuGetErrorString(CUresult error, const char **pStr) {
    *pStr = error == CUDA_ERROR_OUT_OF_MEMORY ? "out of memory"
            : error == CUDA_ERROR_NO_DEVICE   ? "no device"
                                              : "injected failure";
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *driverVersion) {
    API_CALL;
    *driverVersion = fake_cuda.version;
    return CUDA_SUCCESS;
}

CUresult cuInit(unsigned Flags) {
    API_CALL;
    REQUIRE(Flags == 0);
    initialized = fake_cuda.devices > 0;
    return initialized ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDeviceGetCount(int *count) {
    API_CALL;
    REQUIRE(initialized);
    *count = (int)fake_cuda.devices;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    API_CALL;
    check_device(*device = ordinal);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char *name, int len, CUdevice dev) {
    API_CALL;
    check_device(dev);
    snprintf(name, (size_t)len, "Test double %d", dev);
    return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice dev) {
    API_CALL;
    check_device(dev);
    *bytes = (size_t)fake_cuda.memory;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int *pi, CUdevice_attribute attrib, CUdevice dev) {
    API_CALL;
    check_device(dev);
    const long values[CU_DEVICE_ATTRIBUTE_MAX] = {
        [CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR] = fake_cuda.capability / 10,
        [CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR] = fake_cuda.capability % 10,
        [CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT] = 2,
        [CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK] = 1024,
        [CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK] = fake_cuda.local_memory,
        [CU_DEVICE_ATTRIBUTE_INTEGRATED] = fake_cuda.integrated,
        [CU_DEVICE_ATTRIBUTE_PCI_BUS_ID] = 0xa0 + dev,
        [CU_DEVICE_ATTRIBUTE_WARP_SIZE] = WARP,
    };
    REQUIRE(attrib > 0 && attrib < CU_DEVICE_ATTRIBUTE_MAX);
    *pi = (int)values[attrib];
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *pctx, CUdevice dev) {
    API_CALL;
    check_device(dev);
    if (fake_cuda.taken)
        return CUDA_ERROR_DEVICE_UNAVAILABLE;
    *pctx = &contexts[dev];
    contexts[dev].references++;
    fake_cuda.contexts++;
    return CUDA_SUCCESS;
}

/* This and the pop do their job even when they report a failure, as after a lost device. */
CUresult cuDevicePrimaryCtxRelease(CUdevice dev) {
    __attribute__((cleanup(call_end))) CUresult injected = call_begin();
    check_device(dev);
    CUcontext context = &contexts[dev];
    REQUIRE(context->references > 0 && depth == 0);
    fake_cuda.contexts--;
    if (--context->references == 0) {
        bool leaked = context->objects && !fake_cuda.failures;
        REQUIRE(!leaked);
        while (context->objects)
            unlink_object(&context->objects);
    }
    return injected;
}

CUresult cuCtxPushCurrent(CUcontext ctx) {
    API_CALL;
    REQUIRE(depth < DEEPEST_STACK && ctx && ctx->references > 0);
    stack[depth++] = ctx;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *pctx) {
    __attribute__((cleanup(call_end))) CUresult injected = call_begin();
    *pctx = current();
    depth--;
    return injected;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    API_CALL;
    bool is_fat_binary = (uintptr_t)image % 8 == 0 && *(const uint32_t *)image == 0xba55ed50;
    REQUIRE(is_fat_binary);
    *module = object_new(OBJECT_MODULE, sizeof(struct object));
    return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule hmod) {
    API_CALL;
    object_free(hmod, OBJECT_MODULE);
    return CUDA_SUCCESS;
}

/* A real driver copies as many bytes for each argument as nvcc compiled the kernel to take. */
static void check_against_ptx(CUfunction function) {
    char line[256], entry[128];
    snprintf(entry, sizeof entry, ".entry %s(", function->name);
    FILE *ptx = fopen(KERNELS_PTX, "r");
    REQUIRE(ptx);
    bool found = false;
    while (!found && fgets(line, sizeof line, ptx))
        found = strstr(line, entry);
    const enum parameter *parameter = function->parameters;
    for (; fgets(line, sizeof line, ptx) && strstr(line, ".param"); parameter++)
        REQUIRE(*parameter && strstr(line, *parameter == PARAMETER_BUFFER ? ".u64" : ".u32"));
    REQUIRE(found && *parameter == PARAMETER_NONE);
    fclose(ptx);
}

CUresult cuModuleGetFunction(CUfunction *hfunc, CUmodule hmod, const char *name) {
    API_CALL;
    object_check(hmod, OBJECT_MODULE);
    for (*hfunc = functions; *hfunc < functions + KERNEL_COUNT; ++*hfunc) {
        if (strcmp((*hfunc)->name, name) == 0) {
            check_against_ptx(*hfunc);
            return CUDA_SUCCESS;
        }
    }
    return CUDA_ERROR_NOT_FOUND;
}

CUresult cuFuncGetAttribute(int *pi, CUfunction_attribute attrib, CUfunction hfunc) {
    API_CALL;
    REQUIRE(current() && hfunc >= functions && hfunc < functions + KERNEL_COUNT);
    *pi = attrib == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK ? (int)fake_cuda.largest_group : 0;
    return CUDA_SUCCESS;
}
