#include "cli/devices.h"

#include "base/error.h"
#include "base/topology.h"
#include "cli/command.h"
#include "device/devices.h"
#include "device/library.h"
#include "device/selftest.h"
#include "device/survey.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { JSON, SELF_TEST, BRIEF, BACKEND, DEVICE, TUNE };

static const struct flag flags[] = {
    [JSON] = {"json", NULL, "one JSON object, to send in with a report", 0},
    [SELF_TEST] = {"self-test", NULL, "check every kernel on every device against the CPU", 0},
    [BRIEF] = {"brief", NULL, "leave the large cases out of the self-test, for emulators", 0},
    [BACKEND] = {"backend", "NAME", "show what solve would use with this --backend", 0},
    [DEVICE] = {"device", "LIST", "the same for --device; the self-test then skips the rest", 0},
    [TUNE] = {"tune", "devices.shape=N", "test 1: one work-item a block, or 2: a work-group", 0},
    {0},
};

static const struct command_line line = {
    .name = "devices",
    .usage = "Usage: synchro devices [OPTION]...\n\n"
             "Shows the CPUs and devices that a solver would use, and why it would not use the\n"
             "others. Exits with 1 if a self-test fails.\n",
    .examples = "  synchro devices\n"
                "  synchro devices --self-test --json > report.json\n",
    .flags = flags,
};

static const char *const kind_names[] = {
    [DEVICE_GPU] = "gpu", [DEVICE_CPU] = "cpu", [DEVICE_OTHER] = "accelerator"};

struct findings {
    struct topology_summary topology;
    struct survey *survey;
    bool tested[SURVEY_MOST_DEVICES];
    struct selftest_report tests[SURVEY_MOST_DEVICES];
};

enum { PCI_TEXT = 48 };

static const char *format_pci(const struct pci_address *pci, char text[PCI_TEXT]) {
    snprintf(text, PCI_TEXT, "%04x:%02x:%02x.%x", pci->domain, pci->bus, pci->slot, pci->function);
    return text;
}

static const char *shape_name(const struct device_info *info) {
    return runs_solo(info) ? "item" : "group";
}

static void print_test(const struct selftest_report *test) {
    if (test->failure.code)
        printf("  self-test  FAILED: %s\n", test->failure.message);
    else
        puts("  self-test  passed");
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        printf("    %-16s%3u cases passed", kernel_table[kernel].name,
               test->kernels[kernel].passed);
        if (test->kernels[kernel].items_per_second > 0)
            printf(", %.3g items/s", test->kernels[kernel].items_per_second);
        putchar('\n');
    }
}

static void print_device(const struct survey_entry *entry) {
    const struct device_info *info = &entry->info;
    char pci[PCI_TEXT];
    printf("\n%s  %s\n", info->id, info->name);
    printf("  used       %s%s\n", entry->role == ROLE_CHOSEN ? "yes" : "no: ", entry->why);
    printf("  kind       %s by %s, %u compute units%s%s\n", kind_names[info->kind], info->vendor,
           info->compute_units, info->pci.known ? ", PCI " : "",
           info->pci.known ? format_pci(&info->pci, pci) : "");
    printf("  driver     %s, %s, %s\n", info->platform, info->driver_version, info->version);
    printf("  memory     %llu MiB%s, at most %llu MiB in one buffer\n",
           (unsigned long long)info->memory >> 20, info->shares_memory ? " of the host's" : "",
           (unsigned long long)info->largest_buffer >> 20);
    printf("  groups     up to %zu items, %zu KiB of local memory\n", info->largest_group,
           info->local_memory >> 10);
    printf("  shape      one work-%s a block\n", shape_name(info));
}

