#include "device/opencl/program.h"

#include "base/error.h"
#include "base/util.h"
#include "device/cache.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The dialect and every body as one text, embedded by the build. */
extern const unsigned char opencl_source[];

enum { LOCAL_ALIGNMENT = 16 };

static uint64_t key_of(const struct device_info *info, const char *options) {
    const char *parts[] = {info->platform,
                           info->vendor,
                           info->name,
                           info->version,
                           options,
                           info->driver_version,
                           (const char *)opencl_source};
    uint64_t key = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        key = cache_hash(key, parts[i], strlen(parts[i]));
    return key;
}

static synchro_code find_kernel(const struct opencl_target *target, struct opencl_program *program,
                                enum kernel which, synchro_error *error) {
    const struct opencl_api *api = &target->api;
    const struct device_info *info = target->info;
    struct kernel_limits *limits = &program->limits[which];
    cl_int status = CL_SUCCESS;
    cl_kernel kernel = api->clCreateKernel(program->program, kernel_table[which].name, &status);
    program->kernels[which] = kernel;
    cl_ulong used = 0; /* asked before any argument is set, since those would count */
    if (opencl_check(status, "clCreateKernel", error) ||
        OPENCL_CALL(api, error, clGetKernelWorkGroupInfo, kernel, info->handle,
                    CL_KERNEL_WORK_GROUP_SIZE, sizeof(size_t), &limits->largest_group, NULL) ||
        OPENCL_CALL(api, error, clGetKernelWorkGroupInfo, kernel, info->handle,
                    CL_KERNEL_PREFERRED_WORK_GROUP_SIZE_MULTIPLE, sizeof(size_t),
                    &limits->group_multiple, NULL) ||
        OPENCL_CALL(api, error, clGetKernelWorkGroupInfo, kernel, info->handle,
                    CL_KERNEL_LOCAL_MEM_SIZE, sizeof used, &used, NULL))
        return SYNCHRO_ERROR_DEVICE;
    limits->largest_group = MIN(limits->largest_group, info->largest_group);
    limits->local_memory = info->local_memory - (size_t)MIN(used, info->local_memory);
    limits->local_memory -= limits->local_memory % LOCAL_ALIGNMENT;
    return SYNCHRO_OK;
}

static synchro_code fail_with_log(const struct opencl_target *target, cl_program program,
                                  cl_int status, synchro_error *error) {
    const struct opencl_api *api = &target->api;
    cl_device_id device = target->info->handle;
    size_t size = 0;
    api->clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        api->clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    synchro_error cause;
    opencl_check(status, "clBuildProgram", &cause);
    error_set(error, SYNCHRO_ERROR_DEVICE, "%s: %s", cause.message, log ? log : "");
    free(log);
    return SYNCHRO_ERROR_DEVICE;
}

/* Builds the program that was just created, and empties it if that fails. */
static synchro_code finish(const struct opencl_target *target, const char *options,
                           struct opencl_program *program, synchro_error *error) {
    cl_device_id device = target->info->handle;
    cl_int status = target->api.clBuildProgram(program->program, 1, &device, options, NULL, NULL);
    synchro_code code =
        status ? fail_with_log(target, program->program, status, error) : SYNCHRO_OK;
    for (enum kernel kernel = 0; !code && kernel < KERNEL_COUNT; kernel++)
        code = find_kernel(target, program, kernel, error);
    if (code)
        opencl_program_release(target, program);
    return code;
}

static bool restore(const struct opencl_target *target, uint64_t key, const char *options,
                    struct opencl_program *program) {
    size_t size = 0;
    unsigned char *binary = cache_read(key, &size);
    if (!binary)
        return false;
    cl_device_id device = target->info->handle;
    program->program = target->api.clCreateProgramWithBinary(
        target->context, 1, &device, &size, &(const unsigned char *){binary}, NULL, NULL);
    free(binary);
    return program->program && !finish(target, options, program, NULL);
}

static void save(const struct opencl_api *api, uint64_t key, cl_program program) {
    size_t size = 0;
    if (api->clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) || !size)
        return;
    unsigned char *binary = malloc(size);
    if (binary &&
        !api->clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL))
        cache_write(key, binary, size);
    free(binary);
}

synchro_code opencl_program_build(const struct opencl_target *target, uint32_t u32s,
                                  struct opencl_program *program, synchro_error *error) {
    /* Without -w some drivers print their warnings, and the library must not print. */
    char options[64];
    snprintf(options, sizeof options, "-cl-std=CL1.2 -w -D FIXED_U32S=%u -D SOLO=%d", u32s,
             runs_solo(target->info));
    uint64_t key = key_of(target->info, options);
    if (restore(target, key, options, program))
        return SYNCHRO_OK;
    const char *source = (const char *)opencl_source;
    cl_int status = CL_SUCCESS;
    program->program =
        target->api.clCreateProgramWithSource(target->context, 1, &source, NULL, &status);
    if (opencl_check(status, "clCreateProgramWithSource", error) ||
        finish(target, options, program, error))
        return SYNCHRO_ERROR_DEVICE;
    /* PoCL has a cache of its own, and compiles every kernel a second time to give a binary. */
    const char *folder = getenv("SYNCHRO_CACHE_DIR");
    if (!strstr(target->info->platform, "Portable Computing Language") || (folder && *folder))
        save(&target->api, key, program->program);
    return SYNCHRO_OK;
}

void opencl_program_release(const struct opencl_target *target, struct opencl_program *program) {
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (program->kernels[kernel])
            target->api.clReleaseKernel(program->kernels[kernel]);
    if (program->program)
        target->api.clReleaseProgram(program->program);
    *program = (struct opencl_program){0};
}
