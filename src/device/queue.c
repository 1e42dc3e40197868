/* The queues of a device: transfers through staging memory, and waits that can give up. */
#include "device/queue.h"

#include "base/util.h"
#include "device/library.h"
#include "search/search.h"

#include <math.h>
#include <string.h>

enum { STAGING_ALIGNMENT = 64 };

/* Between two looks at the search's limits. A wait that ends sooner takes none. */
static const double LOOK_SECONDS = 0.01;

static void record_failure(struct device *device, const synchro_error *error) {
    device_forgive(device); /* a refusal must not hide a real failure */
    device_fail(device, SYNCHRO_ERROR_DEVICE, "%s", error->message);
}

static bool is_broken(const struct device *device) {
    return !device_ok(device) && device->failure.code != SYNCHRO_ERROR_MEMORY;
}

static bool results_are_unwanted(struct device *device) {
    return is_broken(device) || (device->search && search_stopped(device->search));
}

static void abandon(struct device *device) {
    library_note_stuck();
    device->abandoned = true;
    device->overdue = !is_broken(device);
    device_forgive(device);
    device_fail(device, SYNCHRO_ERROR_DEVICE,
                "it was still busy %g s after the search had been stopped", device->patience);
}

static void count_launches(struct device *device, unsigned number, const struct queue_news *news) {
    struct device_queue *queue = &device->queues[number];
    for (size_t i = 0; i < news->launches && queue->counted < queue->launched; i++) {
        const struct queued_launch *ended = &queue->launches[queue->counted++];
        counters_add_launch(&device->counters, ended->kernel, ended->groups,
                            news->launch_seconds[i]);
    }
}

/* False if the device had to be abandoned. */
static bool await_idle(struct device *device, unsigned queue) {
    double deadline = INFINITY;
    for (;;) {
        struct queue_news news = {0};
        synchro_error error;
        if (device->info->driver->wait(device->state, queue, LOOK_SECONDS, &news, &error))
            record_failure(device, &error);
        count_launches(device, queue, &news);
        if (news.idle)
            return true;
        double now = clock_seconds();
        if (now >= deadline) {
            abandon(device);
            return false;
        }
        if (results_are_unwanted(device))
            deadline = MIN(deadline, now + device->patience);
    }
}

void queue_drain(struct device *device, unsigned number) {
    struct device_queue *queue = &device->queues[number];
    if (!queue->commands || device->abandoned)
        return;
    double began = clock_seconds();
    bool idle = await_idle(device, number);
    device->counters.waits++;
    device->counters.wait_seconds += clock_seconds() - began;
    if (idle && !is_broken(device))
        for (const struct delivery *d = queue->deliveries; d < queue->deliveries + queue->due; d++)
            memcpy(d->to, d->from, d->bytes);
    queue->commands = 0;
    queue->staged = 0;
    queue->due = 0;
    queue->launched = 0;
    queue->counted = 0;
}

bool queue_add_command(struct device *device, unsigned number) {
    struct device_queue *queue = &device->queues[number];
    if (queue->commands == DEVICE_MOST_COMMANDS)
        queue_drain(device, number);
    if (!device_ok(device))
        return false;
    queue->commands++;
    return true;
}

void queue_launch(struct device *device, enum kernel kernel, const struct launch *launch,
                  union driver_argument *arguments) {
    struct device_queue *queue = &device->queues[launch->queue];
    if (!queue_add_command(device, launch->queue))
        return;
    queue->launches[queue->launched++] = (struct queued_launch){kernel, launch->groups};
    device->info->driver->launch(device->state, kernel, launch, arguments, &device->failure);
}

/* Room for one transfer, which lasts until the queue is drained. NULL if the device has failed. */
static char *stage(struct device *device, unsigned number, size_t bytes) {
    struct device_queue *queue = &device->queues[number];
    if (bytes > DEVICE_STAGING_BYTES - queue->staged)
        queue_drain(device, number);
    if (!queue_add_command(device, number))
        return NULL;
    char *staging = device->info->driver->staging(device->state, number);
    char *room = staging + queue->staged;
    queue->staged += ceil_div(bytes, STAGING_ALIGNMENT) * STAGING_ALIGNMENT;
    return room;
}

void queue_upload(struct device *device, unsigned number, struct device_place to, const char *from,
                  size_t bytes) {
    for (size_t done = 0; done < bytes; done += DEVICE_STAGING_BYTES) {
        size_t some = MIN(bytes - done, DEVICE_STAGING_BYTES);
        char *room = stage(device, number, some);
        if (!room)
            return;
        memcpy(room, from + done, some);
        device->info->driver->upload(device->state, number, to, room, some, &device->failure);
        counters_add_upload(&device->counters, to.memory.address, some);
        to.offset += some;
    }
}

void queue_download(struct device *device, unsigned number, char *to, struct device_place from,
                    size_t bytes) {
    struct device_queue *queue = &device->queues[number];
    for (size_t done = 0; done < bytes; done += DEVICE_STAGING_BYTES) {
        size_t some = MIN(bytes - done, DEVICE_STAGING_BYTES);
        char *room = stage(device, number, some);
        if (!room)
            return;
        queue->deliveries[queue->due++] = (struct delivery){to + done, room, some};
        device->info->driver->download(device->state, number, room, from, some, &device->failure);
        counters_add_download(&device->counters, from.memory.address, some);
        from.offset += some;
    }
}
