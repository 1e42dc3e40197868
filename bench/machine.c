#include "machine.h"

#include "base/memory.h"
#include "base/topology.h"
#include "device/survey.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/utsname.h>
#include <time.h>

/* What follows "KEY :" on the first such line of a file in /proc; NULL if there is none. */
static const char *proc_value(const char *path, const char *key, char *line, size_t size) {
    FILE *file = fopen(path, "re");
    char *value = NULL;
    while (file && !value && fgets(line, (int)size, file))
        if (strncmp(line, key, strlen(key)) == 0)
            value = strchr(line, ':');
    if (file)
        fclose(file);
    if (!value)
        return NULL;
    value[strcspn(value, "\n")] = '\0';
    return value + strspn(value, ": \t");
}

double process_peak_rss(pid_t process) {
    char path[64];
    char line[256];
    snprintf(path, sizeof path, "/proc/%d/status", process);
    const char *kibibytes = proc_value(path, "VmHWM", line, sizeof line);
    return kibibytes ? 1024 * strtod(kibibytes, NULL) : 0;
}

char *machine_backends(void) {
    struct survey *survey = survey_take("auto");
    size_t size = (SURVEY_MOST_DEVICES + 1) * sizeof survey->entries->info.id;
    char *list = survey ? malloc(size) : NULL;
    if (list) {
        size_t length = (size_t)snprintf(list, size, "cpu");
        for (size_t i = 0; i < survey->count; i++)
            if (!survey->entries[i].info.unusable[0])
                length += (size_t)snprintf(list + length, size - length, ",%s",
                                           survey->entries[i].info.id);
    }
    free(survey);
    return list;
}

static void list_devices(cJSON *devices) {
    struct survey *survey = survey_take("auto");
    for (size_t i = 0; survey && i < survey->count; i++) {
        const struct device_info *info = &survey->entries[i].info;
        cJSON *device = cJSON_CreateObject();
        field_set_text(device, "id", info->id);
        field_set_text(device, "name", info->name);
        field_set_text(device, "vendor", info->vendor);
        field_set_text(device, "platform", info->platform);
        field_set_text(device, "driver", info->driver_version);
        cJSON_AddBoolToObject(device, "gpu", info->kind == DEVICE_GPU);
        field_set_number(device, "compute_units", info->compute_units);
        field_set_number(device, "memory", (double)info->memory);
        cJSON_AddItemToArray(devices, device);
    }
    free(survey);
}

void machine_describe(cJSON *header, const cJSON *columns) {
    char text[256];
    struct tm now;
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &now));
    field_set_text(header, "date", text);

    struct utsname system = {0};
    uname(&system);
    cJSON *machine = cJSON_AddObjectToObject(header, "machine");
    const char *cpu = proc_value("/proc/cpuinfo", "model name", text, sizeof text);
    field_set_text(machine, "cpu", cpu ? cpu : system.machine);
    field_set_number(machine, "usable_cpus", topology_usable_cpus());
    field_set_number(machine, "usable_memory", (double)memory_of_machine(""));
    snprintf(text, sizeof text, "%s %s %s", system.sysname, system.release, system.machine);
    field_set_text(machine, "system", text);

    cJSON *devices = cJSON_AddArrayToObject(header, "devices");
    const cJSON *column = columns->child;
    while (column && field_is(column, "backend", "cpu"))
        column = column->next;
    if (column && devices)
        list_devices(devices);

    cJSON *build = cJSON_AddObjectToObject(header, "build");
    field_set_text(build, "version", synchro_version());
    field_set_text(build, "compiler", BUILD_COMPILER);
    field_set_text(build, "type", BUILD_TYPE);
    field_set_text(build, "sanitizers", BUILD_SANITIZERS);
}
