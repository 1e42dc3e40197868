#include "base/error.h"
#include "base/util.h"
#include "device/opencl/program.h"

#include <stdlib.h>

enum {
    MOST_FIXED_WORDS = 32, /* wider sets share one program: unrolling no longer pays for them */
    MOST_PENDING = 256,    /* commands on a queue before the host waits for them */
};

/* Every command keeps its event, because clFinish need not report one that failed. */
struct queue {
    cl_command_queue handle;
    size_t count;
    struct {
        cl_event event;
        bool is_launch;
    } pending[MOST_PENDING];
    double seconds;
};

struct opencl {
    struct opencl_target target;
    struct queue queues[DEVICE_QUEUES];
    struct opencl_program programs[MOST_FIXED_WORDS + 1]; /* by fixed width, a group a block */
    struct opencl_program solo_program, *loaded;
};

static synchro_code open_device(const struct device_info *info, void **state,
                                synchro_error *error) {
    struct opencl *self = *state = calloc(1, sizeof *self);
    if (!self)
        return fail(error, SYNCHRO_ERROR_DEVICE, "out of host memory");
    struct opencl_api *api = &self->target.api;
    self->target.info = info;
    cl_device_id device = info->handle;
    cl_platform_id platform = NULL;
    if (opencl_api_load(api, error) ||
        OPENCL_CALL(api, error, clGetDeviceInfo, device, CL_DEVICE_PLATFORM, sizeof(cl_platform_id),
                    &platform, NULL))
        return SYNCHRO_ERROR_DEVICE;
    cl_context_properties properties[] = {CL_CONTEXT_PLATFORM, (cl_context_properties)platform, 0};
    cl_int status = CL_SUCCESS;
    self->target.context = api->clCreateContext(properties, 1, &device, NULL, NULL, &status);
    if (status)
        return opencl_check(status, "clCreateContext", error);
    for (unsigned i = 0; !status && i < DEVICE_QUEUES; i++)
        self->queues[i].handle = api->clCreateCommandQueue(self->target.context, device,
                                                           CL_QUEUE_PROFILING_ENABLE, &status);
    return opencl_check(status, "clCreateCommandQueue", error);
}

static double seconds_of(const struct opencl_api *api, cl_event event) {
    cl_ulong start = 0, end = 0;
    if (api->clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_START, sizeof start, &start,
                                     NULL) ||
        api->clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL))
        return 0;
    return end > start ? 1e-9 * (double)(end - start) : 0;
}

static synchro_code check_event(const struct opencl_api *api, cl_event event,
                                synchro_error *error) {
    cl_int outcome = CL_COMPLETE;
    if (OPENCL_CALL(api, error, clGetEventInfo, event, CL_EVENT_COMMAND_EXECUTION_STATUS,
                    sizeof outcome, &outcome, NULL))
        return SYNCHRO_ERROR_DEVICE;
    return opencl_check(MIN(outcome, CL_COMPLETE), "a queued command", error);
}

static synchro_code settle(const struct opencl_api *api, struct queue *queue,
                           synchro_error *error) {
    synchro_code code =
        queue->count ? OPENCL_CALL(api, error, clFinish, queue->handle) : SYNCHRO_OK;
    for (size_t i = 0; i < queue->count; i++) {
        cl_event event = queue->pending[i].event;
        if (!code)
            code = check_event(api, event, error);
        if (!code && queue->pending[i].is_launch)
            queue->seconds += seconds_of(api, event);
        api->clReleaseEvent(event);
    }
    queue->count = 0;
    return code;
}

static void close_device(void *state) {
    struct opencl *self = state;
    const struct opencl_api *api = &self->target.api;
    for (struct queue *queue = self->queues; queue < self->queues + DEVICE_QUEUES; queue++) {
        settle(api, queue, NULL);
        if (queue->handle)
            api->clReleaseCommandQueue(queue->handle);
    }
    for (size_t i = 0; i < COUNT_OF(self->programs); i++)
        opencl_program_release(&self->target, &self->programs[i]);
    opencl_program_release(&self->target, &self->solo_program);
    if (self->target.context)
        api->clReleaseContext(self->target.context);
    free(self);
}

static synchro_code load(void *state, uint32_t words, struct kernel_limits *limits,
                         synchro_error *error) {
    struct opencl *self = state;
    /* A CPU driver takes seconds to compile, which is more than a fixed width would save. */
    bool solo = runs_solo(self->target.info);
    uint32_t fixed = words <= MOST_FIXED_WORDS && !solo ? words : 0;
    self->loaded = solo ? &self->solo_program : &self->programs[fixed];
    if (!self->loaded->program && opencl_program_build(&self->target, fixed, self->loaded, error))
        return SYNCHRO_ERROR_DEVICE;
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        limits[kernel] = self->loaded->limits[kernel];
    return SYNCHRO_OK;
}

static synchro_code allocate(void *state, size_t bytes, union device_memory *memory,
                             synchro_error *error) {
    const struct opencl_target *target = &((struct opencl *)state)->target;
    cl_int status = CL_SUCCESS;
    memory->object =
        target->api.clCreateBuffer(target->context, CL_MEM_READ_WRITE, bytes, NULL, &status);
    return opencl_check(status, "clCreateBuffer", error);
}

