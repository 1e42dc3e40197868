#include "device/devices.h"

#include "base/error.h"
#include "base/topology.h"
#include "base/util.h"
#include "device/gauge.h"
#include "device/selftest.h"
#include "device/survey.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert((int)SURVEY_MOST_DEVICES <= (int)DEVICES_MOST, "every device needs an index");

enum { MOST_U32S = (SYNCHRO_MAX_STATES + 2) / 32 };

const struct tunable devices_tunables[] = {
    [START_AFTER] = {"devices.start-after", 0.5, 0, 1e9,
                     "seconds on one automaton before auto loads the drivers: spares more jobs "
                     "the start-up, and delays the help"},
    [JOIN_AFTER] = {"devices.join-after", 0.02, 0, 1e9,
                    "seconds on each later automaton before auto uses a device: spares more jobs "
                    "the transfers, and delays the help"},
    [LEAST_MEMORY] = {"devices.least-memory", 1 << 30, 0, 1e18,
                      "bytes of budget below which auto loads no driver: it leaves small budgets "
                      "more room, and fewer jobs get help"},
    [DEVICE_LIST] =
        {"devices.list", 128, 0, 1e6,
         "times as long as a thread's are a device's lists: fuller launches, more memory"},
    [DEVICE_BATCH] = {"devices.batch", 4, 0, 1e6,
                      "the same for a GPU's batch: fuller blocks, more memory"},
    [DEVICE_CORE_COST] = {"devices.core-cost", 3, 0, 1e6,
                          "scales layered.core-cost while a device searches, since every core "
                          "passes through the host: moves work to the device"},
    [DEVICE_CANDIDATES] = {"devices.candidates", 1 << 23, 0, 1e8,
                           "candidates that a join gathers before it tests them: fuller launches, "
                           "more memory"},
    [DEVICE_FUEL] = {"devices.fuel", 1 << 16, 0, 1e9,
                     "sets and cores that a group of a join handles in one launch: fewer "
                     "launches, and longer ones"},
    [DEVICE_PAGE] = {"devices.page", 1 << 30, 0, 1 << 30,
                     "bytes of guards in one buffer, at most: fewer launches, larger allocations"},
    [DEVICE_BEAM] = {"devices.beam", 1 << 17, 0, 1e18,
                     "limbs (64 bits) in a level from which the beam uses a device: spares more "
                     "passes the round trips, and helps fewer"},
    [DEVICE_SHAPE] = {"devices.shape", SHAPE_BY_DEVICE, SHAPE_BY_DEVICE, SHAPE_GROUP,
                      "who runs a block of sets: 0 as suits the device, 1 one work-item (for "
                      "CPUs), 2 a work-group (for GPUs)"},
    [DEVICE_PATIENCE] = {"devices.patience", DEVICE_PATIENCE_SECONDS, 0, 1e9,
                         "seconds that a device may stay busy after a limit or a signal: fewer "
                         "slow ones are retired, and one that hangs delays the result"},
    [DEVICE_PORTION] = {"devices.portion", 1024, 0, 1e18,
                        "the fewest cores that a device makes at once, and an eighth of those that "
                        "it indexes: fuller launches, and more time lost on a slow device"},
    [DEVICE_SLOWNESS] = {"devices.slowness", 8, 0, 1e18,
                         "times slower than the threads that a device on the host's own cores may "
                         "be, and still keep its work: more tests of it, slower searches"},
    [LEAST_SPEED] = {"devices.least-speed", 1, 0, 1e9,
                     "threads that a device must be worth, or it rests (0: none is gauged): more "
                     "leaves out slow devices sooner, and some that would help"},
    [GAUGE_FROM] = {"devices.gauge-from", 20000, 0, 1e18,
                    "sets in some work from which a device is gauged first: spares more jobs some "
                    "milliseconds, and a slow device delays them longer"},
    {0},
};

/* A card may be slow or full only while another process uses it, so no verdict lasts longer. */
static const double VERDICT_SECONDS = 10;

/* A driver may compile a kernel at its first launch, so the self-test gets more patience. */
static const double COMPILING_FACTOR = 5;

