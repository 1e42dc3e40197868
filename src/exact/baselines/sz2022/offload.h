/* Gathers the brute-force leaves of MarkSupersets into batches for a device. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_OFFLOAD_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_OFFLOAD_H

#include "device/leaves.h"
#include "exact/baselines/rows.h"

/* `subset` is a row of a leaf's A, and `tag` is that of a superset in its B. */
typedef void (*offload_found)(void *context, const uint64_t *subset, size_t tag);

/* The caller fills the first group of fields, and zeroes the rest. */
struct offload {
    struct search *search;
    unsigned worker;
    size_t limbs;
    uint64_t flip; /* applied to A; B comes complemented already */
    bool proper;
    bool needs_subset; /* otherwise `found` gets NULL for it */
    offload_found found;
    void *context;

    size_t capacity, used; /* in sets, of A and B alike */
    uint64_t *sets;
    uint32_t *tags;
    bool *marks;
    struct leaf *leaves;
    const uint64_t **origins; /* each leaf's A, as it was given */
    size_t leaf_count;
};

/* Makes room for up to `capacity` sets. False if there is too little; close it in either case. */
bool offload_open(struct offload *offload, size_t capacity);
void offload_close(struct offload *offload);

/* These two return false if no device took a batch or the search stopped; what they reported until
 * then holds. A leaf's A has at most half the capacity. Its B may be changed after the call. */
bool offload_add(struct offload *offload, const uint64_t *a, size_t a_count, const uint64_t *b,
                 const uint64_t *b_end);
bool offload_flush(struct offload *offload);

#endif
