#include "base/error.h"
#include "base/util.h"
#include "device/opencl/program.h"
#include "device/opencl/waiter.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    MOST_FIXED_U32S = 32, /* wider sets share one program: unrolling no longer pays for them */
    HUGE_BUFFER_BYTES = 4 << 20,
    ALL_STAGING_BYTES = DEVICE_QUEUES * DEVICE_STAGING_BYTES,
};

/* From cl_amd_device_attribute_query: two sizes in KiB, of which the first is all that is free. */
enum { FREE_MEMORY_AMD = 0x4039 };

/* The host polls this long before it sleeps: waking two threads costs more than a short launch. */
static const double ALERT_SECONDS = 100e-6;

/* Only its event says that a command is done: clFinish has no timeout, need not report a command
 * that failed, and returns early in Mesa 22.3's rusticl. */
struct queue {
    cl_command_queue handle;
    size_t count, ended; /* the events before `ended` are released */
    struct command {
        cl_event event;
        bool is_launch;
    } commands[DEVICE_MOST_COMMANDS];
};

struct opencl {
    struct opencl_target target;
    struct queue queues[DEVICE_QUEUES];
    struct waiter *waiter;
    char *staging;
    cl_mem pinned; /* that the staging memory is mapped from, if the device has its own memory */
    struct opencl_program programs[MOST_FIXED_U32S + 1]; /* by fixed width, a group a block */
    struct opencl_program solo_program, *loaded;
};

/* Outside the heap, since an abandoned device keeps it. Pages that are not used cost nothing. */
static void *map_pages(size_t bytes) {
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

/* A card reaches page-locked memory by itself, so such a transfer runs beside a kernel. */
static synchro_code pin_staging(struct opencl *self, synchro_error *error) {
    const struct opencl_api *api = &self->target.api;
    cl_int status = CL_SUCCESS;
    self->pinned = api->clCreateBuffer(self->target.context, CL_MEM_ALLOC_HOST_PTR,
                                       ALL_STAGING_BYTES, NULL, &status);
    if (status)
        return opencl_check(status, "clCreateBuffer", error);
    self->staging = api->clEnqueueMapBuffer(self->queues[0].handle, self->pinned, CL_TRUE,
                                            CL_MAP_READ | CL_MAP_WRITE, 0, ALL_STAGING_BYTES, 0,
                                            NULL, NULL, &status);
    return opencl_check(status, "clEnqueueMapBuffer", error);
}

static synchro_code open_staging(struct opencl *self, synchro_error *error) {
    if (!self->target.info->shares_memory)
        return pin_staging(self, error);
    self->staging = map_pages(ALL_STAGING_BYTES);
    return self->staging ? SYNCHRO_OK : fail(error, SYNCHRO_ERROR_DEVICE, "out of host memory");
}

static void close_staging(struct opencl *self) {
    const struct opencl_api *api = &self->target.api;
    if (self->staging && self->pinned)
        api->clEnqueueUnmapMemObject(self->queues[0].handle, self->pinned, self->staging, 0, NULL,
                                     NULL);
    else if (self->staging)
        munmap(self->staging, ALL_STAGING_BYTES);
    if (self->pinned)
        api->clReleaseMemObject(self->pinned);
}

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
    self->waiter = waiter_new(api);
    if (!self->waiter)
        return fail(error, SYNCHRO_ERROR_DEVICE, "out of host memory or threads");
    cl_context_properties properties[] = {CL_CONTEXT_PLATFORM, (cl_context_properties)platform, 0};
    cl_int status = CL_SUCCESS;
    self->target.context = api->clCreateContext(properties, 1, &device, NULL, NULL, &status);
    if (status)
        return opencl_check(status, "clCreateContext", error);
    for (unsigned i = 0; !status && i < DEVICE_QUEUES; i++)
        self->queues[i].handle = api->clCreateCommandQueue(self->target.context, device,
                                                           CL_QUEUE_PROFILING_ENABLE, &status);
    if (status)
        return opencl_check(status, "clCreateCommandQueue", error);
    return open_staging(self, error);
}

static double seconds_of(const struct opencl_api *api, cl_event event) {
    cl_ulong start = 0, end = 0;
    if (api->clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_START, sizeof start, &start,
                                     NULL) ||
        api->clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL))
        return 0;
    return end > start ? 1e-9 * (double)(end - start) : 0;
}

/* Lets go of the commands that have ended, up to the first that has not or that failed. */
static synchro_code collect(const struct opencl_api *api, struct queue *queue,
                            struct queue_news *news, synchro_error *error) {
    cl_int outcome = CL_COMPLETE;
    while (queue->ended < queue->count && outcome == CL_COMPLETE) {
        const struct command *command = &queue->commands[queue->ended];
        if (OPENCL_CALL(api, error, clGetEventInfo, command->event,
                        CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof outcome, &outcome, NULL))
            return SYNCHRO_ERROR_DEVICE;
        if (outcome > CL_COMPLETE) /* queued, submitted or running */
            return SYNCHRO_OK;
        if (command->is_launch)
            news->launch_seconds[news->launches++] = seconds_of(api, command->event);
        api->clReleaseEvent(command->event);
        queue->ended++;
    }
    news->idle = queue->ended == queue->count;
    if (news->idle)
        queue->ended = queue->count = 0;
    return opencl_check(outcome, "a queued command", error);
}

