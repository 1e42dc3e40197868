#include "exact/layered/carrying.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

enum {
    ENDINGS_AT_ONCE = 16, /* a byte each, in one vector */
    AHEAD = 24,           /* references whose cores are asked for early */
    TILE = 32, /* cores that are packed side by side, so that the compiler can use vectors */
};

/* A state that a join does not slice is left out. */
static void map_ending(const struct carrying *carrying, const struct frame *frame, uint32_t letters,
                       uint32_t ending) {
    uint16_t(*rows)[INTERLEAVED_ENDINGS] = carrying->states[ending / INTERLEAVED_ENDINGS];
    uint32_t column = ending % INTERLEAVED_ENDINGS;
    uint32_t named = MIN(frame->table.states, GUARD_MAX_STATES);
    uint16_t map[GUARD_MAX_STATES];
    word_map(&frame->table, ending, letters, named, map);
    rows[GUARD_PADDING][column] = NO_STATE;
    for (uint32_t q = 0; q < named; q++)
        rows[q + 1][column] = map[q] < 64 * frame->guard_limbs ? map[q] : NO_STATE;
}

bool carrying_open(struct carrying *carrying, const struct frame *frame, const struct shape *shape,
                   const struct core_list *covers) {
    const struct table *table = &frame->table;
    uint32_t endings = (uint32_t)word_count(table->letters, shape->carried);
    *carrying = (struct carrying){*covers, shape->core_size, endings, ceil_log2(endings), NULL};
    assert(covers->guards_each == guards_for(shape->core_size));
    size_t groups = ceil_div(endings, INTERLEAVED_ENDINGS);
    carrying->states = budget_alloc(frame->search->budget, groups, sizeof *carrying->states);
    for (uint32_t ending = 0; carrying->states && ending < endings; ending++)
        map_ending(carrying, frame, shape->carried, ending);
    return carrying->states;
}

void carrying_close(struct carrying *carrying, struct budget *budget) {
    budget_free(budget, carrying->states);
}

void carrying_refer(const struct carrying *carrying, size_t first, size_t count,
                    uint32_t *references) {
    uint32_t core = (uint32_t)(first / carrying->endings);
    uint32_t ending = (uint32_t)(first % carrying->endings);
    for (; count; core++, ending = 0) {
        uint32_t reference = core << carrying->ending_bits | ending;
        uint32_t some = (uint32_t)MIN(count, carrying->endings - ending);
        for (uint32_t i = 0; i < some; i++)
            references[i] = reference + i;
        references += some;
        count -= some;
    }
}

static inline uint32_t ending_of(const struct carrying *carrying, uint32_t reference) {
    return reference & ((1U << carrying->ending_bits) - 1);
}

static inline const uint16_t *rows_of(const struct carrying *carrying, uint32_t reference,
                                      uint32_t core_size) {
    size_t core = reference >> carrying->ending_bits;
    return (const uint16_t *)(carrying->covers.guards + core * guards_for(core_size));
}

static inline const uint16_t *states_of(const struct carrying *carrying, uint32_t reference) {
    uint32_t ending = ending_of(carrying, reference);
    return &carrying->states[ending / INTERLEAVED_ENDINGS][0][ending % INTERLEAVED_ENDINGS];
}

static inline uint16_t carried_state(const uint16_t *states, size_t row) {
    return *(const uint16_t *)((const char *)states + row);
}

/* A core of two guards lies in one cache line. */
static inline void prefetch_core(const struct carrying *carrying, uint32_t reference,
                                 uint32_t core_size) {
    const uint16_t *rows = rows_of(carrying, reference, core_size);
    __builtin_prefetch(rows);
    if (guards_for(core_size) > 2)
        __builtin_prefetch(rows + core_size - 1);
}

