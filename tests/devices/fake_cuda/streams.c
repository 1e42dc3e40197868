/* Streams and events. A command runs only once something waits for it, so a missing wait or a
 * missing order between two streams gives a wrong result. */
#include "fake.h"

#include "base/util.h"

#include <string.h>

struct command {
    struct command *next;
    enum { COPY, FILL, LAUNCH, RECORD, AWAIT } kind;
    char *to;
    const char *from;
    size_t count;
    uint32_t value;
    CUevent event;
    CUstream other; /* to be run until `count` of its commands are done */
    CUfunction function;
    struct launch shape;
    union driver_argument arguments[KERNEL_MOST_PARAMETERS];
    long number; /* of a launch, from 1 */
};

struct CUstream_st {
    struct object object;
    struct command *first, *last;
    size_t queued, done;
};

struct CUevent_st {
    struct object object;
    bool timed;
    CUstream stream; /* of its last record, which is done once `position` commands are */
    size_t position;
    double seconds;
};

static void enqueue(CUstream stream, struct command model) {
    object_check(stream, OBJECT_STREAM);
    struct command *command = malloc(sizeof *command);
    REQUIRE(command);
    *command = model;
    *(stream->first ? &stream->last->next : &stream->first) = command;
    stream->queued++;
    stream->last = command;
}

/* False if it comes to the launch that hangs. */
static bool advance(CUstream stream, size_t position) {
    while (stream->done < position) {
        struct command *command = stream->first;
        switch (command->kind) {
        case COPY:
            memcpy(command->to, command->from, command->count);
            break;
        case FILL:
            for (size_t i = 0; i < command->count; i++)
                ((uint32_t *)command->to)[i] = command->value;
            break;
        case LAUNCH:
            if (command->number == fake_cuda.hang_at)
                return false;
            if (!fake_cuda.wrong)
                grid_run(command->function, &command->shape, command->arguments);
            break;
        case RECORD:
            command->event->seconds = clock_seconds();
            break;
        case AWAIT:
            if (!advance(command->other, command->count))
                return false;
            break;
        }
        stream->first = command->next;
        stream->done++;
        free(command);
    }
    return true;
}

void streams_drain(void) {
    for (struct object *object = objects(); object; object = object->next) {
        if (object->kind != OBJECT_STREAM)
            continue;
        bool nothing_hangs = advance((CUstream)object, ((CUstream)object)->queued);
        REQUIRE(nothing_hangs);
    }
}

static void discard_commands(struct object *object) {
    for (struct command *command = ((CUstream)object)->first, *next; command; command = next) {
        next = command->next;
        free(command);
    }
}

CUresult cuStreamCreate(CUstream *phStream, unsigned Flags) {
    API_CALL;
    REQUIRE(Flags <= CU_STREAM_NON_BLOCKING);
    *phStream = object_new(OBJECT_STREAM, sizeof **phStream);
    (*phStream)->object.destroy = discard_commands;
    return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream hStream) {
    API_CALL;
    streams_drain();
    object_free(hStream, OBJECT_STREAM);
    return CUDA_SUCCESS;
}

CUresult cuStreamQuery(CUstream hStream) {
    API_CALL;
    bool idle = advance(object_check(hStream, OBJECT_STREAM), hStream->queued);
    return idle ? CUDA_SUCCESS : CUDA_ERROR_NOT_READY;
}

CUresult cuStreamWaitEvent(CUstream hStream, CUevent hEvent, unsigned Flags) {
    API_CALL;
    REQUIRE(object_check(hEvent, OBJECT_EVENT) && hEvent->stream && Flags == 0);
    enqueue(hStream,
            (struct command){.kind = AWAIT, .other = hEvent->stream, .count = hEvent->position});
    return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent *phEvent, unsigned Flags) {
    API_CALL;
    *phEvent = object_new(OBJECT_EVENT, sizeof **phEvent);
    (*phEvent)->timed = !(Flags & CU_EVENT_DISABLE_TIMING);
    return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent hEvent) {
    API_CALL;
    streams_drain();
    object_free(hEvent, OBJECT_EVENT);
    return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent hEvent, CUstream hStream) {
    API_CALL;
    enqueue(hStream, (struct command){.kind = RECORD, .event = object_check(hEvent, OBJECT_EVENT)});
    hEvent->stream = hStream;
    hEvent->position = hStream->queued;
    return CUDA_SUCCESS;
}

