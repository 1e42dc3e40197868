#include "device/devices.h"

#include "base/error.h"
#include "base/util.h"
#include "device/slots.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)SURVEY_MOST_DEVICES <= (int)DEVICES_MOST, "every device needs an index");

/* Where nothing hints at a GPU, auto waits this many times longer before it makes sure. */
static const double DOUBT_FACTOR = 40;

bool slot_in_service(const struct devices *devices, const struct slot *slot) {
    if (slot->retired || slot->resting || slot->entry->role == ROLE_UNUSED)
        return false;
    for (; slot->entry->role == ROLE_STANDBY; slot = &devices->slots[slot->entry->twin])
        if (!devices->slots[slot->entry->twin].retired)
            return false;
    return true;
}

void devices_update_phase(struct devices *devices) {
    bool any = false;
    for (size_t i = 0; i < devices->count; i++)
        any |= slot_in_service(devices, &devices->slots[i]);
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
        devices_update_phase(devices);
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
        if (!slot->retired && !slot->resting && !slot_in_service(devices, slot))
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
    devices_update_phase(devices);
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
        devices_update_phase(devices);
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

void devices_count_cpu(struct devices *devices, uint64_t work) {
    if (devices)
        atomic_fetch_add_explicit(&devices->cpu_work, work, memory_order_relaxed);
}
