#include "base/error.h"
#include "base/util.h"
#include "device/cuda/api.h"

#include <sched.h>
#include <stdlib.h>

/* Cubins and PTX in one fat binary, embedded by the build. */
extern const unsigned char cuda_image[];

struct stream {
    CUstream handle;
    void *staging; /* page-locked: a copy with pageable memory would block behind a launch */
    CUevent reached;
    CUevent began[DEVICE_MOST_COMMANDS], ended[DEVICE_MOST_COMMANDS];
    size_t timed;
};

struct cuda {
    struct cuda_api api;
    const struct device_info *info;
    CUdevice device;
    CUcontext context;
    CUmodule module;
    CUfunction functions[KERNEL_COUNT];
    struct kernel_limits limits[KERNEL_COUNT];
    struct stream streams[DEVICE_QUEUES];
};

#define CALL(self, error, call, ...)                                                               \
    cuda_check(&(self)->api, (self)->api.call(__VA_ARGS__), #call, error)

static synchro_code enter(struct cuda *self, synchro_error *error) {
    return CALL(self, error, cuCtxPushCurrent, self->context);
}

static synchro_code leave(struct cuda *self, synchro_code code, synchro_error *error) {
    CUcontext popped = NULL;
    synchro_code left = CALL(self, code ? NULL : error, cuCtxPopCurrent, &popped);
    return code ? code : left;
}

/* Any thread may feed the device, and the user's own may have a context that it wants back. */
#define IN_CONTEXT(self, error, action)                                                            \
    (enter(self, error) ? SYNCHRO_ERROR_DEVICE : leave(self, action, error))

static synchro_code find_kernel(struct cuda *self, const struct device_info *info,
                                enum kernel kernel, synchro_error *error) {
    CUfunction *function = &self->functions[kernel];
    int group = 0, used = 0, warp = 0;
    if (CALL(self, error, cuModuleGetFunction, function, self->module, kernel_table[kernel].name) ||
        CALL(self, error, cuFuncGetAttribute, &group, CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK,
             *function) ||
        CALL(self, error, cuFuncGetAttribute, &used, CU_FUNC_ATTRIBUTE_SHARED_SIZE_BYTES,
             *function) ||
        CALL(self, error, cuDeviceGetAttribute, &warp, CU_DEVICE_ATTRIBUTE_WARP_SIZE, self->device))
        return SYNCHRO_ERROR_DEVICE;
    self->limits[kernel] = (struct kernel_limits){
        .largest_group = MIN((size_t)group, info->largest_group),
        .group_multiple = (size_t)warp,
        .local_memory = info->local_memory - MIN((size_t)used, info->local_memory),
    };
    return SYNCHRO_OK;
}

static synchro_code create_event(struct cuda *self, CUevent *event, unsigned flags,
                                 synchro_error *error) {
    CUevent created = NULL;
    synchro_code code = CALL(self, error, cuEventCreate, &created, flags);
    *event = code ? NULL : created;
    return code;
}

/* A handle is stored only once its call has succeeded, so that `destroy` can trust them all. */
static synchro_code create(struct cuda *self, const struct device_info *info,
                           synchro_error *error) {
    CUmodule module = NULL;
    if (CALL(self, error, cuModuleLoadData, &module, cuda_image))
        return SYNCHRO_ERROR_DEVICE;
    self->module = module;
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (find_kernel(self, info, kernel, error))
            return SYNCHRO_ERROR_DEVICE;
    for (struct stream *stream = self->streams; stream < self->streams + DEVICE_QUEUES; stream++) {
        CUstream handle = NULL;
        if (CALL(self, error, cuStreamCreate, &handle, CU_STREAM_NON_BLOCKING))
            return SYNCHRO_ERROR_DEVICE;
        stream->handle = handle;
        void *staging = NULL;
        if (CALL(self, error, cuMemAllocHost, &staging, DEVICE_STAGING_BYTES))
            return SYNCHRO_ERROR_DEVICE;
        stream->staging = staging;
        if (create_event(self, &stream->reached, CU_EVENT_DISABLE_TIMING, error))
            return SYNCHRO_ERROR_DEVICE;
    }
    return SYNCHRO_OK;
}

static synchro_code open_device(const struct device_info *info, void **state,
                                synchro_error *error) {
    struct cuda *self = *state = calloc(1, sizeof *self);
    CUcontext context = NULL;
    if (!self)
        return fail(error, SYNCHRO_ERROR_DEVICE, "out of host memory");
    self->info = info;
    if (cuda_api_load(&self->api, error) ||
        CALL(self, error, cuDeviceGet, &self->device, (int)info->ordinal) ||
        CALL(self, error, cuDevicePrimaryCtxRetain, &context, self->device))
        return SYNCHRO_ERROR_DEVICE;
    self->context = context;
    return IN_CONTEXT(self, error, create(self, info, error));
}

static void destroy_events(const struct cuda *self, const CUevent *events, size_t count) {
    for (size_t i = 0; i < count && events[i]; i++)
        self->api.cuEventDestroy(events[i]);
}

static synchro_code destroy(struct cuda *self) {
    for (struct stream *stream = self->streams; stream < self->streams + DEVICE_QUEUES; stream++) {
        if (!stream->handle)
            continue;
        if (stream->staging)
            self->api.cuMemFreeHost(stream->staging);
        destroy_events(self, &stream->reached, 1);
        destroy_events(self, stream->began, DEVICE_MOST_COMMANDS);
        destroy_events(self, stream->ended, DEVICE_MOST_COMMANDS);
        self->api.cuStreamDestroy(stream->handle);
    }
    return self->module ? CALL(self, NULL, cuModuleUnload, self->module) : SYNCHRO_OK;
}

static void close_device(void *state, bool abandoned) {
    struct cuda *self = state;
    if (self->context && !abandoned) {
        (void)IN_CONTEXT(self, NULL, destroy(self));
        self->api.cuDevicePrimaryCtxRelease(self->device);
    }
    free(self);
}

/* One module serves every width, which its kernels take as an argument. */
static synchro_code load(void *state, uint32_t u32s, struct kernel_limits *limits,
                         synchro_error *error) {
    const struct cuda *self = state;
    (void)u32s;
    if (runs_solo(self->info))
        return fail(error, SYNCHRO_ERROR_DEVICE,
                    "devices.shape=1 needs OpenCL: under CUDA a group runs each block");
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        limits[kernel] = self->limits[kernel];
    return SYNCHRO_OK;
}

static synchro_code free_memory(void *state, uint64_t *bytes, synchro_error *error) {
    struct cuda *self = state;
    size_t unused = 0;
    size_t total = 0;
    synchro_code code = IN_CONTEXT(self, error, CALL(self, error, cuMemGetInfo, &unused, &total));
    /* An integrated card's figure leaves out the file cache, which the system would give up. */
    *bytes = self->info->shares_memory ? UINT64_MAX : unused;
    return code;
}

static synchro_code allocate(void *state, size_t bytes, union device_memory *memory,
                             synchro_error *error) {
    struct cuda *self = state;
    return IN_CONTEXT(self, error, CALL(self, error, cuMemAlloc, &memory->address, bytes));
}

static void release(void *state, union device_memory memory) {
    struct cuda *self = state;
    (void)IN_CONTEXT(self, NULL, CALL(self, NULL, cuMemFree, memory.address));
}

static CUdeviceptr address_of(struct device_place place) {
    return place.memory.address + place.offset;
}

static char *staging_of(void *state, unsigned queue) {
    return ((struct cuda *)state)->streams[queue].staging;
}

static synchro_code upload(void *state, unsigned queue, struct device_place to, const void *from,
                           size_t bytes, synchro_error *error) {
    struct cuda *self = state;
    CUstream stream = self->streams[queue].handle;
    return IN_CONTEXT(self, error,
                      CALL(self, error, cuMemcpyHtoDAsync, address_of(to), from, bytes, stream));
}

static synchro_code download(void *state, unsigned queue, void *to, struct device_place from,
                             size_t bytes, synchro_error *error) {
    struct cuda *self = state;
    CUstream stream = self->streams[queue].handle;
    return IN_CONTEXT(self, error,
                      CALL(self, error, cuMemcpyDtoHAsync, to, address_of(from), bytes, stream));
}

static synchro_code copy(void *state, unsigned queue, struct device_place to,
                         struct device_place from, size_t bytes, synchro_error *error) {
    struct cuda *self = state;
    CUstream stream = self->streams[queue].handle;
    return IN_CONTEXT(
        self, error,
        CALL(self, error, cuMemcpyDtoDAsync, address_of(to), address_of(from), bytes, stream));
}

static synchro_code fill(void *state, unsigned queue, struct device_place to, uint32_t value,
                         size_t bytes, synchro_error *error) {
    struct cuda *self = state;
    CUstream stream = self->streams[queue].handle;
    return IN_CONTEXT(
        self, error,
        CALL(self, error, cuMemsetD32Async, address_of(to), value, bytes / sizeof value, stream));
}

/* Spins, as cuStreamSynchronize does by default, but not past the deadline. */
static synchro_code settle(struct cuda *self, struct stream *stream, double deadline,
                           struct queue_news *news, synchro_error *error) {
    CUresult result = self->api.cuStreamQuery(stream->handle);
    while (result == CUDA_ERROR_NOT_READY) {
        if (clock_seconds() >= deadline) {
            news->idle = false;
            return SYNCHRO_OK;
        }
        sched_yield();
        result = self->api.cuStreamQuery(stream->handle);
    }
    synchro_code code = cuda_check(&self->api, result, "cuStreamQuery", error);
    for (size_t i = 0; !code && i < stream->timed; i++) {
        float milliseconds = 0;
        code = CALL(self, error, cuEventElapsedTime, &milliseconds, stream->began[i],
                    stream->ended[i]);
        news->launch_seconds[news->launches++] = 1e-3 * milliseconds;
    }
    stream->timed = 0;
    return code;
}

static synchro_code record(struct cuda *self, CUevent *event, CUstream stream,
                           synchro_error *error) {
    if (!*event && create_event(self, event, CU_EVENT_DEFAULT, error))
        return SYNCHRO_ERROR_DEVICE;
    return CALL(self, error, cuEventRecord, *event, stream);
}

static synchro_code launch_timed(struct cuda *self, enum kernel kernel, const struct launch *shape,
                                 void **arguments, synchro_error *error) {
    struct stream *stream = &self->streams[shape->queue];
    if (record(self, &stream->began[stream->timed], stream->handle, error) ||
        CALL(self, error, cuLaunchKernel, self->functions[kernel], (unsigned)shape->groups, 1, 1,
             (unsigned)shape->group_size, 1, 1, (unsigned)shape->local_bytes, stream->handle,
             arguments, NULL) ||
        record(self, &stream->ended[stream->timed], stream->handle, error))
        return SYNCHRO_ERROR_DEVICE;
    stream->timed++;
    return SYNCHRO_OK;
}

static synchro_code launch(void *state, enum kernel kernel, const struct launch *shape,
                           union driver_argument *arguments, synchro_error *error) {
    struct cuda *self = state;
    void *pointers[KERNEL_MOST_PARAMETERS + 1] = {0};
    for (size_t i = 0; kernel_table[kernel].parameters[i] != PARAMETER_NONE; i++)
        pointers[i] = &arguments[i];
    return IN_CONTEXT(self, error, launch_timed(self, kernel, shape, pointers, error));
}

static synchro_code follow(struct cuda *self, const struct stream *later,
                           const struct stream *earlier, synchro_error *error) {
    if (CALL(self, error, cuEventRecord, earlier->reached, earlier->handle))
        return SYNCHRO_ERROR_DEVICE;
    return CALL(self, error, cuStreamWaitEvent, later->handle, earlier->reached, 0);
}

static synchro_code order(void *state, unsigned queue, unsigned after, synchro_error *error) {
    struct cuda *self = state;
    return IN_CONTEXT(self, error,
                      follow(self, &self->streams[queue], &self->streams[after], error));
}

static synchro_code wait_for(void *state, unsigned queue, double seconds, struct queue_news *news,
                             synchro_error *error) {
    struct cuda *self = state;
    double deadline = clock_seconds() + seconds;
    news->idle = true; /* also after a failure, which ends all work in the context */
    return IN_CONTEXT(self, error, settle(self, &self->streams[queue], deadline, news, error));
}

const struct driver cuda_driver = {
    .name = "cuda",
    .enumerate = cuda_enumerate,
    .open = open_device,
    .close = close_device,
    .load = load,
    .free_memory = free_memory,
    .allocate = allocate,
    .release = release,
    .staging = staging_of,
    .upload = upload,
    .download = download,
    .copy = copy,
    .fill = fill,
    .launch = launch,
    .order = order,
    .wait = wait_for,
};
