#include "base/error.h"
#include "base/util.h"
#include "device/opencl/api.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PLATFORMS = 32, MOST_DEVICES = 32, LONGEST_TEXT = 16384, MOST_DIMENSIONS = 16 };

/* From cl_khr_pci_bus_info, cl_nv_device_attribute_query and cl_amd_device_attribute_query. Not
 * every release of the headers has them. */
enum {
    PCI_BUS_INFO_KHR = 0x410F,
    PCI_BUS_NV = 0x4008,
    PCI_SLOT_NV = 0x4009,
    PCI_DOMAIN_NV = 0x400A,
    TOPOLOGY_AMD = 0x4037,
    TOPOLOGY_IS_PCI_AMD = 1,
};

struct queried_device {
    const struct opencl_api *api;
    cl_device_id device;
};

static bool query(struct queried_device probe, cl_device_info name, void *value, size_t size) {
    return probe.api->clGetDeviceInfo(probe.device, name, size, value, NULL) == CL_SUCCESS;
}

static bool query_flag(struct queried_device probe, cl_device_info name) {
    cl_bool flag = CL_FALSE;
    return query(probe, name, &flag, sizeof flag) && flag;
}

static void query_text(struct queried_device probe, cl_device_info name, char text[DEVICE_TEXT]) {
    char whole[LONGEST_TEXT] = "";
    query(probe, name, whole, sizeof whole - 1);
    snprintf(text, DEVICE_TEXT, "%.*s", DEVICE_TEXT - 1, whole + strspn(whole, " "));
}

static struct pci_address query_pci(struct queried_device probe) {
    char extensions[LONGEST_TEXT] = "";
    query(probe, CL_DEVICE_EXTENSIONS, extensions, sizeof extensions - 1);
    cl_uint khr[4], domain = 0, bus = 0, slot = 0;
    if (strstr(extensions, "cl_khr_pci_bus_info") &&
        query(probe, PCI_BUS_INFO_KHR, khr, sizeof khr))
        return (struct pci_address){true, khr[0], khr[1], khr[2], khr[3]};
    if (strstr(extensions, "cl_nv_device_attribute_query") &&
        query(probe, PCI_BUS_NV, &bus, sizeof bus) &&
        query(probe, PCI_SLOT_NV, &slot, sizeof slot)) {
        query(probe, PCI_DOMAIN_NV, &domain, sizeof domain); /* older drivers lack it */
        return (struct pci_address){true, domain, bus, slot >> 3, slot & 7};
    }
    struct {
        cl_uint type;
        cl_uchar unused[17], bus, slot, function;
    } amd;
    if (strstr(extensions, "cl_amd_device_attribute_query") &&
        query(probe, TOPOLOGY_AMD, &amd, sizeof amd) && amd.type == TOPOLOGY_IS_PCI_AMD)
        return (struct pci_address){true, 0, amd.bus, amd.slot, amd.function};
    return (struct pci_address){0};
}

static bool query_limits(struct queried_device probe, struct device_info *info) {
    cl_ulong memory = 0, buffer = 0, local = 0;
    cl_uint units = 0;
    size_t group = 0, extents[MOST_DIMENSIONS] = {0};
    bool known = query(probe, CL_DEVICE_GLOBAL_MEM_SIZE, &memory, sizeof memory) &&
                 query(probe, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &buffer, sizeof buffer) &&
                 query(probe, CL_DEVICE_LOCAL_MEM_SIZE, &local, sizeof local) &&
                 query(probe, CL_DEVICE_MAX_COMPUTE_UNITS, &units, sizeof units) &&
                 query(probe, CL_DEVICE_MAX_WORK_GROUP_SIZE, &group, sizeof group) &&
                 query(probe, CL_DEVICE_MAX_WORK_ITEM_SIZES, extents, sizeof extents);
    info->memory = memory;
    info->largest_buffer = buffer;
    info->local_memory = (size_t)local;
    info->compute_units = units;
    info->largest_group = MIN(group, extents[0]);
    return known;
}

