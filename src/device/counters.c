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

/* NULL if too many are followed already. */
static struct followed_buffer *follow(struct device_counters *counters, uint64_t buffer) {
    for (size_t i = 0; i < counters->followed_count; i++)
        if (counters->followed[i].address == buffer)
            return &counters->followed[i];
    if (counters->followed_count == FOLLOWED_BUFFERS)
        return NULL;
    struct followed_buffer *added = &counters->followed[counters->followed_count++];
    *added = (struct followed_buffer){.address = buffer, .last_kernel = KERNEL_COUNT};
    return added;
}

void counters_add_upload(struct device_counters *counters, uint64_t buffer, size_t bytes) {
    counters->bytes_uploaded += bytes;
    struct followed_buffer *followed = follow(counters, buffer);
    if (followed)
        followed->unclaimed_bytes += bytes;
}

void counters_note_argument(struct device_counters *counters, uint64_t buffer, enum kernel kernel) {
    struct followed_buffer *followed = follow(counters, buffer);
    if (!followed)
        return;
    counters->kernels[kernel].bytes_uploaded += followed->unclaimed_bytes;
    followed->unclaimed_bytes = 0;
    followed->last_kernel = kernel;
}

void counters_add_download(struct device_counters *counters, uint64_t buffer, size_t bytes) {
    counters->bytes_downloaded += bytes;
    const struct followed_buffer *followed = follow(counters, buffer);
    if (followed && followed->last_kernel < KERNEL_COUNT)
        counters->kernels[followed->last_kernel].bytes_downloaded += bytes;
}

void counters_forget(struct device_counters *counters, uint64_t buffer) {
    struct followed_buffer *followed = follow(counters, buffer);
    if (followed)
        *followed = counters->followed[--counters->followed_count];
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
    cJSON_AddNumberToObject(item, "bytes_uploaded", (double)own->bytes_uploaded);
    cJSON_AddNumberToObject(item, "bytes_downloaded", (double)own->bytes_downloaded);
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