/* Where nothing hints at a GPU, auto waits this many times longer before it makes sure. */
static const double DOUBT_FACTOR = 40;

/* How long a device is kept for a worker near it that found a distant one feeding it. */
static const double RESERVATION_SECONDS = 0.05;

/* While `busy`, the first group of fields is the holder's alone. The lock guards the second. */
struct slot {
    struct device device;
    struct near_cpus *near_cpus;
    uint8_t tested[MOST_U32S / 2 + 1]; /* kernels, by the limbs in a set */
    struct binding holder_binding;     /* to give back, if it is known */
    bool ready;                        /* for its holder's work */
    bool made_cores, kept_pace;
    double speed, gauged_at;

    struct survey_entry *entry;
    bool busy, retired, warned, fed_from_afar;
    bool overran; /* the limit of the present search */
    double reserved_until;
    bool resting;                                   /* out of service until the devices next wake */
    char note[sizeof(synchro_error) + DEVICE_TEXT]; /* why it was last left out of some work */
    /* The first such note, as a warning. */
    char notice[sizeof(synchro_error) + (size_t)3 * DEVICE_TEXT];
    bool noticed;
    uint64_t work, chunks, redone;
    char warning[sizeof(synchro_error) + (size_t)2 * DEVICE_TEXT];
};

enum phase { PHASE_WAITING, PHASE_SURVEYING, PHASE_READY, PHASE_NO_DEVICE };

struct devices {
    struct budget *budget;
    bool asked, exclusive, promising;
    double start_after, join_after, least_memory, patience, began;
    double least_speed, slowness, gauge_from;
    _Atomic double wake_at; /* 0 while no device rests */
    enum kernel_shape shape;
    /* That of the solver's own thread. A driver may start threads in any call, and may count the
     * cores by its caller's binding, so a worker gives up its one core while it calls a driver. */
    struct binding binding;
    _Atomic int phase; /* the survey, `count` and `slots` may be read from PHASE_READY on */
    struct survey *survey;
    size_t count;
    struct slot *slots; /* one for each entry of the survey */
    _Atomic uint64_t cpu_work;
    pthread_mutex_t lock;
    pthread_cond_t released;
};

static bool in_service(const struct devices *devices, const struct slot *slot) {
    if (slot->retired || slot->resting || slot->entry->role == ROLE_UNUSED)
        return false;
    for (; slot->entry->role == ROLE_STANDBY; slot = &devices->slots[slot->entry->twin])
        if (!devices->slots[slot->entry->twin].retired)
            return false;
    return true;
}

static void update_phase(struct devices *devices) {
    bool any = false;
    for (size_t i = 0; i < devices->count; i++)
        any |= in_service(devices, &devices->slots[i]);
    devices->phase = any ? PHASE_READY : PHASE_NO_DEVICE;
}

static synchro_code find_devices(struct devices *devices, const char *backend,
                                 const char *selection, synchro_error *error) {
    struct survey *survey = devices->survey = survey_take(backend);
    if (!survey)
        return fail_memory(error, "the list of devices");
    synchro_code code = survey_choose(survey, backend, selection, error);
    if (code || survey->count == 0)
        return code;
    devices->slots = calloc(survey->count, sizeof *devices->slots);
    if (!devices->slots)
        return fail_memory(error, "the list of devices");
    devices->count = survey->count;
    devices->exclusive = devices->asked;
    for (size_t i = 0; i < survey->count; i++) {
        const struct survey_entry *entry = devices->slots[i].entry = &survey->entries[i];
        if (entry->role == ROLE_UNUSED)
            continue;
        devices->exclusive &= entry->info.kind == DEVICE_CPU;
        const struct pci_address *pci = &entry->info.pci;
        if (pci->known)
            devices->slots[i].near_cpus =
                near_cpus_find(pci->domain, pci->bus, pci->slot, pci->function);
    }
    return SYNCHRO_OK;
}