static void release(void *state, union device_memory memory) {
    ((struct opencl *)state)->target.api.clReleaseMemObject(memory.object);
}

static cl_event *next_event(struct opencl *self, unsigned queue) {
    return &self->queues[queue].pending[self->queues[queue].count].event;
}

/* Keeps the event of the command that was just queued, and sends the command on its way. */
static synchro_code submit(struct opencl *self, unsigned which, bool is_launch,
                           synchro_error *error) {
    struct queue *queue = &self->queues[which];
    queue->pending[queue->count++].is_launch = is_launch;
    if (queue->count == MOST_PENDING)
        return settle(&self->target.api, queue, error);
    return OPENCL_CALL(&self->target.api, error, clFlush, queue->handle);
}

/* Every clEnqueue call starts with a queue and ends with a wait list and an event. */
#define ENQUEUE(self, queue, is_launch, error, call, ...)                                          \
    (OPENCL_CALL(&(self)->target.api, error, call, (self)->queues[queue].handle, __VA_ARGS__,      \
                 next_event(self, queue))                                                          \
         ? SYNCHRO_ERROR_DEVICE                                                                    \
         : submit(self, queue, is_launch, error))

static synchro_code upload(void *state, unsigned queue, struct device_place to, const void *from,
                           size_t bytes, synchro_error *error) {
    struct opencl *self = state;
    return ENQUEUE(self, queue, false, error, clEnqueueWriteBuffer, to.memory.object, CL_FALSE,
                   to.offset, bytes, from, 0, NULL);
}

static synchro_code download(void *state, unsigned queue, void *to, struct device_place from,
                             size_t bytes, synchro_error *error) {
    struct opencl *self = state;
    return ENQUEUE(self, queue, false, error, clEnqueueReadBuffer, from.memory.object, CL_FALSE,
                   from.offset, bytes, to, 0, NULL);
}

static synchro_code copy(void *state, unsigned queue, struct device_place to,
                         struct device_place from, size_t bytes, synchro_error *error) {
    struct opencl *self = state;
    return ENQUEUE(self, queue, false, error, clEnqueueCopyBuffer, from.memory.object,
                   to.memory.object, from.offset, to.offset, bytes, 0, NULL);
}

static synchro_code fill(void *state, unsigned queue, struct device_place to, uint32_t value,
                         size_t bytes, synchro_error *error) {
    struct opencl *self = state;
    return ENQUEUE(self, queue, false, error, clEnqueueFillBuffer, to.memory.object, &value,
                   sizeof value, to.offset, bytes, 0, NULL);
}

static synchro_code launch(void *state, enum kernel which, const struct launch *shape,
                           union driver_argument *arguments, synchro_error *error) {
    struct opencl *self = state;
    const struct opencl_api *api = &self->target.api;
    const enum parameter *parameters = kernel_table[which].parameters;
    cl_kernel kernel = self->loaded->kernels[which];
    cl_uint i = 0;
    for (; parameters[i] != PARAMETER_NONE; i++) {
        size_t size = parameters[i] == PARAMETER_BUFFER ? sizeof(cl_mem) : sizeof(cl_uint);
        if (OPENCL_CALL(api, error, clSetKernelArg, kernel, i, size, &arguments[i]))
            return SYNCHRO_ERROR_DEVICE;
    }
    /* The last parameter is the local memory, which must not be empty. */
    if (OPENCL_CALL(api, error, clSetKernelArg, kernel, i, MAX(shape->local_bytes, sizeof(u32)),
                    NULL))
        return SYNCHRO_ERROR_DEVICE;
    size_t items = shape->groups * shape->group_size;
    return ENQUEUE(self, shape->queue, true, error, clEnqueueNDRangeKernel, kernel, 1, NULL, &items,
                   &shape->group_size, 0, NULL);
}

static synchro_code order(void *state, unsigned queue, unsigned after, synchro_error *error) {
    struct opencl *self = state;
    const struct queue *earlier = &self->queues[after];
    if (earlier->count == 0)
        return SYNCHRO_OK;
    /* Queues run in order and are always flushed, so the last event stands for all. */
    return ENQUEUE(self, queue, false, error, clEnqueueBarrierWithWaitList, 1,
                   &earlier->pending[earlier->count - 1].event);
}

static synchro_code wait_for(void *state, unsigned queue, double *seconds, synchro_error *error) {
    struct opencl *self = state;
    synchro_code code = settle(&self->target.api, &self->queues[queue], error);
    *seconds += self->queues[queue].seconds;
    self->queues[queue].seconds = 0;
    return code;
}

const struct driver opencl_driver = {
    .name = "opencl",
    .enumerate = opencl_enumerate,
    .open = open_device,
    .close = close_device,
    .load = load,
    .allocate = allocate,
    .release = release,
    .upload = upload,
    .download = download,
    .copy = copy,
    .fill = fill,
    .launch = launch,
    .order = order,
    .wait = wait_for,
};
