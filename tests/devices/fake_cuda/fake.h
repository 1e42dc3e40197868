/* What the files of the double share. One lock covers all of it. */
#ifndef SYNCHRO_TESTS_FAKE_CUDA_FAKE_H
#define SYNCHRO_TESTS_FAKE_CUDA_FAKE_H

#include "device/driver.h"

#pragma GCC visibility push(default)
#include "support/fake_cuda.h"

#include <cuda.h>

extern struct fake_cuda fake_cuda;
#pragma GCC visibility pop

#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "fake CUDA: %s requires %s\n", __func__, #condition), abort()))

/* Starts an API call: takes the lock until the function returns, and may inject a failure. */
#define API_CALL                                                                                   \
    __attribute__((cleanup(call_end))) CUresult injected = call_begin();                           \
    if (injected)                                                                                  \
    return injected

CUresult call_begin(void);
void call_end(const CUresult *result);

/* Every handle points to one of these, at the start of a larger structure. */
enum object_kind { OBJECT_MODULE, OBJECT_STREAM, OBJECT_EVENT, OBJECT_MEMORY, OBJECT_PINNED };

struct object {
    struct object *next;
    enum object_kind kind;
    void (*destroy)(struct object *object); /* may be NULL */
};

/* These work in the calling thread's current context, and require that it has one. */
void *object_new(enum object_kind kind, size_t size);
void *object_check(const void *handle, enum object_kind kind);
void object_free(const void *handle, enum object_kind kind);
struct object *objects(void);

/* Poisoned memory that ends at a page that faults. Freeing it checks the bytes before it. */
char *guarded_new(size_t bytes);
void guarded_free(char *start, size_t bytes);
/* The host's address for a range, which must lie inside one allocation. */
char *memory_at(CUdeviceptr address, size_t bytes);
/* Whether a range of host memory lies inside one page-locked allocation. */
bool is_pinned(const void *start, size_t bytes);
/* Runs all that is queued, as the calls do that wait for the whole context. */
void streams_drain(void);

struct CUfunc_st {
    const char *name;
    void (*run)(const union driver_argument *arguments);
    enum parameter parameters[KERNEL_MOST_PARAMETERS + 1];
};

extern struct CUfunc_st functions[KERNEL_COUNT];

void grid_run(CUfunction function, const struct launch *shape,
              const union driver_argument *arguments);

#endif