struct devices *devices_new(const char *backend, const char *selection, struct budget *budget,
                            synchro_error *error) {
    backend = backend ? backend : "auto";
    selection = selection && *selection ? selection : NULL;
    if (survey_check_request(backend, selection, error))
        return NULL;
    struct devices *devices = calloc(1, sizeof *devices);
    if (!devices) {
        (void)fail_memory(error, "the list of devices");
        return NULL;
    }
    pthread_mutex_init(&devices->lock, NULL);
    pthread_cond_init(&devices->released, NULL);
    devices->budget = budget;
    binding_get(&devices->binding);
    devices_tune(devices, NULL);
    if (strcmp(backend, "cpu") == 0) {
        devices->phase = PHASE_NO_DEVICE;
    } else if (selection || strcmp(backend, "auto") != 0) {
        devices->asked = true;
        if (find_devices(devices, backend, selection, error)) {
            devices_free(devices);
            return NULL;
        }
        update_phase(devices);
    } else {
        devices->promising = survey_is_promising();
    }
    devices_begin(devices);
    return devices;
}

void devices_free(struct devices *devices) {
    if (!devices)
        return;
    for (size_t i = 0; i < devices->count; i++) {
        device_close(&devices->slots[i].device);
        near_cpus_free(devices->slots[i].near_cpus);
    }
    pthread_cond_destroy(&devices->released);
    pthread_mutex_destroy(&devices->lock);
    free(devices->slots);
    free(devices->survey);
    free(devices);
}

void devices_tune(struct devices *devices, const struct tuning *tuning) {
    if (!devices)
        return;
    devices->start_after = tuned(tuning, &devices_tunables[START_AFTER]);
    devices->least_memory = tuned(tuning, &devices_tunables[LEAST_MEMORY]);
    devices->join_after = MIN(devices->start_after, tuned(tuning, &devices_tunables[JOIN_AFTER]));
    devices->patience = tuned(tuning, &devices_tunables[DEVICE_PATIENCE]);
    devices->least_speed = tuned(tuning, &devices_tunables[LEAST_SPEED]);
    devices->slowness = devices_tuned(tuning, DEVICE_SLOWNESS);
    devices->gauge_from = tuned(tuning, &devices_tunables[GAUGE_FROM]);
    devices->shape = (enum kernel_shape)tuned(tuning, &devices_tunables[DEVICE_SHAPE]);
}

void devices_begin(struct devices *devices) {
    if (!devices)
        return;
    devices->began = clock_seconds();
    devices->cpu_work = 0;
    for (size_t i = 0; i < devices->count; i++) {
        struct slot *slot = &devices->slots[i];
        slot->work = slot->chunks = slot->redone = 0;
        slot->device.counters = (struct device_counters){0};
        slot->device.ceiling = UINT64_MAX;
        if (!slot->resting)
            slot->note[0] = '\0';
        slot->overran = slot->made_cores = slot->kept_pace = false;
    }
}

synchro_code devices_check(const struct devices *devices, synchro_error *error) {
    if (devices && devices->asked && devices->phase == PHASE_NO_DEVICE && devices->wake_at == 0)
        for (size_t i = 0; i < devices->count; i++)
            if (devices->slots[i].retired && !devices->slots[i].overran)
                return fail(error, SYNCHRO_ERROR_DEVICE, "%s", devices->slots[i].warning);
    return SYNCHRO_OK;
}

const char *devices_backend_used(const struct devices *devices) {
    const char *used = NULL;
    for (size_t i = 0; devices && i < devices->count; i++) {
        const char *name = devices->slots[i].entry->info.driver->name;
        if (devices->slots[i].chunks)
            used = used && used != name ? "cuda+opencl" : name;
    }
    return used ? used : "cpu";
}

static cJSON *add_work(cJSON *report, const char *id, uint64_t work, uint64_t total) {
    cJSON *item = cJSON_CreateObject();
    cJSON_AddItemToArray(report, item);
    cJSON_AddStringToObject(item, "id", id);
    cJSON_AddNumberToObject(item, "work", (double)work);
    cJSON_AddNumberToObject(item, "share", total ? (double)work / (double)total : 0);
    return item;
}