/* Versions read "OpenCL 1.2 ..." and "OpenCL C 1.2 ...". */
static bool at_least_1_2(const char *version) {
    char *rest = NULL;
    long major = strtol(version + strcspn(version, "0123456789"), &rest, 10);
    return major > 1 || (major == 1 && *rest == '.' && strtol(rest + 1, NULL, 10) >= 2);
}

static const char *why_unusable(struct queried_device probe, const struct device_info *info) {
    char language[DEVICE_TEXT];
    query_text(probe, CL_DEVICE_OPENCL_C_VERSION, language);
    if (!query_flag(probe, CL_DEVICE_AVAILABLE))
        return "its driver reports it as not available";
    if (!at_least_1_2(info->version) || !at_least_1_2(language))
        return "it has no OpenCL 1.2";
    if (!query_flag(probe, CL_DEVICE_COMPILER_AVAILABLE))
        return "its driver has no compiler";
    if (!query_flag(probe, CL_DEVICE_ENDIAN_LITTLE) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        return "the kernels need a little-endian device and host";
    return "";
}

static void describe(struct queried_device probe, struct device_info *info) {
    cl_device_type type = 0;
    query(probe, CL_DEVICE_TYPE, &type, sizeof type);
    /* An emulator may claim every type at once. */
    info->kind = type & CL_DEVICE_TYPE_CPU   ? DEVICE_CPU
                 : type & CL_DEVICE_TYPE_GPU ? DEVICE_GPU
                                             : DEVICE_OTHER;
    info->handle = probe.device;
    query_text(probe, CL_DEVICE_NAME, info->name);
    query_text(probe, CL_DEVICE_VENDOR, info->vendor);
    query_text(probe, CL_DEVICE_VERSION, info->version);
    query_text(probe, CL_DRIVER_VERSION, info->driver_version);
    info->shares_memory =
        info->kind == DEVICE_CPU || query_flag(probe, CL_DEVICE_HOST_UNIFIED_MEMORY);
    info->pci = query_pci(probe);
    snprintf(info->unusable, sizeof info->unusable, "%s",
             query_limits(probe, info) ? why_unusable(probe, info)
                                       : "its driver does not report its limits");
}

/* Appends to `why`, which may have to explain several platforms. */
static void note_empty(synchro_error *why, const char *platform, cl_int status) {
    synchro_error cause = {.message = "no device"};
    if (status != CL_DEVICE_NOT_FOUND)
        opencl_check(status, "clGetDeviceIDs", &cause);
    size_t used = strlen(why->message);
    why->code = SYNCHRO_ERROR_DEVICE;
    snprintf(why->message + used, sizeof why->message - used, "%splatform %.100s: %.100s%s",
             used ? "; " : "", platform, cause.message,
             strcasestr(platform, "rusticl")
                 ? " (it lists devices only with RUSTICL_ENABLE set, such as to radeonsi or iris)"
                 : "");
}

size_t opencl_enumerate(struct device_info *infos, size_t room, synchro_error *why) {
    struct opencl_api api;
    if (opencl_api_load(&api, why))
        return 0;
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint platform_count = 0;
    if (api.clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count) || !platform_count) {
        error_set(why, SYNCHRO_ERROR_DEVICE,
                  "no OpenCL platform was found; install the OpenCL driver of your GPU");
        return 0;
    }
    size_t count = 0;
    for (cl_uint p = 0; p < MIN(platform_count, MOST_PLATFORMS); p++) {
        char name[DEVICE_TEXT] = "";
        api.clGetPlatformInfo(platforms[p], CL_PLATFORM_NAME, sizeof name - 1, name, NULL);
        cl_device_id devices[MOST_DEVICES];
        cl_uint found = 0;
        cl_int status =
            api.clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MOST_DEVICES, devices, &found);
        if (status || !found) {
            note_empty(why, name, status);
            continue;
        }
        for (cl_uint d = 0; d < MIN(found, MOST_DEVICES) && count < room; d++, count++) {
            memcpy(infos[count].platform, name, sizeof name);
            describe((struct queried_device){&api, devices[d]}, &infos[count]);
        }
    }
    return count;
}
