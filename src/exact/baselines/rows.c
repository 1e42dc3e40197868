#include "exact/baselines/rows.h"

#include "base/util.h"

static bool resize(struct rows *rows, struct budget *budget, size_t capacity) {
    uint64_t *data = budget_resize(budget, rows->data, capacity, row_bytes(rows->limbs));
    if (!data)
        return false;
    rows->data = data;
    rows->capacity = capacity;
    return true;
}

bool rows_reserve(struct rows *rows, struct budget *budget, size_t capacity) {
    if (rows->data && capacity <= rows->capacity)
        return true;
    if (!rows->count)
        rows_free(rows, budget);
    return capacity <= ROWS_MOST && resize(rows, budget, capacity);
}

void rows_trim(struct rows *rows, struct budget *budget) {
    resize(rows, budget, rows->count);
}

void rows_free(struct rows *rows, struct budget *budget) {
    budget_free(budget, rows->data);
    *rows = (struct rows){.limbs = rows->limbs};
}

KERNEL size_t compact(const struct rows *rows, struct pace *pace, size_t limbs) {
    size_t kept = 0;
    for (size_t i = 0; i < rows->count && !pace_stopped(pace, limbs); i++) {
        const uint64_t *row = rows->data + i * (limbs + 1);
        bool live = row[limbs] != TAG_DELETED;
        row_copy(rows->data + kept * (limbs + 1), row, limbs);
        kept += live;
    }
    return kept;
}

void rows_compact(struct rows *rows, struct search *search) {
    struct pace pace = {search, 0};
    rows->count = BY_WIDTH(rows->limbs, compact, rows, &pace);
}

struct row_census rows_census(const struct rows *rows, uint32_t states, struct search *search) {
    struct pace pace = {search, 0};
    struct row_census census = {.least = states};
    uint64_t total = 0;
    for (size_t i = 0; i < rows->count && !pace_stopped(&pace, 8); i++) {
        uint32_t size = row_size(rows_at(rows, i), rows->limbs);
        census.least = MIN(census.least, size);
        census.most = MAX(census.most, size);
        total += size;
    }
    census.density = (double)total / states / (double)MAX(rows->count, 1);
    return census;
}