void carrying_cells(const struct carrying *carrying, size_t core, uint16_t *cells) {
    const uint16_t *rows = core_rows(&carrying->covers, core);
    for (uint32_t first = 0; first < carrying->endings; first += INTERLEAVED_ENDINGS) {
        const char *states = (const char *)carrying->states[first / INTERLEAVED_ENDINGS];
        int16_t lowest[INTERLEAVED_ENDINGS], second[INTERLEAVED_ENDINGS];
        for (int i = 0; i < INTERLEAVED_ENDINGS; i++) {
            lowest[i] = NO_STATE;
            second[i] = NO_STATE;
        }
        for (uint32_t j = 0; j < carrying->core_size; j++) {
            const int16_t *row = (const int16_t *)(states + rows[j]);
#pragma GCC unroll 1
            for (int i = 0; i < INTERLEAVED_ENDINGS; i++) {
                int16_t higher = MAX(row[i], lowest[i]) | (row[i] == lowest[i] ? NO_STATE : 0);
                second[i] = MIN(second[i], higher);
                lowest[i] = MIN(lowest[i], row[i]);
            }
        }
        for (int i = 0; i < INTERLEAVED_ENDINGS; i++)
            cells[first + i] = (uint16_t)partition_cell((uint16_t)lowest[i], (uint16_t)second[i]);
    }
}

/* The hash keeps an even spread from picking the same few endings. */
static size_t sampled_index(size_t i, size_t sampled, size_t count) {
    size_t stride = count / sampled;
    return i * count / sampled + (mix64(i) >> 32) * stride / ((uint64_t)1 << 32);
}

void carrying_sample(const struct carrying *carrying, const uint32_t *references, size_t count,
                     struct chain_sample *sample) {
    sample->total = count;
    sample->core_size = carrying->core_size;
    sample->count = chain_sample_count(count, carrying->core_size);
    uint32_t picked[CHAIN_SAMPLE_CORES];
    for (size_t i = 0; i < sample->count; i++) {
        picked[i] = references[sampled_index(i, sample->count, count)];
        prefetch_core(carrying, picked[i], carrying->core_size);
    }
    uint16_t *out = sample->states;
    for (size_t i = 0; i < sample->count; i++) {
        const uint16_t *rows = rows_of(carrying, picked[i], carrying->core_size);
        const uint16_t *states = states_of(carrying, picked[i]);
        for (uint32_t j = 0; j < carrying->core_size; j++)
            *out++ = carried_state(states, rows[j]);
    }
}

/* Runs `call` with CORE_SIZE as a constant for the common sizes, so that its loops unroll. */
#define SIZE_CASE(size, call)                                                                      \
    case size: {                                                                                   \
        enum { CORE_SIZE = (size) };                                                               \
        call;                                                                                      \
        break;                                                                                     \
    }
#define BY_CORE_SIZE(size, call)                                                                   \
    switch (size) {                                                                                \
        SIZE_CASE(6, call)                                                                         \
        SIZE_CASE(7, call)                                                                         \
        SIZE_CASE(8, call)                                                                         \
        SIZE_CASE(9, call)                                                                         \
        SIZE_CASE(10, call)                                                                        \
        SIZE_CASE(11, call)                                                                        \
    default: {                                                                                     \
        const uint32_t CORE_SIZE = (size);                                                         \
        call;                                                                                      \
    }                                                                                              \
    }
#define INLINE static inline __attribute__((always_inline))

INLINE void classify(struct carrying carrying, const struct chain *chain,
                     const uint32_t *references, size_t count, uint32_t core_size,
                     uint8_t *restrict slots) {
    const uint64_t rest = (uint64_t)1 << chain->length;
    for (size_t i = 0; i < count; i++) {
        prefetch_core(&carrying, references[MIN(i + AHEAD, count - 1)], core_size);
        const uint16_t *rows = rows_of(&carrying, references[i], core_size);
        const uint16_t *states = states_of(&carrying, references[i]);
        uint64_t held = rest;
        for (uint32_t j = 0; j < core_size; j++)
            held |= chain->places[carried_state(states, rows[j])];
        slots[i] = (uint8_t)__builtin_ctzll(held);
    }
}

/* By row, and ending of a group: the slot of the state that it leads to. */
typedef uint8_t ending_slots[GUARD_ROWS][ENDINGS_AT_ONCE];

