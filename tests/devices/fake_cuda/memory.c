/* Device memory. An address on the device is the same address on the host. */
#include "fake.h"

#include "base/util.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { POISON = 0xa5 };

struct allocation {
    struct object object;
    char *start;
    size_t bytes;
};

static size_t in_use;

static size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

static size_t padded(size_t bytes, size_t unit) {
    return ceil_div(bytes, unit) * unit;
}

char *guarded_new(size_t bytes) {
    size_t page = page_size(), inner = padded(bytes, page);
    char *base = mmap(NULL, inner + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(base != MAP_FAILED && !mprotect(base + page, inner, PROT_READ | PROT_WRITE));
    memset(base + page, POISON, inner);
    return base + page + inner - padded(bytes, sizeof(u32));
}

void guarded_free(char *start, size_t bytes) {
    size_t page = page_size();
    char *first = start - (uintptr_t)start % page;
    for (const char *before = first; before < start; before++)
        REQUIRE((unsigned char)*before == POISON);
    munmap(first - page, padded(bytes, page) + 2 * page);
}

static const struct allocation *allocation_at(CUdeviceptr address) {
    const struct allocation *found = NULL;
    for (const struct object *object = objects(); object && !found; object = object->next) {
        const struct allocation *each = (const struct allocation *)object;
        if (object->kind == OBJECT_MEMORY && address - (uintptr_t)each->start < each->bytes)
            found = each;
    }
    REQUIRE(found);
    return found;
}

char *memory_at(CUdeviceptr address, size_t bytes) {
    const struct allocation *allocation = allocation_at(address);
    size_t offset = address - (uintptr_t)allocation->start;
    REQUIRE(bytes <= allocation->bytes - offset);
    return allocation->start + offset;
}

static void destroy(struct object *object) {
    struct allocation *allocation = (struct allocation *)object;
    guarded_free(allocation->start, allocation->bytes);
    in_use -= allocation->bytes;
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
    API_CALL;
    (void)objects(); /* requires a context */
    *total = (size_t)fake_cuda.memory;
    size_t ours = fake_cuda.hides_shortage ? *total : MIN(*total, (size_t)fake_cuda.free_memory);
    *free = ours - MIN(ours, in_use);
    return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *dptr, size_t bytesize) {
    API_CALL;
    REQUIRE(bytesize > 0);
    if (in_use + bytesize > (size_t)MIN(fake_cuda.free_memory, fake_cuda.memory))
        return CUDA_ERROR_OUT_OF_MEMORY;
    struct allocation *allocation = object_new(OBJECT_MEMORY, sizeof *allocation);
    allocation->object.destroy = destroy;
    allocation->start = guarded_new(bytesize);
    allocation->bytes = bytesize;
    in_use += bytesize;
    *dptr = (uintptr_t)allocation->start;
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr dptr) {
    API_CALL;
    const struct allocation *allocation = allocation_at(dptr);
    REQUIRE(dptr == (uintptr_t)allocation->start);
    streams_drain();
    object_free(allocation, OBJECT_MEMORY);
    return CUDA_SUCCESS;
}

bool is_pinned(const void *start, size_t bytes) {
    for (const struct object *object = objects(); object; object = object->next) {
        if (object->kind != OBJECT_PINNED)
            continue;
        const struct allocation *each = (const struct allocation *)object;
        size_t offset = (uintptr_t)start - (uintptr_t)each->start;
        if (offset < each->bytes)
            return bytes <= each->bytes - offset;
    }
    return false;
}

static void unmap(struct object *object) {
    struct allocation *allocation = (struct allocation *)object;
    munmap(allocation->start, allocation->bytes);
}

CUresult cuMemAllocHost(void **pp, size_t bytesize) {
    API_CALL;
    *pp = mmap(NULL, bytesize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(*pp != MAP_FAILED);
    struct allocation *allocation = object_new(OBJECT_PINNED, sizeof *allocation);
    allocation->object.destroy = unmap;
    allocation->start = *pp;
    allocation->bytes = bytesize;
    return CUDA_SUCCESS;
}

CUresult cuMemFreeHost(void *p) {
    API_CALL;
    const struct object *object = objects();
    while (object && (object->kind != OBJECT_PINNED || ((struct allocation *)object)->start != p))
        object = object->next;
    streams_drain();
    object_free(object, OBJECT_PINNED);
    return CUDA_SUCCESS;
}
