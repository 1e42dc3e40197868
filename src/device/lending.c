/* Lends a device to a worker once it is tested and gauged, and takes it back, or retires it. */
#include "base/util.h"
#include "device/gauge.h"
#include "device/selftest.h"
#include "device/slots.h"

#include <stdio.h>
#include <string.h>

/* A card may be slow or full only while another process uses it, so no verdict lasts longer. */
static const double VERDICT_SECONDS = 10;

/* A driver may compile a kernel at its first launch, so the self-test gets more patience. */
static const double COMPILING_FACTOR = 5;

/* How long a device is kept for a worker near it that found a distant one feeding it. */
static const double RESERVATION_SECONDS = 0.05;

/* Under the lock. A device near this thread if one is idle, or else any that is not reserved. */
static struct slot *take_idle(struct devices *devices) {
    struct slot *taken = NULL;
    bool taken_is_near = false;
    double now = clock_seconds();
    for (size_t i = 0; i < devices->count && !taken_is_near; i++) {
        struct slot *slot = &devices->slots[i];
        if (slot->busy || !slot_in_service(devices, slot))
            continue;
        taken_is_near = near_cpus_include_caller(slot->near_cpus);
        if (taken_is_near || (!taken && now >= slot->reserved_until))
            taken = slot;
    }
    if (taken) {
        taken->busy = true;
        taken->fed_from_afar = !taken_is_near;
        return taken;
    }
    for (size_t i = 0; i < devices->count; i++) {
        struct slot *slot = &devices->slots[i];
        if (slot->busy && slot->fed_from_afar && near_cpus_include_caller(slot->near_cpus))
            slot->reserved_until = now + RESERVATION_SECONDS;
    }
    return NULL;
}

/* For its holder. Only the first note of a device becomes a warning. */
static void leave_note(struct devices *devices, struct slot *slot, const char *work,
                       const char *why) {
    pthread_mutex_lock(&devices->lock);
    snprintf(slot->note, sizeof slot->note, "leaves %s to the CPU: %s", work, why);
    char notice[sizeof slot->notice];
    snprintf(notice, sizeof notice, "%s (%s) %s", slot->entry->info.id, slot->entry->info.name,
             slot->note);
    if (!*slot->notice)
        memcpy(slot->notice, notice, sizeof notice);
    pthread_mutex_unlock(&devices->lock);
}

/* For its holder. The planner no longer counts on it either. */
static void rest(struct devices *devices, struct slot *slot, const char *why) {
    leave_note(devices, slot, "the search", why);
    pthread_mutex_lock(&devices->lock);
    slot->resting = true;
    if (devices->wake_at == 0)
        devices->wake_at = clock_seconds() + VERDICT_SECONDS;
    devices_update_phase(devices);
    pthread_mutex_unlock(&devices->lock);
}

/* A card that is full, or another process's alone, is closed again and tried later. */
static bool open_slot(struct devices *devices, struct slot *slot) {
    struct device *device = &slot->device;
    if (device->info)
        return device_take_stock(device);
    if (device_open(device, &slot->entry->info, devices->budget))
        return true;
    if (device->failure.code == SYNCHRO_ERROR_MEMORY) {
        rest(devices, slot, device->failure.message);
        device_close(device);
        *device = (struct device){0};
    }
    return false;
}

/* Each width and shape is a program of its own, and so gets a test of its own. */
static bool prepare(struct devices *devices, struct slot *slot, uint32_t u32s, enum kernel end,
                    struct search *search) {
    struct device *device = &slot->device;
    if (!open_slot(devices, slot))
        return false;
    if (u32s == 0 || u32s % 2 || u32s > MOST_U32S)
        return device_fail(device, SYNCHRO_ERROR_INTERNAL, "no set has %u u32s", u32s);
    slot->entry->info.shape = devices->shape;
    if (device->solo != runs_solo(device->info))
        memset(slot->tested, 0, sizeof slot->tested);
    if (!device_load(device, u32s))
        return false;
    if (slot->tested[u32s / 2] >= end)
        return true;
    struct device_counters untested = device->counters;
    device_watch(device, search, COMPILING_FACTOR * devices->patience);
    if (selftest_quick(device, end, search))
        slot->tested[u32s / 2] = (uint8_t)end;
    else if (device->failure.code == SYNCHRO_ERROR_MEMORY && !device->info->shares_memory)
        rest(devices, slot, device->failure.message);
    device->counters = untested;
    return slot->tested[u32s / 2] >= end;
}