static void list_slots(const struct carrying *carrying, const struct chain *chain,
                       uint32_t first_ending, ending_slots slots) {
    const uint64_t rest = (uint64_t)1 << chain->length;
    for (uint32_t i = 0; i < ENDINGS_AT_ONCE; i++) {
        const uint16_t *states = states_of(carrying, first_ending + i);
        for (size_t row = 0; row < GUARD_ROWS; row++) {
            uint16_t state = carried_state(states, row * GUARD_ROW_LIMBS);
            slots[row][i] = (uint8_t)__builtin_ctzll(chain->places[state] | rest);
        }
    }
}

/* Takes each core of the covers through a group of endings at once, as one vector. */
static void classify_covers(const struct carrying *carrying, const struct chain *chain,
                            size_t first_core, size_t cores, uint32_t first_ending,
                            uint8_t *restrict slots) {
    ending_slots by_row;
    list_slots(carrying, chain, first_ending, by_row);
    for (size_t core = 0; core < cores; core++) {
        const uint16_t *rows = core_rows(&carrying->covers, first_core + core);
        uint8_t least[ENDINGS_AT_ONCE];
        memset(least, UINT8_MAX, sizeof least);
        for (uint32_t j = 0; j < carrying->core_size; j++) {
            const uint8_t *row = by_row[rows[j] / GUARD_ROW_LIMBS];
#pragma GCC unroll 1
            for (int ending = 0; ending < ENDINGS_AT_ONCE; ending++)
                least[ending] = MIN(least[ending], row[ending]);
        }
        memcpy(slots + core * carrying->endings + first_ending, least, sizeof least);
    }
}

/* Whether they are all endings of a run of cores, and enough to repay listing the slots. */
static bool are_whole_covers(const struct carrying *carrying, const uint32_t *references,
                             size_t count) {
    uint32_t endings = carrying->endings;
    if (endings % ENDINGS_AT_ONCE || endings != 1U << carrying->ending_bits)
        return false;
    if (count % endings || count / endings < GUARD_ROWS / 2 || ending_of(carrying, references[0]))
        return false;
    uint32_t out_of_order = 0;
    for (size_t i = 0; i < count; i++)
        out_of_order |= references[i] ^ (references[0] + (uint32_t)i);
    return !out_of_order;
}

/* Apart from classifying, whose loads would wait for each count's address. Eight slots come in one
 * load for the same reason. */
static void count_slots(const uint8_t *slots, size_t count, uint32_t *counts) {
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        uint64_t eight;
        memcpy(&eight, slots + i, sizeof eight);
        for (int j = 0; j < 8; j++)
            counts[eight >> 8 * j & UINT8_MAX]++;
    }
    for (; i < count; i++)
        counts[slots[i]]++;
}

void carrying_classify(const struct carrying *carrying, const struct chain *chain,
                       const uint32_t *references, size_t count, uint8_t *slots, uint32_t *counts) {
    if (are_whole_covers(carrying, references, count)) {
        size_t first_core = references[0] / carrying->endings;
        for (uint32_t ending = 0; ending < carrying->endings; ending += ENDINGS_AT_ONCE)
            classify_covers(carrying, chain, first_core, count / carrying->endings, ending, slots);
    } else {
        BY_CORE_SIZE(carrying->core_size,
                     classify(*carrying, chain, references, count, CORE_SIZE, slots))
    }
    count_slots(slots, count, counts);
}

/* State j of each core of a tile. */
typedef int16_t column[TILE];

INLINE void drop_state(column *tile, uint32_t core_size, int16_t state) {
    for (uint32_t j = 0; j < core_size; j++)
        for (int i = 0; i < TILE; i++)
            tile[j][i] |= tile[j][i] == state ? NO_STATE : 0;
}

/* An insertion sort that drops a state once it meets its equal: states meet as they are carried. */
INLINE void sort_distinct(column *tile, uint32_t core_size) {
    for (uint32_t j = 1; j < core_size; j++) {
        for (uint32_t before = 0; before < j; before++) {
            int16_t *restrict sorted = tile[before];
            int16_t *restrict inserted = tile[j];
            for (int i = 0; i < TILE; i++) {
                int16_t state = inserted[i] | (inserted[i] == sorted[i] ? NO_STATE : 0);
                inserted[i] = MAX(state, sorted[i]);
                sorted[i] = MIN(state, sorted[i]);
            }
        }
    }
}

