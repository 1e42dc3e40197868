#include "api/findings.h"

#include "base/error.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>

static synchro_code gather(struct findings *findings, const char *backend, const char *selection,
                           synchro_error *error) {
    findings->survey = survey_take(backend);
    if (!findings->survey)
        return fail_memory(error, "the list of devices");
    topology_summarize(&findings->topology);
    return survey_choose(findings->survey, backend, selection, error);
}

struct findings *findings_new(const char *backend, const char *selection, synchro_error *error) {
    if (!backend)
        backend = "auto";
    if (survey_check_request(backend, selection, error))
        return NULL;
    struct findings *findings = calloc(1, sizeof *findings);
    if (!findings) {
        (void)fail_memory(error, "the list of devices");
        return NULL;
    }
    if (!gather(findings, backend, selection, error))
        return findings;
    findings_free(findings);
    return NULL;
}

void findings_free(struct findings *findings) {
    if (findings)
        free(findings->survey);
    free(findings);
}

const char *findings_kind(const struct device_info *info) {
    static const char *const names[] = {
        [DEVICE_GPU] = "gpu", [DEVICE_CPU] = "cpu", [DEVICE_OTHER] = "accelerator"};
    return names[info->kind];
}

const char *findings_pci(const struct pci_address *pci, char text[PCI_TEXT]) {
    snprintf(text, PCI_TEXT, "%04x:%02x:%02x.%x", pci->domain, pci->bus, pci->slot, pci->function);
    return text;
}

const char *findings_shape(const struct device_info *info) {
    return runs_solo(info) ? "item" : "group";
}

/* cJSON ignores additions to NULL, so a lack of memory leaves fields out and breaks nothing. */
static cJSON *append_object(cJSON *array) {
    cJSON *object = array ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(array, object);
    return object;
}

static void add_count(cJSON *object, const char *name, uint64_t count) {
    cJSON_AddNumberToObject(object, name, (double)count);
}

static void add_text(cJSON *object, const char *name, const char *text) {
    if (*text)
        cJSON_AddStringToObject(object, name, text);
    else
        cJSON_AddNullToObject(object, name);
}

static void add_topology(cJSON *object, const struct topology_summary *topology) {
    add_text(object, "model", topology->model);
    add_count(object, "packages", topology->packages);
    add_count(object, "numa_nodes", topology->numa_nodes);
    add_count(object, "cores", topology->cores);
    add_count(object, "hardware_threads", topology->cpus);
    add_count(object, "default_threads", topology_usable_cpus());
    add_count(object, "memory", topology->memory);
    add_count(object, "l1_cache", topology->cache[0]);
    add_count(object, "l2_cache", topology->cache[1]);
    add_count(object, "l3_cache", topology->cache[2]);
}

static void add_device(cJSON *object, const struct survey_entry *entry) {
    const struct device_info *info = &entry->info;
    char pci[PCI_TEXT];
    add_text(object, "id", info->id);
    add_text(object, "backend", info->driver->name);
    add_text(object, "name", info->name);
    add_text(object, "kind", findings_kind(info));
    add_text(object, "vendor", info->vendor);
    add_text(object, "platform", info->platform);
    add_text(object, "driver", info->driver_version);
    add_text(object, "version", info->version);
    add_text(object, "pci", info->pci.known ? findings_pci(&info->pci, pci) : "");
    cJSON_AddBoolToObject(object, "usable", !*info->unusable);
    cJSON_AddBoolToObject(object, "used", entry->role == ROLE_CHOSEN);
    add_text(object, "reason", entry->why);
    cJSON_AddBoolToObject(object, "shares_host_memory", info->shares_memory);
    add_text(object, "shape", findings_shape(info));
    cJSON *limits = cJSON_AddObjectToObject(object, "limits");
    add_count(limits, "compute_units", info->compute_units);
    add_count(limits, "memory", info->memory);
    add_count(limits, "largest_buffer", info->largest_buffer);
    add_count(limits, "local_memory", info->local_memory);
    add_count(limits, "largest_group", info->largest_group);
}

static void add_test(cJSON *object, const struct selftest_report *test) {
    cJSON_AddBoolToObject(object, "passed", !test->failure.code);
    add_text(object, "failure", test->failure.code ? test->failure.message : "");
    cJSON *kernels = cJSON_AddArrayToObject(object, "kernels");
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        cJSON *item = append_object(kernels);
        add_text(item, "name", kernel_table[kernel].name);
        add_count(item, "cases_passed", test->kernels[kernel].passed);
        add_count(item, "largest_group", test->kernels[kernel].limits.largest_group);
        add_count(item, "local_memory", test->kernels[kernel].limits.local_memory);
        if (test->kernels[kernel].items_per_second > 0)
            add_count(item, "items_per_second", (uint64_t)test->kernels[kernel].items_per_second);
    }
}

char *findings_json(const struct findings *findings, synchro_error *error) {
    const struct survey *survey = findings->survey;
    cJSON *root = cJSON_CreateObject();
    add_count(root, "schema", 1);
    add_text(root, "version", synchro_version());
    add_topology(cJSON_AddObjectToObject(root, "topology"), &findings->topology);
    cJSON *backends = cJSON_AddArrayToObject(root, "backends");
    for (size_t i = 0; i < SURVEY_DRIVERS; i++) {
        cJSON *item = append_object(backends);
        add_text(item, "name", survey->drivers[i].name);
        cJSON_AddBoolToObject(item, "built", survey->drivers[i].built);
        add_count(item, "devices", survey->drivers[i].count);
        add_text(item, "reason", survey->drivers[i].why.message);
    }
    cJSON *devices = cJSON_AddArrayToObject(root, "devices");
    for (size_t i = 0; i < survey->count; i++) {
        cJSON *item = append_object(devices);
        add_device(item, &survey->entries[i]);
        if (findings->tested[i])
            add_test(cJSON_AddObjectToObject(item, "self_test"), &findings->tests[i]);
    }
    char *text = cJSON_PrintUnformatted(root);
    cJSON_Delete(root);
    if (!text)
        (void)fail_memory(error, "the report");
    return text;
}

char *synchro_devices_json(const char *backend, const char *device, synchro_error *error) {
    struct findings *findings = findings_new(backend, device, error);
    if (!findings)
        return NULL;
    char *text = findings_json(findings, error);
    findings_free(findings);
    return text;
}
