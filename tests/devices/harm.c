#include "devices/harm.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BUFFERS = 256 };

static struct {
    struct harm harm;
    const struct driver *real;
    struct driver harmful;
    struct {
        union device_memory memory;
        size_t bytes;
    } buffers[MOST_BUFFERS];
    size_t buffer_count;
    uint64_t done;
} self;

static bool strikes(void) {
    bool struck = random_below(&self.harm.seed, self.harm.one_in) == 0;
    self.done += struck;
    return struck;
}

static synchro_code allocate(void *state, size_t bytes, union device_memory *memory,
                             synchro_error *error) {
    synchro_code code = self.real->allocate(state, bytes, memory, error);
    size_t newest = self.buffer_count++ % MOST_BUFFERS;
    self.buffers[newest].memory = *memory;
    self.buffers[newest].bytes = bytes;
    return code;
}

static size_t size_of(union device_memory memory) {
    for (size_t i = self.buffer_count; i-- > 0;)
        if (self.buffers[i % MOST_BUFFERS].memory.address == memory.address)
            return self.buffers[i % MOST_BUFFERS].bytes;
    abort();
}

static void finish(void *state) {
    for (unsigned queue = 0; queue < DEVICE_QUEUES; queue++)
        for (struct queue_news news = {0}; !news.idle;)
            self.real->wait(state, queue, 1, &news, NULL);
}

/* Transfers go through the staging memory, in a part that these small searches leave unused. */
static void transfer(void *state, union device_memory memory, uint32_t *values, bool upload) {
    struct device_place place = {memory, 0};
    size_t bytes = size_of(memory);
    if (bytes > DEVICE_STAGING_BYTES / 2)
        abort();
    char *room = self.real->staging(state, DEVICE_QUEUES - 1) + DEVICE_STAGING_BYTES / 2;
    finish(state);
    memcpy(room, values, bytes);
    if (upload)
        self.real->upload(state, DEVICE_QUEUES - 1, place, room, bytes, NULL);
    else
        self.real->download(state, DEVICE_QUEUES - 1, room, place, bytes, NULL);
    finish(state);
    memcpy(values, room, bytes);
}

static uint32_t *read_all(void *state, union device_memory memory) {
    uint32_t *values = calloc(size_of(memory), 1);
    transfer(state, memory, values, false);
    return values;
}

/* Frees `before`. */
static void spoil_changes(void *state, union device_memory memory, uint32_t *before) {
    uint32_t *after = read_all(state, memory);
    for (size_t i = 0; i < size_of(memory) / sizeof *after; i++) {
        if (after[i] == before[i] || !strikes())
            continue;
        if (self.harm.kind == HARM_FLIP_BITS)
            after[i] ^= 1U << random_below(&self.harm.seed, 32);
        else
            after[i] = before[i];
    }
    transfer(state, memory, after, true);
    free(after);
    free(before);
}

static synchro_code launch(void *state, enum kernel kernel, const struct launch *shape,
                           union driver_argument *arguments, synchro_error *error) {
    if (kernel != self.harm.kernel)
        return self.real->launch(state, kernel, shape, arguments, error);
    if (self.harm.kind == HARM_SKIP_GROUPS) {
        struct launch fewer = *shape;
        for (size_t group = 0; group < shape->groups; group++)
            fewer.groups -= strikes();
        return fewer.groups ? self.real->launch(state, kernel, &fewer, arguments, error)
                            : SYNCHRO_OK;
    }
    const enum parameter *parameters = kernel_table[kernel].parameters;
    uint32_t *before[KERNEL_MOST_PARAMETERS] = {0};
    for (size_t i = 0; parameters[i] != PARAMETER_NONE; i++)
        if (parameters[i] == PARAMETER_BUFFER)
            before[i] = read_all(state, arguments[i].memory);
    synchro_code code = self.real->launch(state, kernel, shape, arguments, error);
    for (size_t i = 0; i < KERNEL_MOST_PARAMETERS; i++)
        if (before[i])
            spoil_changes(state, arguments[i].memory, before[i]);
    return code;
}

void harm_begin(struct device *device, struct harm harm) {
    self.harm = harm;
    self.real = device->info->driver;
    self.harmful = *self.real;
    self.harmful.allocate = allocate;
    self.harmful.launch = launch;
    ((struct device_info *)device->info)->driver = &self.harmful;
}

uint64_t harm_done(void) {
    return self.done;
}