INLINE void load_tile(struct carrying carrying, uint32_t *references, size_t count, size_t left,
                      uint32_t core_size, column *tile) {
    for (size_t i = 0; i < count; i++) {
        uint32_t coming = references[MIN(i + AHEAD, left - 1)];
        prefetch_core(&carrying, coming, core_size);
        __builtin_prefetch(carrying.covers.word_ids + (coming >> carrying.ending_bits));
        const uint16_t *rows = rows_of(&carrying, references[i], core_size);
        const uint16_t *states = states_of(&carrying, references[i]);
        for (uint32_t j = 0; j < core_size; j++)
            tile[j][i] = (int16_t)carried_state(states, rows[j]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t head = carrying.covers.word_ids[references[i] >> carrying.ending_bits];
        references[i] = head * carrying.endings + ending_of(&carrying, references[i]);
    }
}

/* The bits of a state that fall into a quarter of its limb, for a state that begins at bit `place`
 * of that quarter. */
INLINE uint16_t quarter_bits(uint16_t state, int place) {
    if (place <= -PACKED_BITS || place >= 16)
        return 0;
    return (uint16_t)(place < 0 ? state >> -place : state << place);
}

/* The limbs are put together from quarters, of which a vector holds four times as many. */
INLINE void store_limbs(column *tile, uint32_t states, uint64_t *limbs) {
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the order of the quarters");
    uint16_t quarters[TILE][4];
    for (int i = 0; i < TILE; i++) {
#pragma GCC unroll 4
        for (int quarter = 0; quarter < 4; quarter++) {
            uint16_t bits = 0;
#pragma GCC unroll 7
            for (int j = 0; j < PACKED_STATES; j++) {
                uint16_t state = (uint32_t)j < states ? (uint16_t)tile[j][i] : NO_STATE;
                bits |= quarter_bits(state, PACKED_BITS * j - 16 * quarter);
            }
            quarters[i][quarter] = bits;
        }
    }
    memcpy(limbs, quarters, sizeof quarters);
}

INLINE void store_tile(column *tile, size_t count, uint32_t core_size, uint32_t limbs_each,
                       uint64_t *out) {
    if (limbs_each == 1 && count == TILE) {
        store_limbs(tile, core_size, out);
        return;
    }
    for (uint32_t w = 0; w < limbs_each; w++) {
        uint64_t limbs[TILE];
        uint32_t first = MIN(w * PACKED_STATES, core_size);
        store_limbs(tile + first, core_size - first, limbs);
        for (size_t i = 0; i < count; i++)
            out[i * limbs_each + w] = limbs[i];
    }
}

INLINE void pack(const struct carrying *carrying, const uint64_t *known,
                 const struct packed_cores *cores, size_t first, size_t count, uint32_t core_size) {
    column tile[CORE_MAX_STATES] = {{0}};
    for (size_t end = first + count; first < end; first += TILE) {
        size_t some = MIN(TILE, end - first);
        load_tile(*carrying, cores->word_ids + first, some, end - first, core_size, tile);
        for (uint32_t w = 0; w < GUARD_MAX_LIMBS; w++)
            for (uint64_t bits = known[w]; bits; bits &= bits - 1)
                drop_state(tile, core_size, (int16_t)(64 * w + __builtin_ctzll(bits)));
        sort_distinct(tile, core_size);
        store_tile(tile, some, core_size, cores->limbs_each,
                   cores->limbs + first * cores->limbs_each);
    }
}

void carrying_pack(const struct carrying *carrying, const uint64_t *known,
                   const struct packed_cores *cores, size_t first, size_t count) {
    assert(first + count <= cores->count);
    BY_CORE_SIZE(carrying->core_size, pack(carrying, known, cores, first, count, CORE_SIZE))
}
