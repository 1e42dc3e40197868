#include "exact/baselines/sz2022/offload.h"

#include "base/util.h"

enum { BATCH_DIVISOR = 4 }; /* of the free memory: the most that all threads' batches may take */

bool offload_open(struct offload *offload, size_t capacity) {
    struct budget *budget = offload->search->budget;
    size_t each = row_bytes(offload->limbs) + sizeof(struct leaf);
    size_t room = budget_left(budget) / BATCH_DIVISOR / pool_threads(offload->search->pool);
    capacity = offload->capacity = MIN(capacity, room / each);
    offload->sets = budget_alloc(budget, capacity * offload->limbs, sizeof *offload->sets);
    offload->tags = budget_alloc(budget, capacity, sizeof *offload->tags);
    offload->marks = budget_alloc(budget, capacity, sizeof *offload->marks);
    offload->leaves = budget_alloc(budget, capacity / 2, sizeof *offload->leaves);
    offload->origins = budget_alloc(budget, capacity / 2, sizeof(const uint64_t *));
    return capacity >= 4 && offload->sets && offload->tags && offload->marks && offload->leaves &&
           offload->origins;
}

void offload_close(struct offload *offload) {
    void *blocks[] = {offload->sets, offload->tags, offload->marks, offload->leaves,
                      offload->origins};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        budget_free(offload->search->budget, blocks[i]);
}

/* A device needs sets without their tags. Returns the first of the copies. */
static const uint64_t *pack(struct offload *offload, const uint64_t *rows, size_t count,
                            uint64_t flip) {
    size_t limbs = offload->limbs;
    uint64_t *packed = offload->sets + offload->used * limbs;
    for (size_t i = 0; i < count; i++)
        for (size_t w = 0; w < limbs; w++)
            packed[i * limbs + w] = rows[i * (limbs + 1) + w] ^ flip;
    offload->used += count;
    return packed;
}

bool offload_add(struct offload *offload, const uint64_t *a, size_t a_count, const uint64_t *b,
                 const uint64_t *b_end) {
    size_t limbs = offload->limbs;
    while (b != b_end) {
        if (offload->used + a_count >= offload->capacity && !offload_flush(offload))
            return false;
        offload->origins[offload->leaf_count] = a;
        struct leaf *leaf = &offload->leaves[offload->leaf_count++];
        leaf->a = pack(offload, a, a_count, offload->flip);
        leaf->a_count = a_count;
        leaf->b_count = MIN((size_t)(b_end - b) / (limbs + 1), offload->capacity - offload->used);
        leaf->marks = memset(offload->marks + offload->used, 0, leaf->b_count);
        for (size_t i = 0; i < leaf->b_count; i++)
            offload->tags[offload->used + i] = (uint32_t)b[i * (limbs + 1) + limbs];
        leaf->b = pack(offload, b, leaf->b_count, 0);
        b += leaf->b_count * (limbs + 1);
    }
    return true;
}

/* A device says that there is a subset, but not which. */
static const uint64_t *find_subset(const struct offload *offload, size_t leaf, size_t superset) {
    size_t limbs = offload->limbs;
    const uint64_t *whole = offload->leaves[leaf].b + superset * limbs;
    for (size_t i = 0; i < offload->leaves[leaf].a_count; i++) {
        const uint64_t *part = offload->origins[leaf] + i * (limbs + 1);
        if (row_within(part, offload->flip, whole, limbs))
            return part;
    }
    return NULL;
}

bool offload_flush(struct offload *offload) {
    struct leaves batch = {offload->leaves, offload->leaf_count, offload->limbs, offload->proper,
                           0};
    if (offload->needs_subset) /* a meeting, which must not be missed */
        batch.plants = audit_tuned(offload->search, AUDIT_DEVICE_CHECKS);
    offload->used = offload->leaf_count = 0;
    if (search_stopped(offload->search) ||
        (batch.count && !leaves_mark(offload->search, offload->worker, &batch)))
        return false;
    for (size_t i = 0; i < batch.count; i++) {
        const struct leaf *leaf = &batch.items[i];
        const uint32_t *tags = offload->tags + (leaf->marks - offload->marks);
        for (size_t j = 0; j < leaf->b_count; j++) {
            if (!leaf->marks[j])
                continue;
            const uint64_t *subset = offload->needs_subset ? find_subset(offload, i, j) : NULL;
            if (offload->needs_subset && !subset)
                return false;
            offload->found(offload->context, subset, tags[j]);
        }
    }
    return true;
}
