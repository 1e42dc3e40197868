#include "exact/layered/chain.h"

#include "base/util.h"
#include "sets/list.h"

#include <string.h>

enum {
    /* Cores counted to choose a chain: more gives better chains, at more cost. */
    SAMPLE_SHARE = 16,
    SAMPLE_LEAST = 256,
    SAMPLE_HOLDERS = 6, /* fewer than this say too little; the rest is sampled anew */
    AHEAD = 8,          /* cores past a slot's next place that are asked for */
};

/* Runs `call` with STAGES as a constant for the common sizes, so that its loops unroll. */
#define GUARD_COUNT_CASE(guards_each, call)                                                        \
    case guards_each: {                                                                            \
        enum { GUARDS_EACH = (guards_each) };                                                      \
        call;                                                                                      \
        break;                                                                                     \
    }
#define BY_GUARD_COUNT(guards_each, call)                                                          \
    switch (guards_each) {                                                                         \
        GUARD_COUNT_CASE(2, call)                                                                  \
        GUARD_COUNT_CASE(3, call)                                                                  \
    default: {                                                                                     \
        const uint32_t GUARDS_EACH = (guards_each);                                                \
        call;                                                                                      \
    }                                                                                              \
    }

/* The sampled cores that each row is in, as a list linked through their entries. */
struct row_tally {
    int32_t holders[GUARD_ROWS];
    uint16_t last[GUARD_ROWS];
    uint16_t before[CHAIN_SAMPLE * 16 + 1];
    uint32_t cores[CHAIN_SAMPLE];
    bool gone[CHAIN_SAMPLE];
};

static size_t take_census(struct row_tally *census, struct core_range cores, size_t total) {
    size_t width = (size_t)cores.list->guards_each * GUARD_STATES;
    size_t size = MIN(MAX(total / SAMPLE_SHARE, SAMPLE_LEAST), CHAIN_SAMPLE);
    size = MIN(MIN(size, cores.count), (COUNT_OF(census->before) - 1) / width);
    memset(census->holders, 0, sizeof census->holders);
    memset(census->last, 0, sizeof census->last);
    memset(census->gone, 0, size * sizeof *census->gone);
    for (size_t i = 0; i < size; i++) {
        census->cores[i] = (uint32_t)(cores.first + i * cores.count / size);
        __builtin_prefetch(core_rows(cores.list, census->cores[i]));
    }
    for (size_t i = 0, entry = 1; i < size; i++) {
        const uint16_t *core = core_rows(cores.list, census->cores[i]);
        for (size_t j = 0; j < width; j++) {
            uint32_t row = core[j] / GUARD_ROW_LIMBS;
            census->holders[row]++;
            census->before[entry + j] = census->last[row];
            census->last[row] = (uint16_t)(entry + j);
        }
        entry += width;
    }
    return size;
}

static void drop_holders(struct row_tally *census, const struct core_list *list, uint32_t row) {
    uint32_t width = list->guards_each * GUARD_STATES;
    for (uint32_t entry = census->last[row]; entry; entry = census->before[entry]) {
        uint32_t i = (entry - 1) / width;
        const uint16_t *core = core_rows(list, census->cores[i]);
        for (size_t j = 0; !census->gone[i] && j < width; j++)
            census->holders[core[j] / GUARD_ROW_LIMBS]--;
        census->gone[i] = true;
    }
}

void chain_choose(struct chain *chain, struct core_range cores, size_t total, const uint64_t *known,
                  uint32_t limbs, double fewest_cores) {
    struct row_tally census;
    uint32_t rows = 64 * limbs + 1;
    double scale = (double)total / (double)take_census(&census, cores, total);
    for (uint32_t w = 0; w < limbs; w++)
        for (uint64_t bits = known[w]; bits; bits &= bits - 1)
            census.holders[1 + 64 * w + (uint32_t)__builtin_ctzll(bits)] = 0;
    for (chain->length = 0; chain->length < CHAIN_SLOTS - 1;) {
        int32_t most = 0;
        for (uint32_t row = 1; row < rows; row++)
            most = MAX(most, census.holders[row]);
        if (most * scale < fewest_cores || (chain->length && scale > 1 && most < SAMPLE_HOLDERS))
            break;
        uint32_t row = 1;
        while (census.holders[row] < most)
            row++;
        chain->rows[chain->length++] = guard_row(row - 1);
        drop_holders(&census, cores.list, row);
    }
    memset(chain->places, 0, sizeof chain->places);
    for (uint32_t i = 0; i < chain->length; i++)
        chain->places[chain->rows[i] / GUARD_ROW_LIMBS] = (uint64_t)1 << i;
    chain->rows[chain->length] = GUARD_PADDING;
}

_Static_assert(GUARD_ROW_LIMBS == sizeof(uint64_t), "a row is a byte offset into the places");

static inline void classify(const struct chain *chain, const uint16_t *core, size_t count,
                            uint32_t guards_each, uint8_t *restrict slots) {
    const char *places = (const char *)chain->places;
    const uint64_t rest = (uint64_t)1 << chain->length;
    for (size_t i = 0; i < count; i++) {
        uint64_t held = rest;
        for (uint32_t j = 0; j < guards_each * GUARD_STATES; j++)
            held |= *(const uint64_t *)(places + *core++);
        slots[i] = (uint8_t)__builtin_ctzll(held);
    }
}

void chain_classify(const struct chain *chain, struct core_range cores, uint8_t *slots,
                    uint32_t *counts) {
    BY_GUARD_COUNT(cores.list->guards_each, classify(chain, core_rows(cores.list, cores.first),
                                                     cores.count, GUARDS_EACH, slots + cores.first))
    for (size_t i = cores.first; i < cores.first + cores.count; i++)
        counts[slots[i]]++;
}

void chain_sort_start(struct chain_sort *sort, struct core_range cores, uint8_t *slots,
                      const uint32_t *counts) {
    sort->list = cores.list;
    sort->slots = slots;
    sort->slot = 0;
    sort->left = cores.count;
    for (uint32_t slot = 0, at = (uint32_t)cores.first; slot < CHAIN_SLOTS; slot++) {
        sort->next[slot] = at;
        sort->ends[slot] = at += counts[slot];
    }
}

/* Each swap puts one core in its place. What it gets back waits for a later round, so that no swap
 * depends on the one before. */
static inline void swap_out(struct chain_sort *sort, size_t first, size_t end,
                            uint32_t guards_each) {
    struct guard *guards = sort->list->guards;
    uint32_t *word_ids = sort->list->word_ids;
    uint8_t *slots = sort->slots;
    for (size_t i = first; i < end; i++) {
        size_t to = sort->next[slots[i]]++;
        __builtin_prefetch(guards + (to + AHEAD) * guards_each, 1);
        for (uint32_t g = 0; g < guards_each; g++) {
            struct guard guard = guards[i * guards_each + g];
            guards[i * guards_each + g] = guards[to * guards_each + g];
            guards[to * guards_each + g] = guard;
        }
        uint32_t word_id = word_ids[i];
        word_ids[i] = word_ids[to];
        word_ids[to] = word_id;
        slots[i] = slots[to];
    }
}

void chain_sort_step(struct chain_sort *sort, size_t most) {
    for (most = MIN(most, sort->left); most; sort->slot = (sort->slot + 1) % CHAIN_SLOTS) {
        size_t first = sort->next[sort->slot], some = MIN(sort->ends[sort->slot] - first, most);
        BY_GUARD_COUNT(sort->list->guards_each, swap_out(sort, first, first + some, GUARDS_EACH))
        most -= some;
        sort->left -= some;
    }
}