static void release_all(struct opencl *self) {
    const struct opencl_api *api = &self->target.api;
    close_staging(self);
    for (struct queue *queue = self->queues; queue < self->queues + DEVICE_QUEUES; queue++)
        if (queue->handle)
            api->clReleaseCommandQueue(queue->handle);
    for (size_t i = 0; i < COUNT_OF(self->programs); i++)
        opencl_program_release(&self->target, &self->programs[i]);
    opencl_program_release(&self->target, &self->solo_program);
    if (self->target.context)
        api->clReleaseContext(self->target.context);
}

static void close_device(void *state, bool abandoned) {
    struct opencl *self = state;
    waiter_free(self->waiter, abandoned);
    if (!abandoned)
        release_all(self);
    free(self);
}

static synchro_code load(void *state, uint32_t u32s, struct kernel_limits *limits,
                         synchro_error *error) {
    struct opencl *self = state;
    /* A CPU driver takes seconds to compile, which is more than a fixed width would save. */
    bool solo = runs_solo(self->target.info);
    uint32_t fixed = u32s <= MOST_FIXED_U32S && !solo ? u32s : 0;
    self->loaded = solo ? &self->solo_program : &self->programs[fixed];
    if (!self->loaded->program && opencl_program_build(&self->target, fixed, self->loaded, error))
        return SYNCHRO_ERROR_DEVICE;
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        limits[kernel] = self->loaded->limits[kernel];
    return SYNCHRO_OK;
}

/* Only AMD's drivers tell. With the others, a shortage shows when a buffer is first used. */
static synchro_code free_memory(void *state, uint64_t *bytes, synchro_error *error) {
    const struct opencl_target *target = &((struct opencl *)state)->target;
    (void)error;
    size_t kibibytes[2] = {0};
    *bytes = UINT64_MAX;
    if (target->info->shares_memory || !strstr(target->info->platform, "AMD"))
        return SYNCHRO_OK;
    cl_int status = target->api.clGetDeviceInfo(target->info->handle, FREE_MEMORY_AMD,
                                                sizeof kibibytes, kibibytes, NULL);
    if (status == CL_SUCCESS && kibibytes[0])
        *bytes = (uint64_t)kibibytes[0] << 10;
    return SYNCHRO_OK;
}

/* A join reads sets all over a batch, which on the host's own cores is slow without huge pages.
 * NULL leaves the memory to the driver. */
static void *huge_pages_for(const struct device_info *info, size_t bytes) {
    if (info->kind != DEVICE_CPU || bytes < HUGE_BUFFER_BYTES)
        return NULL;
    void *pages = map_pages(bytes);
    if (pages)
        madvise(pages, bytes, MADV_HUGEPAGE);
    return pages;
}

static synchro_code allocate(void *state, size_t bytes, union device_memory *memory,
                             synchro_error *error) {
    const struct opencl_target *target = &((struct opencl *)state)->target;
    void *pages = huge_pages_for(target->info, bytes);
    cl_mem_flags flags = CL_MEM_READ_WRITE | (pages ? CL_MEM_USE_HOST_PTR : 0);
    cl_int status = CL_SUCCESS;
    memory->object = target->api.clCreateBuffer(target->context, flags, bytes, pages, &status);
    if (status && pages)
        munmap(pages, bytes);
    return opencl_check(status, "clCreateBuffer", error);
}

static void release(void *state, union device_memory memory) {
    const struct opencl_api *api = &((struct opencl *)state)->target.api;
    void *pages = NULL;
    size_t bytes = 0;
    api->clGetMemObjectInfo(memory.object, CL_MEM_HOST_PTR, sizeof pages, &pages, NULL);
    api->clGetMemObjectInfo(memory.object, CL_MEM_SIZE, sizeof bytes, &bytes, NULL);
    api->clReleaseMemObject(memory.object);
    if (pages)
        munmap(pages, bytes);
}

static char *staging(void *state, unsigned queue) {
    return ((struct opencl *)state)->staging + (size_t)queue * DEVICE_STAGING_BYTES;
}

static cl_event *next_event(struct opencl *self, unsigned queue) {
    return &self->queues[queue].commands[self->queues[queue].count].event;
}

/* Keeps the event of the command that was just queued, and sends the command on its way. */
static synchro_code submit(struct opencl *self, unsigned which, bool is_launch,
                           synchro_error *error) {
    struct queue *queue = &self->queues[which];
    queue->commands[queue->count++].is_launch = is_launch;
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
                   &earlier->commands[earlier->count - 1].event);
}

static synchro_code wait_for(void *state, unsigned which, double seconds, struct queue_news *news,
                             synchro_error *error) {
    struct opencl *self = state;
    struct queue *queue = &self->queues[which];
    double began = clock_seconds();
    for (;;) {
        synchro_code code = collect(&self->target.api, queue, news, error);
        double waited = clock_seconds() - began;
        if (code || news->idle || waited >= seconds)
            return code;
        if (waited < ALERT_SECONDS)
            sched_yield();
        else
            waiter_await(self->waiter, queue->commands[queue->count - 1].event, began + seconds);
    }
}

const struct driver opencl_driver = {
    .name = "opencl",
    .enumerate = opencl_enumerate,
    .open = open_device,
    .close = close_device,
    .load = load,
    .free_memory = free_memory,
    .allocate = allocate,
    .release = release,
    .staging = staging,
    .upload = upload,
    .download = download,
    .copy = copy,
    .fill = fill,
    .launch = launch,
    .order = order,
    .wait = wait_for,
};