static double time_of(CUevent event) {
    object_check(event, OBJECT_EVENT);
    REQUIRE(event->timed && event->stream && event->stream->done >= event->position);
    return event->seconds;
}

CUresult cuEventElapsedTime(float *pMilliseconds, CUevent hStart, CUevent hEnd) {
    API_CALL;
    *pMilliseconds = (float)(1e3 * (time_of(hEnd) - time_of(hStart)));
    return CUDA_SUCCESS;
}

/* With pageable memory, these two could block behind a launch. */
CUresult cuMemcpyHtoDAsync(CUdeviceptr dstDevice, const void *srcHost, size_t ByteCount,
                           CUstream hStream) {
    API_CALL;
    REQUIRE(is_pinned(srcHost, ByteCount));
    char *to = memory_at(dstDevice, ByteCount);
    enqueue(hStream, (struct command){.kind = COPY, .to = to, .from = srcHost, .count = ByteCount});
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoHAsync(void *dstHost, CUdeviceptr srcDevice, size_t ByteCount,
                           CUstream hStream) {
    API_CALL;
    REQUIRE(is_pinned(dstHost, ByteCount));
    const char *from = memory_at(srcDevice, ByteCount);
    enqueue(hStream,
            (struct command){.kind = COPY, .to = dstHost, .from = from, .count = ByteCount});
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoDAsync(CUdeviceptr dstDevice, CUdeviceptr srcDevice, size_t ByteCount,
                           CUstream hStream) {
    API_CALL;
    REQUIRE(dstDevice >= srcDevice + ByteCount || srcDevice >= dstDevice + ByteCount);
    enqueue(hStream, (struct command){.kind = COPY,
                                      .to = memory_at(dstDevice, ByteCount),
                                      .from = memory_at(srcDevice, ByteCount),
                                      .count = ByteCount});
    return CUDA_SUCCESS;
}

CUresult cuMemsetD32Async(CUdeviceptr dstDevice, unsigned ui, size_t N, CUstream hStream) {
    API_CALL;
    REQUIRE(dstDevice % sizeof ui == 0);
    char *to = memory_at(dstDevice, N * sizeof ui);
    enqueue(hStream, (struct command){.kind = FILL, .to = to, .count = N, .value = ui});
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned gridDimY, unsigned gridDimZ,
                        unsigned blockDimX, unsigned blockDimY, unsigned blockDimZ,
                        unsigned sharedMemBytes, CUstream hStream, void **kernelParams,
                        void **extra) {
    API_CALL;
    REQUIRE(f >= functions && f < functions + KERNEL_COUNT && !extra);
    REQUIRE(gridDimX > 0 && gridDimX <= INT32_MAX && gridDimY == 1 && gridDimZ == 1);
    REQUIRE(blockDimX > 0 && blockDimX <= fake_cuda.largest_group && blockDimY == 1 &&
            blockDimZ == 1 && sharedMemBytes <= fake_cuda.local_memory);
    struct command launch = {
        .kind = LAUNCH, .function = f, .shape = {0, gridDimX, blockDimX, sharedMemBytes}};
    for (size_t i = 0; f->parameters[i] != PARAMETER_NONE; i++) {
        REQUIRE(kernelParams[i]);
        if (f->parameters[i] == PARAMETER_BUFFER)
            launch.arguments[i].memory.object = memory_at(*(CUdeviceptr *)kernelParams[i], 1);
        else
            launch.arguments[i].number = *(uint32_t *)kernelParams[i];
    }
    launch.number = ++fake_cuda.launches;
    enqueue(hStream, launch);
    return CUDA_SUCCESS;
}