static void print_text(const struct findings *findings) {
    const struct topology_summary *topology = &findings->topology;
    const struct survey *survey = findings->survey;
    printf("cpu  %s\n", topology->model);
    printf("  used       yes, threads by default: %u\n", topology_usable_cpus());
    printf("  topology   packages: %u, NUMA nodes: %u, cores: %u, hardware threads: %u\n",
           topology->packages, topology->numa_nodes, topology->cores, topology->cpus);
    printf("  memory     %llu MiB; caches of %llu, %llu and %llu KiB\n", topology->memory >> 20,
           topology->cache[0] >> 10, topology->cache[1] >> 10, topology->cache[2] >> 10);
    for (size_t i = 0; i < SURVEY_DRIVERS; i++)
        if (survey->drivers[i].why.code)
            printf("\n%s: %s\n", survey->drivers[i].name, survey->drivers[i].why.message);
    for (size_t i = 0; i < survey->count; i++) {
        print_device(&survey->entries[i]);
        if (findings->tested[i])
            print_test(&findings->tests[i]);
    }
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
    add_text(object, "kind", kind_names[info->kind]);
    add_text(object, "vendor", info->vendor);
    add_text(object, "platform", info->platform);
    add_text(object, "driver", info->driver_version);
    add_text(object, "version", info->version);
    add_text(object, "pci", info->pci.known ? format_pci(&info->pci, pci) : "");
    cJSON_AddBoolToObject(object, "usable", !*info->unusable);
    cJSON_AddBoolToObject(object, "used", entry->role == ROLE_CHOSEN);
    add_text(object, "reason", entry->why);
    cJSON_AddBoolToObject(object, "shares_host_memory", info->shares_memory);
    add_text(object, "shape", shape_name(info));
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

static synchro_code print_json(const struct findings *findings, synchro_error *error) {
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
        return fail_memory(error, "the report");
    puts(text);
    cJSON_free(text);
    return SYNCHRO_OK;
}

/* False if a device failed. */
static bool run_tests(struct findings *findings, const char *const *values) {
    bool passed = true, any = false;
    for (size_t i = 0; i < findings->survey->count; i++) {
        const struct survey_entry *entry = &findings->survey->entries[i];
        if (*entry->info.unusable || (values[DEVICE] && entry->role == ROLE_UNUSED))
            continue;
        any = findings->tested[i] = true;
        passed &= selftest_full(&entry->info, values[BRIEF] != NULL, &findings->tests[i]);
    }
    if (!any)
        fputs("synchro: there is no device to test\n", stderr);
    return passed;
}

/* The shape is the one tuning constant that bears on this command. `setting` may be NULL. */
static synchro_code parse_shape(const char *setting, enum kernel_shape *shape,
                                synchro_error *error) {
    const char *name = devices_tunables[DEVICE_SHAPE].name;
    *shape = SHAPE_BY_DEVICE;
    if (!setting)
        return SYNCHRO_OK;
    for (; *shape <= SHAPE_GROUP; ++*shape) {
        char spelling[64];
        snprintf(spelling, sizeof spelling, "%s=%d", name, (int)*shape);
        if (strcmp(setting, spelling) == 0)
            return SYNCHRO_OK;
    }
    return fail(error, SYNCHRO_ERROR_USAGE, "--tune: expected %s=0, 1 or 2, not '%s'", name,
                setting);
}

static synchro_code investigate(struct findings *findings, const char *const *values,
                                synchro_error *error) {
    const char *backend = values[BACKEND] ? values[BACKEND] : "auto";
    synchro_code code = survey_check_request(backend, values[DEVICE], error);
    if (code)
        return code;
    enum kernel_shape shape = SHAPE_BY_DEVICE;
    code = parse_shape(values[TUNE], &shape, error);
    if (code)
        return code;
    findings->survey = survey_take(backend);
    if (!findings->survey)
        return fail_memory(error, "the list of devices");
    code = survey_choose(findings->survey, backend, values[DEVICE], error);
    if (code)
        return code;
    for (size_t i = 0; i < findings->survey->count; i++)
        findings->survey->entries[i].info.shape = shape;
    topology_summarize(&findings->topology);
    bool passed = !values[SELF_TEST] || run_tests(findings, values);
    if (values[JSON])
        code = print_json(findings, error);
    else
        print_text(findings);
    return passed ? code : fail(error, SYNCHRO_ERROR_DEVICE, "a device failed its self-test");
}

int devices_command(int argc, char **argv) {
    struct arguments arguments;
    int status = command_parse(&line, argc, argv, NULL, &arguments);
    if (status != GO_ON)
        return status;
    if (arguments.operand_count)
        return command_misuse(line.name, "unexpected argument '%s'", arguments.operands[0]);
    if (arguments.values[BRIEF] && !arguments.values[SELF_TEST])
        return command_misuse(line.name, "--brief needs --self-test");
    synchro_error error;
    struct findings *findings = calloc(1, sizeof *findings);
    synchro_code code = findings ? investigate(findings, arguments.values, &error)
                                 : fail_memory(&error, "the list of devices");
    if (findings)
        free(findings->survey);
    free(findings);
    status = command_flush();
    return code ? command_fail(&error) : status;
}

int devices_exit(int status) {
    if (!library_is_stuck())
        return status;
    fflush(NULL);
    _exit(status);
}