static void unpin_holder(const struct devices *devices, struct slot *slot) {
    binding_get(&slot->holder_binding);
    if (slot->near_cpus)
        near_cpus_enter(slot->near_cpus);
    else
        binding_set(&devices->binding);
}

/* The held device, with the kernels before `end` tested; or NULL, and it is released. */
static struct device *hand_out(struct devices *devices, struct slot *slot, uint32_t u32s,
                               enum kernel end, struct search *search) {
    slot->ready = prepare(devices, slot, u32s, end, search);
    device_watch(&slot->device, search, devices->patience);
    if (slot->ready)
        return &slot->device;
    devices_release(devices, &slot->device, 0);
    return NULL;
}

static struct device *acquire(struct devices *devices, unsigned worker, uint32_t u32s,
                              enum kernel end, struct search *search) {
    if (!devices_available(devices))
        return NULL;
    pthread_mutex_lock(&devices->lock);
    struct slot *slot = NULL;
    while (!(slot = take_idle(devices)) && devices_exclusive(devices))
        pthread_cond_wait(&devices->released, &devices->lock);
    pthread_mutex_unlock(&devices->lock);
    if (!slot)
        return NULL;
    if (worker > 0)
        unpin_holder(devices, slot);
    return hand_out(devices, slot, u32s, end, search);
}

struct device *devices_acquire(struct devices *devices, unsigned worker, uint32_t u32s) {
    return acquire(devices, worker, u32s, FIRST_BLOCK_KERNEL, NULL);
}

struct device *devices_acquire_for(struct search *search, unsigned worker, uint32_t u32s) {
    return acquire(search->devices, worker, u32s, KERNEL_COUNT, search);
}

/* Threads never work beside a device on their own cores, which is there to be tested. */
static double speed_to_reach(const struct devices *devices) {
    return devices->exclusive ? devices->least_speed / devices->slowness : devices->least_speed;
}

static void gauge(const struct devices *devices, struct slot *slot, struct search *search) {
    struct device *device = &slot->device;
    struct device_counters ungauged = device->counters;
    device_watch(device, search, COMPILING_FACTOR * devices->patience);
    slot->speed = gauge_speed(device, search);
    slot->gauged_at = clock_seconds();
    device_watch(device, search, devices->patience);
    device->counters = ungauged;
    device_recover(device);
}

static bool calls_for_gauge(const struct devices *devices, double sets) {
    return devices && devices->least_speed > 0 && sets >= devices->gauge_from;
}

/* Nothing rests on the gauge's results, so a slow device is spared most of its self-test. */
static struct device *acquire_gauged(struct search *search, unsigned worker, uint32_t u32s) {
    struct devices *devices = search->devices;
    struct device *device = acquire(devices, worker, u32s, KERNEL_primitives + 1, search);
    if (!device)
        return NULL;
    struct slot *slot = &devices->slots[devices_index(devices, device)];
    slot->ready = false;
    if (slot->gauged_at == 0 || clock_seconds() >= slot->gauged_at + VERDICT_SECONDS)
        gauge(devices, slot, search);
    bool is_slow = slot->speed > 0 && slot->speed < speed_to_reach(devices);
    if (device_ok(device) && !is_slow)
        return device;
    if (is_slow) {
        char why[DEVICE_TEXT];
        snprintf(why, sizeof why, "it has %.2g times a thread's speed (see devices.least-speed)",
                 slot->speed);
        rest(devices, slot, why);
    }
    devices_release(devices, device, 0);
    return NULL;
}

