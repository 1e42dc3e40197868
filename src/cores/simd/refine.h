/* The exact test of a candidate: whether its word leads any set of the base into its set. */
#ifndef SYNCHRO_CORES_SIMD_REFINE_H
#define SYNCHRO_CORES_SIMD_REFINE_H

#include "cores/simd/arena.h"
#include "sets/simd/lanes.h"

/* One word, as shortcuts from the last to the first, and the set that it must lead into. */
struct word_probe {
    const uint64_t *set;
    const uint16_t *maps[CORES_MAX_DEPTH + 1];
    uint32_t map_count, states;
};

static void aim(struct word_probe *probe, const struct cores *cores, uint32_t word_id) {
    size_t states = probe->states = cores->table->states;
    probe->map_count = 0;
    for (uint32_t i = cores->depth / cores->stride; i--; word_id /= cores->stride_words)
        probe->maps[probe->map_count++] = cores->shortcuts + word_id % cores->stride_words * states;
    probe->maps[probe->map_count++] = cores->shortcuts + (cores->stride_words + word_id) * states;
}

enum {
    PROBED_STATES = 32, /* at a time: more wastes look-ups, fewer passes over more blocks */
    PROBED_BLOCKS = 64,
};

/* Bit i: the word leads state `first` + i out of the set. */
INLINE uint64_t led_outside(const struct word_probe *probe, uint32_t first, uint32_t count) {
    uint32_t at[PROBED_STATES];
    const uint16_t *map = probe->maps[probe->map_count - 1] + first;
    for (uint32_t i = 0; i < count; i++)
        at[i] = map[i];
    for (uint32_t m = probe->map_count - 1; m-- > 1;) {
        map = probe->maps[m];
        UNROLL for (uint32_t i = 0; i < count; i++) at[i] = map[at[i]];
    }
    uint64_t outside = 0;
    map = probe->maps[0];
    UNROLL for (uint32_t i = count; i--;) outside =
        2 * outside + !set_has(probe->set, probe->map_count > 1 ? map[at[i]] : at[i]);
    return outside;
}

/* Bit i of `outside` is state `q` + i, and bit i of `live` is group `first_group` + i. Takes the
 * sets that hold such a state out of `inside`, and returns the groups that have any left. */
INLINE uint64_t rule_out(const struct sliced_list *base, uint32_t q, uint64_t outside,
                         size_t first_group, uint64_t live, lanes *inside) {
    const lanes *rows = (const lanes *)sliced_row(base, q) + first_group * GROUP_BLOCKS;
    size_t pitch = base->pitch / BLOCK_LIMBS;
    for (uint64_t groups = live; groups; groups &= groups - 1) {
        size_t first = (size_t)lowest_bit(groups) * GROUP_BLOCKS;
        uint64_t held = sliced_union(base, first_group + lowest_bit(groups))[q / 64] >> q % 64;
        lanes left[GROUP_BLOCKS], any = lanes_fill(0);
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) left[b] = inside[first + b];
        for (uint64_t bits = outside & held; bits; bits &= bits - 1) {
            const lanes *row = rows + lowest_bit(bits) * pitch + first;
            UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) left[b] = lanes_minus(left[b], row[b]);
        }
        UNROLL for (int b = 0; b < GROUP_BLOCKS; b++) any =
            lanes_or(any, inside[first + b] = left[b]);
        live ^= (uint64_t)!lanes_any(any) << lowest_bit(groups);
    }
    return live;
}

/* The likeliest states come first, and mostly rule out every set. */
static uint64_t cores_refine(const struct cores *cores, uint32_t word_id, const uint64_t *set) {
    const struct sliced_list *base = cores->base;
    struct word_probe probe;
    probe.set = set;
    aim(&probe, cores, word_id);
    for (size_t first = 0; first < base->blocks; first += PROBED_BLOCKS) {
        lanes inside[PROBED_BLOCKS];
        size_t sets = MIN(base->count - first * BLOCK_SETS, (size_t)PROBED_BLOCKS * BLOCK_SETS);
        size_t groups = ceil_div(sets, GROUP_SETS);
        uint64_t live = ((uint64_t)1 << groups) - 1, *limbs = (uint64_t *)inside;
        for (size_t b = 0; b < groups * GROUP_BLOCKS; b++)
            inside[b] = lanes_fill(b < sets / BLOCK_SETS ? UINT64_MAX : 0);
        for (size_t w = sets / BLOCK_SETS * BLOCK_LIMBS; 64 * w < sets; w++)
            limbs[w] = sliced_in_use(base, first * BLOCK_LIMBS + w);
        for (uint32_t q = 0; q < probe.states && live; q += PROBED_STATES) {
            uint64_t outside = q + PROBED_STATES <= probe.states
                                   ? led_outside(&probe, q, PROBED_STATES)
                                   : led_outside(&probe, q, probe.states - q);
            live = rule_out(base, q, outside, first / GROUP_BLOCKS, live, inside);
        }
        for (size_t w = 0; live && 64 * w < sets; w++)
            if (limbs[w])
                return word_id * base->count + first * BLOCK_SETS + 64 * w + lowest_bit(limbs[w]);
    }
    return NO_POSITION;
}

#endif
