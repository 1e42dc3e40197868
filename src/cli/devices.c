#include "cli/devices.h"

#include "api/findings.h"
#include "base/error.h"
#include "cli/command.h"
#include "device/devices.h"
#include "device/library.h"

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
    printf("  kind       %s by %s, %u compute units%s%s\n", findings_kind(info), info->vendor,
           info->compute_units, info->pci.known ? ", PCI " : "",
           info->pci.known ? findings_pci(&info->pci, pci) : "");
    printf("  driver     %s, %s, %s\n", info->platform, info->driver_version, info->version);
    printf("  memory     %llu MiB%s, at most %llu MiB in one buffer\n",
           (unsigned long long)info->memory >> 20, info->shares_memory ? " of the host's" : "",
           (unsigned long long)info->largest_buffer >> 20);
    printf("  groups     up to %zu items, %zu KiB of local memory\n", info->largest_group,
           info->local_memory >> 10);
    printf("  shape      one work-%s a block\n", findings_shape(info));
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

static synchro_code print_json(const struct findings *findings, synchro_error *error) {
    char *text = findings_json(findings, error);
    if (!text)
        return error->code;
    puts(text);
    free(text);
    return SYNCHRO_OK;
}

static synchro_code investigate(const char *const *values, synchro_error *error) {
    enum kernel_shape shape = SHAPE_BY_DEVICE;
    synchro_code code = parse_shape(values[TUNE], &shape, error);
    if (code)
        return code;
    struct findings *findings = findings_new(values[BACKEND], values[DEVICE], error);
    if (!findings)
        return error->code;
    for (size_t i = 0; i < findings->survey->count; i++)
        findings->survey->entries[i].info.shape = shape;
    bool passed = !values[SELF_TEST] || run_tests(findings, values);
    if (values[JSON])
        code = print_json(findings, error);
    else
        print_text(findings);
    findings_free(findings);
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
    synchro_code code = investigate(arguments.values, &error);
    status = command_flush();
    return code ? command_fail(&error) : status;
}

int devices_exit(int status) {
    if (!library_is_stuck())
        return status;
    fflush(NULL);
    _exit(status);
}
