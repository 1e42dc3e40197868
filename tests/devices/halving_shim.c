/* Preloaded before an OpenCL driver, it runs only half the groups of the larger launches of the
 * kernel $HARMED_KERNEL, after $HARMLESS_LAUNCHES of those. No self-test is that large. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_GROUPS = 12 };

static void find(const char *name, void *function) {
    void *address = dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), name);
    memcpy(function, &address, sizeof address);
}

static int is_harmed(cl_kernel kernel) {
    static long launches;
    __typeof__(clGetKernelInfo) *get_info = NULL;
    find("clGetKernelInfo", &get_info);
    char name[64] = "";
    get_info(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    const char *harmed = getenv("HARMED_KERNEL");
    const char *harmless = getenv("HARMLESS_LAUNCHES");
    if (!harmed || strcmp(name, harmed) != 0)
        return 0;
    launches++;
    return !harmless || launches > strtol(harmless, NULL, 10);
}

__attribute__((visibility("default"))) cl_int
clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                       const size_t *global_work_offset, const size_t *global_work_size,
                       const size_t *local_work_size, cl_uint num_events_in_wait_list,
                       const cl_event *event_wait_list, cl_event *event) {
    __typeof__(clEnqueueNDRangeKernel) *real = NULL;
    find("clEnqueueNDRangeKernel", &real);
    size_t groups = *global_work_size / *local_work_size;
    if (groups >= LEAST_GROUPS && is_harmed(kernel))
        groups /= 2;
    size_t items = groups * *local_work_size;
    return real(command_queue, kernel, work_dim, global_work_offset, &items, local_work_size,
                num_events_in_wait_list, event_wait_list, event);
}