struct device *devices_acquire_if_fast(struct search *search, unsigned worker, uint32_t u32s,
                                       double sets) {
    if (!calls_for_gauge(search->devices, sets))
        return devices_acquire_for(search, worker, u32s);
    struct device *device = acquire_gauged(search, worker, u32s);
    if (!device)
        return NULL;
    struct slot *slot = &search->devices->slots[devices_index(search->devices, device)];
    return hand_out(search->devices, slot, u32s, KERNEL_COUNT, search);
}

bool devices_prove_slow(struct search *search, uint32_t u32s, double sets) {
    struct devices *devices = search->devices;
    if (!devices_in_use(devices) || !calls_for_gauge(devices, sets))
        return false;
    struct device *device = NULL;
    for (size_t tries = 0; !device && tries < devices->count; tries++)
        device = acquire_gauged(search, 0, u32s);
    if (device)
        devices_release(devices, device, 0);
    return !devices_in_use(devices);
}

struct device *devices_acquire_for_leaves(struct search *search, unsigned worker, uint32_t u32s) {
    return acquire(search->devices, worker, u32s, FIRST_BLOCK_KERNEL, search);
}

size_t devices_index(const struct devices *devices, const struct device *device) {
    return (size_t)((const struct slot *)device - devices->slots);
}

/* Under the lock. `search` may be NULL. */
static void retire(struct devices *devices, struct slot *slot, struct search *search) {
    snprintf(slot->warning, sizeof slot->warning, "%s (%s) failed and is no longer used: %s",
             slot->entry->info.id, slot->entry->info.name, slot->device.failure.message);
    slot->retired = true;
    slot->overran = slot->device.overdue;
    devices_update_phase(devices);
    if (search && slot->device.wrong)
        audit_doubt_devices(search);
}

void devices_convict(struct search *search, struct device *device, const char *message) {
    struct devices *devices = search->devices;
    pthread_mutex_lock(&devices->lock);
    device_fail_check(device, "%s", message);
    device->wrong = true; /* also if it was retired for another cause */
    retire(devices, &devices->slots[devices_index(devices, device)], search);
    pthread_mutex_unlock(&devices->lock);
}

double devices_speed(const struct devices *devices, const struct device *device) {
    return devices->slots[devices_index(devices, device)].speed;
}

void devices_note_no_room(struct devices *devices, const struct device *device, const char *work) {
    struct slot *slot = &devices->slots[devices_index(devices, device)];
    leave_note(devices, slot, work, device->failure.message);
}

void devices_note_maker(struct devices *devices, const struct device *device, bool kept_pace) {
    struct slot *slot = &devices->slots[devices_index(devices, device)];
    slot->made_cores = true;
    slot->kept_pace = kept_pace;
}

bool devices_kept_pace(const struct devices *devices, const struct device *device) {
    return devices->slots[devices_index(devices, device)].kept_pace;
}

/* Whatever rested on a device that was found wrong has been withdrawn. */
static bool is_maker(const struct slot *slot) {
    return slot->made_cores && !slot->device.wrong;
}

bool devices_made_cores(const struct devices *devices) {
    for (size_t i = 0; devices && i < devices->count; i++)
        if (is_maker(&devices->slots[i]))
            return true;
    return false;
}

bool devices_convict_makers(struct search *search, const char *message) {
    struct devices *devices = search->devices;
    if (!devices_made_cores(devices))
        return search->audit.in_doubt;
    for (size_t i = 0; i < devices->count; i++)
        if (is_maker(&devices->slots[i]))
            devices_convict(search, &devices->slots[i].device, message);
    return true;
}

bool devices_release(struct devices *devices, struct device *device, uint64_t work) {
    struct slot *slot = &devices->slots[devices_index(devices, device)];
    struct search *search = device->search;
    bool done = device_wait_all(device);
    device_recover(device);
    device_watch(device, NULL, devices->patience);
    binding_set(&slot->holder_binding);
    slot->holder_binding.known = false;
    pthread_mutex_lock(&devices->lock);
    slot->work += done ? work : 0;
    slot->chunks += done && slot->ready;
    slot->redone += !done;
    if (!device_ok(device))
        retire(devices, slot, search);
    slot->busy = false;
    pthread_cond_broadcast(&devices->released);
    pthread_mutex_unlock(&devices->lock);
    return done;
}
