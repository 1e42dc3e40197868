#include "exact/baselines/order.h"

#include "base/util.h"

enum {
    INSERTION_ROWS = 8,   /* shorter ranges are sorted by insertion */
    PARALLEL_ROWS = 4096, /* shorter ranges are not worth a task of their own */
    MOST_TASKS = 128,
};

/* Rows that agree on their first `limb` limbs. */
struct range {
    uint64_t *first;
    size_t count, limb;
};

/* Moves the rows whose key is at most `top` to the front, without branches, and counts them. */
KERNEL size_t partition(struct range range, uint64_t top, struct pace *pace, size_t limbs) {
    size_t low = 0;
    for (size_t done = 0; done < range.count;) {
        size_t block = MIN(range.count - done, 1024);
        for (size_t end = done + block; done < end; done++) {
            uint64_t *row = range.first + done * (limbs + 1);
            bool is_low = row[range.limb] <= top;
            row_swap(row, range.first + low * (limbs + 1), limbs);
            low += is_low;
        }
        if (pace_stopped(pace, block * limbs))
            break;
    }
    return low;
}

/* One step of a multikey quicksort: `range` keeps the smaller part and the other is returned. */
KERNEL struct range split(struct range *range, struct pace *pace, size_t limbs) {
    uint64_t random = range->count, keys[3];
    for (size_t i = 0; i < 3; i++) {
        size_t index = (random_next(&random) >> 32) * range->count >> 32;
        keys[i] = range->first[index * (limbs + 1) + range->limb];
    }
    uint64_t pivot = MAX(MIN(keys[0], keys[1]), MIN(MAX(keys[0], keys[1]), keys[2]));
    struct range low = *range, high = *range;
    low.count = pivot ? partition(*range, pivot - 1, pace, limbs) : 0;
    if (!low.count) {
        low.count = partition(*range, pivot, pace, limbs);
        low.limb++;
    }
    high.first += low.count * (limbs + 1);
    high.count -= low.count;
    if (low.limb == limbs)
        low.count = 0;
    *range = low.count < high.count ? low : high;
    return low.count < high.count ? high : low;
}

KERNEL void quicksort(struct range range, struct pace *pace, size_t limbs) {
    struct range stack[64];
    size_t stride = limbs + 1, height = 0;
    for (stack[height++] = range; height && !pace_stopped(pace, limbs);) {
        range = stack[--height];
        while (range.count > INSERTION_ROWS)
            stack[height++] = split(&range, pace, limbs);
        for (size_t i = 1; i < range.count; i++)
            for (uint64_t *row = range.first + i * stride;
                 row != range.first && row_before(row, row - stride, limbs); row -= stride)
                row_swap(row, row - stride, limbs);
    }
}

struct sorting {
    struct search *search;
    size_t limbs;
    struct range ranges[MOST_TASKS];
};

CLONED void sort_range(void *context, size_t index, unsigned worker) {
    (void)worker;
    struct sorting *sorting = context;
    struct pace pace = {sorting->search, 0};
    BY_WIDTH(sorting->limbs, quicksort, sorting->ranges[index], &pace);
}

void rows_sort(const struct rows *rows, struct search *search, struct pool *pool) {
    struct sorting sorting;
    sorting.search = search;
    sorting.limbs = rows->limbs;
    sorting.ranges[0] = (struct range){rows->data, rows->count, 0};
    if (!pool || pool_threads(pool) == 1) {
        sort_range(&sorting, 0, 0);
        return;
    }
    struct pace pace = {search, 0};
    size_t tasks = 1, fair = MAX(PARALLEL_ROWS, rows->count / 2 / pool_threads(pool));
    for (size_t i = 0; i < tasks; i++)
        while (tasks < MOST_TASKS && sorting.ranges[i].count > fair)
            sorting.ranges[tasks++] = split(&sorting.ranges[i], &pace, rows->limbs);
    pool_for(pool, tasks, sort_range, &sorting);
}

void rows_mark_duplicates(const struct rows *rows, struct search *search) {
    struct pace pace = {search, 0};
    size_t limbs = rows->limbs;
    for (size_t i = 1; i < rows->count && !pace_stopped(&pace, limbs); i++)
        if (row_difference(rows_at(rows, i - 1), rows_at(rows, i), limbs) == 64 * limbs)
            rows_at(rows, i)[limbs] = TAG_DELETED;
}

void rows_merge(struct rows *rows, const struct rows *more, struct search *search) {
    struct pace pace = {search, 0};
    size_t limbs = rows->limbs, own = rows->count, other = more->count;
    rows->count += other;
    while (other && !pace_stopped(&pace, limbs)) {
        uint64_t *to = rows_at(rows, own + other - 1);
        if (own && row_before(rows_at(more, other - 1), rows_at(rows, own - 1), limbs))
            row_copy(to, rows_at(rows, --own), limbs);
        else
            row_copy(to, rows_at(more, --other), limbs);
    }
}

KERNEL size_t size_rank(const uint64_t *row, uint32_t states, bool descending, size_t limbs) {
    return descending ? states - row_size(row, limbs) : row_size(row, limbs);
}

/* Each swap puts one row in its place. A round does not wait for the row that comes back, so its
 * memory accesses overlap; the next round sees to that row. */
KERNEL void distribute(const struct rows *rows, uint32_t states, bool descending, size_t *starts,
                       struct pace *pace, size_t limbs) {
    size_t *unplaced = starts + states + 2, stride = limbs + 1;
    memset(starts, 0, (states + 2) * sizeof *starts);
    for (size_t i = 0; i < rows->count && !pace_stopped(pace, limbs); i++)
        starts[size_rank(rows->data + i * stride, states, descending, limbs) + 1]++;
    for (size_t rank = 0; rank <= states; rank++) {
        unplaced[rank] = starts[rank];
        starts[rank + 1] += starts[rank];
    }
    for (size_t left = rows->count; left && !pace_stopped(pace, states);) {
        for (size_t rank = 0; rank <= states; rank++) {
            for (size_t i = unplaced[rank]; i < starts[rank + 1]; i++, left--) {
                uint64_t *row = rows->data + i * stride;
                size_t place = unplaced[size_rank(row, states, descending, limbs)]++;
                row_swap(row, rows->data + place * stride, limbs);
                if (pace_stopped(pace, limbs))
                    return;
            }
        }
    }
}

void rows_sort_by_size(const struct rows *rows, uint32_t states, bool descending, size_t *starts,
                       struct search *search) {
    struct pace pace = {search, 0};
    if (!search_stopped(search))
        BY_WIDTH(rows->limbs, distribute, rows, states, descending, starts, &pace);
}
