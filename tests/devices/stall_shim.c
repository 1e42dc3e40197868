/* Preloaded, it puts a kernel that never ends before the first launch of the kernel that
 * $STALL_KERNEL names, after $STALL_SPARING launches of it. It says "stalled" on standard error. */
#include "device/opencl/api.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REAL(name) ((__typeof__(name) *)dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), #name))

static bool is_due(cl_kernel kernel) {
    static long launches;
    const char *wanted = getenv("STALL_KERNEL"), *sparing = getenv("STALL_SPARING");
    char name[64] = "";
    REAL(clGetKernelInfo)(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    if (!wanted || strcmp(name, wanted) != 0)
        return false;
    return launches++ == (sparing ? strtol(sparing, NULL, 10) : 0);
}

static void stall(cl_command_queue queue) {
    const char *source = "kernel void spin(volatile global int *go) { while (*go) go[1]++; }";
    cl_int go[2] = {1, 0};
    size_t one = 1;
    cl_context context = NULL;
    REAL(clGetCommandQueueInfo)(queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &context, NULL);
    cl_program program = REAL(clCreateProgramWithSource)(context, 1, &source, NULL, NULL);
    REAL(clBuildProgram)(program, 0, NULL, "", NULL, NULL);
    cl_kernel spin = REAL(clCreateKernel)(program, "spin", NULL);
    cl_mem flag = REAL(clCreateBuffer)(context, CL_MEM_COPY_HOST_PTR, sizeof go, go, NULL);
    REAL(clSetKernelArg)(spin, 0, sizeof(cl_mem), &flag);
    if (REAL(clEnqueueNDRangeKernel)(queue, spin, 1, NULL, &one, &one, 0, NULL, NULL))
        abort();
    fputs("stalled\n", stderr);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
__attribute__((visibility("default"))) cl_int
clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                       const size_t *offset, const size_t *items, const size_t *group,
                       cl_uint count, const cl_event *after, cl_event *event) {
    if (is_due(kernel))
        stall(queue);
    return REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, items, group, count,
                                        after, event);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