cJSON *devices_report(const struct devices *devices) {
    cJSON *report = cJSON_CreateArray();
    if (!devices || !report)
        return report;
    uint64_t total = devices->cpu_work;
    bool any = false;
    for (size_t i = 0; i < devices->count; i++) {
        total += devices->slots[i].work;
        any |= devices->slots[i].entry->role != ROLE_UNUSED;
    }
    if (any)
        add_work(report, "cpu", devices->cpu_work, total);
    for (size_t i = 0; i < devices->count; i++) {
        const struct slot *slot = &devices->slots[i];
        if (!slot->retired && !slot->resting && !in_service(devices, slot))
            continue;
        cJSON *item = add_work(report, slot->entry->info.id, slot->work, total);
        cJSON_AddStringToObject(item, "name", slot->entry->info.name);
        cJSON_AddNumberToObject(item, "chunks", (double)slot->chunks);
        cJSON_AddNumberToObject(item, "chunks_redone", (double)slot->redone);
        counters_report(&slot->device.counters, item);
        if (slot->speed > 0)
            cJSON_AddNumberToObject(item, "speed", slot->speed);
        if (*slot->note)
            cJSON_AddStringToObject(item, "note", slot->note);
        if (slot->retired)
            cJSON_AddStringToObject(item, "failure", slot->device.failure.message);
    }
    return report;
}

const char *devices_take_warning(struct devices *devices) {
    if (!devices || devices->phase < PHASE_READY)
        return NULL;
    const char *warning = NULL;
    pthread_mutex_lock(&devices->lock);
    for (size_t i = 0; i < devices->count && !warning; i++) {
        struct slot *slot = &devices->slots[i];
        if (slot->retired && !slot->warned) {
            slot->warned = true;
            warning = slot->warning;
        } else if (*slot->notice && !slot->noticed) {
            slot->noticed = true;
            warning = slot->notice;
        }
    }
    pthread_mutex_unlock(&devices->lock);
    return warning;
}

static void wake_if_due(struct devices *devices) {
    double wake_at = devices->wake_at;
    if (wake_at == 0 || clock_seconds() < wake_at)
        return;
    pthread_mutex_lock(&devices->lock);
    devices->wake_at = 0;
    for (size_t i = 0; i < devices->count; i++)
        devices->slots[i].resting = false;
    update_phase(devices);
    pthread_mutex_unlock(&devices->lock);
}

/* The first caller after the delay loads the drivers, while the other workers go on computing. */
bool devices_available(struct devices *devices) {
    if (!devices)
        return false;
    wake_if_due(devices);
    if (devices->phase == PHASE_NO_DEVICE)
        return false;
    if (devices->asked)
        return true;
    double elapsed = clock_seconds() - devices->began;
    int waiting = PHASE_WAITING;
    if (elapsed >= devices->start_after * (devices->promising ? 1 : DOUBT_FACTOR) &&
        (double)devices->budget->limit >= devices->least_memory &&
        atomic_compare_exchange_strong(&devices->phase, &waiting, PHASE_SURVEYING)) {
        struct binding own;
        binding_get(&own);
        binding_set(&devices->binding);
        find_devices(devices, "auto", NULL, NULL);
        binding_set(&own);
        update_phase(devices);
    }
    return devices->phase == PHASE_READY && elapsed >= devices->join_after;
}

bool devices_in_use(const struct devices *devices) {
    return devices && devices->phase == PHASE_READY;
}

bool devices_asked(const struct devices *devices) {
    return devices && devices->asked;
}

bool devices_exclusive(struct devices *devices) {
    return devices && devices->phase == PHASE_READY && devices->exclusive;
}

/* Under the lock. A device near this thread if one is idle, or else any that is not reserved. */
static struct slot *take_idle(struct devices *devices) {
    struct slot *taken = NULL;
    bool taken_is_near = false;
    double now = clock_seconds();
    for (size_t i = 0; i < devices->count && !taken_is_near; i++) {
        struct slot *slot = &devices->slots[i];
        if (slot->busy || !in_service(devices, slot))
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
    update_phase(devices);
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
    update_phase(devices);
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

void devices_count_cpu(struct devices *devices, uint64_t work) {
    if (devices)
        atomic_fetch_add_explicit(&devices->cpu_work, work, memory_order_relaxed);
}
