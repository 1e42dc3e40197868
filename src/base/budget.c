#include "base/budget.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Mapped blocks cost system calls, but malloc would keep freed ones resident. The sanitizers check
 * bounds only in blocks from malloc. */
static bool is_mapped(size_t bytes) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    (void)bytes;
    return false;
#else
    return bytes >= (size_t)128 << 10;
#endif
}

void budget_init(struct budget *budget, size_t limit) {
    budget->limit = limit;
    atomic_init(&budget->used, 0);
    atomic_init(&budget->peak, 0);
}

size_t budget_left(const struct budget *budget) {
    return budget->limit - atomic_load(&budget->used);
}

bool budget_charge(struct budget *budget, size_t bytes) {
    size_t used = atomic_load(&budget->used);
    do {
        if (bytes > budget->limit - used)
            return false;
    } while (!atomic_compare_exchange_weak(&budget->used, &used, used + bytes));
    size_t peak = atomic_load(&budget->peak);
    while (peak < used + bytes && !atomic_compare_exchange_weak(&budget->peak, &peak, used + bytes))
        continue;
    return true;
}

void budget_refund(struct budget *budget, size_t bytes) {
    atomic_fetch_sub(&budget->used, bytes);
}

/* The size with its header, or 0 on overflow. */
static size_t gross_size(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return 0;
    return bytes + BUDGET_HEADER;
}

struct block_header {
    size_t bytes;
    void *allocation; /* what malloc gave, unless the block is mapped */
};

static struct block_header *header_of(void *block) {
    return (struct block_header *)((char *)block - BUDGET_HEADER);
}

static void *finish(struct block_header *header, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (is_mapped(bytes) && bytes >= (size_t)2 * HUGE_PAGE)
        madvise(header, bytes, MADV_HUGEPAGE);
#endif
    header->bytes = bytes;
    return (char *)header + BUDGET_HEADER;
}

static struct block_header *map_block(size_t bytes) {
    void *base = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return base == MAP_FAILED ? NULL : base;
}

/* Aligning by hand keeps to malloc's cache for each thread, which posix_memalign passes by. The
 * slack would hide an overrun from AddressSanitizer. */
static struct block_header *allocate_block(size_t bytes) {
    void *allocation = NULL;
#ifdef __SANITIZE_ADDRESS__
    if (posix_memalign(&allocation, BUDGET_HEADER, bytes))
        return NULL;
#else
    allocation = malloc(bytes + BUDGET_HEADER - 1);
    if (!allocation)
        return NULL;
#endif
    size_t slack = -(uintptr_t)allocation % BUDGET_HEADER;
    struct block_header *header = memset((char *)allocation + slack, 0, bytes);
    header->allocation = allocation;
    return header;
}

void *budget_alloc(struct budget *budget, size_t count, size_t size) {
    size_t bytes = gross_size(count, size);
    if (!bytes || !budget_charge(budget, bytes))
        return NULL;
    struct block_header *header = is_mapped(bytes) ? map_block(bytes) : allocate_block(bytes);
    if (header)
        return finish(header, bytes);
    budget_refund(budget, bytes);
    return NULL;
}

void *budget_resize(struct budget *budget, void *block, size_t count, size_t size) {
    if (!block)
        return budget_alloc(budget, count, size);
    size_t old = header_of(block)->bytes, bytes = gross_size(count, size);
    if (!bytes)
        return NULL;
#ifdef MREMAP_MAYMOVE
    if (is_mapped(old) && is_mapped(bytes)) {
        if (bytes > old && !budget_charge(budget, bytes - old))
            return NULL;
        void *base = mremap(header_of(block), old, bytes, MREMAP_MAYMOVE);
        budget_refund(budget, MAX(old, bytes) - (base == MAP_FAILED ? old : bytes));
        return base == MAP_FAILED ? NULL : finish(base, bytes);
    }
#endif
    void *moved = budget_alloc(budget, count, size);
    if (moved) {
        memcpy(moved, block, MIN(old, bytes) - BUDGET_HEADER);
        budget_free(budget, block);
    }
    return moved;
}

void budget_free(struct budget *budget, void *block) {
    if (!block)
        return;
    size_t bytes = header_of(block)->bytes;
    if (is_mapped(bytes))
        munmap(header_of(block), bytes);
    else
        free(header_of(block)->allocation);
    budget_refund(budget, bytes);
}
