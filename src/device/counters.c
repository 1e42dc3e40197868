#include "device/counters.h"

void counters_add_launch(struct device_counters *counters, enum kernel kernel, size_t groups,
                         double seconds) {
    struct kernel_counters *own = &counters->kernels[kernel];
    own->launches++;
    own->groups += groups;
    own->seconds += seconds;
    if (groups >= WIDE_LAUNCH_GROUPS)
        own->wide_seconds += seconds;
}

struct kernel_counters counters_of_all_kernels(const struct device_counters *counters) {
    struct kernel_counters all = {0};
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        const struct kernel_counters *own = &counters->kernels[kernel];
        all.launches += own->launches;
        all.groups += own->groups;
        all.seconds += own->seconds;
        all.wide_seconds += own->wide_seconds;
    }
    return all;
}

static void report_kernel(const char *name, const struct kernel_counters *own, cJSON *list) {
    cJSON *item = cJSON_CreateObject();
    cJSON_AddStringToObject(item, "name", name);
    cJSON_AddNumberToObject(item, "launches", (double)own->launches);
    cJSON_AddNumberToObject(item, "groups", (double)own->groups);
    cJSON_AddNumberToObject(item, "seconds", own->seconds);
    cJSON_AddNumberToObject(item, "wide_seconds", own->wide_seconds);
    if (!cJSON_AddItemToArray(list, item))
        cJSON_Delete(item);
}

void counters_report(const struct device_counters *counters, cJSON *object) {
    struct kernel_counters all = counters_of_all_kernels(counters);
    cJSON_AddNumberToObject(object, "launches", (double)all.launches);
    cJSON_AddNumberToObject(object, "kernel_seconds", all.seconds);
    cJSON_AddNumberToObject(object, "bytes_uploaded", (double)counters->bytes_uploaded);
    cJSON_AddNumberToObject(object, "bytes_downloaded", (double)counters->bytes_downloaded);
    cJSON_AddNumberToObject(object, "waits", (double)counters->waits);
    cJSON_AddNumberToObject(object, "wait_seconds", counters->wait_seconds);
    cJSON *list = cJSON_AddArrayToObject(object, "kernels");
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (counters->kernels[kernel].launches)
            report_kernel(kernel_table[kernel].name, &counters->kernels[kernel], list);
}
