/* Maps of a few states into themselves, and their shapes. A map is a number: its digit q in base
 * 16 is the target of state q. A renaming of the states is a map too. */
#ifndef SYNCHRO_CENSUS_MAPS_H
#define SYNCHRO_CENSUS_MAPS_H

#include <stdbool.h>
#include <stdint.h>

/* With two letters or more. The tables for 12 states would take 10 GB. */
enum { MAP_MOST_STATES = 11 };

__extension__ typedef unsigned __int128 wide;

static inline unsigned map_at(uint64_t map, unsigned state) {
    return (unsigned)(map >> 4 * state) & 15;
}

static inline uint64_t map_entry(unsigned state, unsigned target) {
    return (uint64_t)target << 4 * state;
}

/* The map as it reads once each state q is called renaming(q). */
static inline uint64_t map_rename(unsigned n, uint64_t map, uint64_t renaming) {
    uint64_t renamed = 0;
    for (unsigned q = 0; q < n; q++)
        renamed |= map_entry(map_at(renaming, q), map_at(renaming, map_at(map, q)));
    return renamed;
}

static inline uint32_t map_image_of(unsigned n, uint64_t map, uint32_t set) {
    uint32_t image = 0;
    for (unsigned q = 0; q < n; q++)
        image |= (set >> q & 1) << map_at(map, q);
    return image;
}

static inline unsigned map_rank(unsigned n, uint64_t map) {
    return (unsigned)__builtin_popcount(map_image_of(n, map, UINT32_MAX));
}

/* The next larger number with as many bits set. */
static inline uint32_t next_subset(uint32_t set) {
    uint32_t carried = set + (set & -set);
    return carried | (set ^ carried) >> 2 >> __builtin_ctz(set);
}

uint64_t map_identity(unsigned n);
uint64_t map_then(unsigned n, uint64_t first, uint64_t second);
uint64_t map_inverse(unsigned n, uint64_t renaming);
/* The map that takes each state to the least one with the same target. */
uint64_t map_kernel(unsigned n, uint64_t map);

/* A map with what orders it. The fields are compared in turn; only `type` survives renaming. */
struct letter {
    uint32_t type, image;
    uint64_t kernel, map;
};

struct letter letter_of(unsigned n, uint32_t type, uint64_t map);
int letter_compare(const struct letter *a, const struct letter *b);

/* The maps with one kernel and one image. A block is a class of the kernel, and each of these
 * rank! maps is a matching of the blocks with the states of the image. Two shapes have one type
 * just if a renaming takes one to the other; `places`, then the other's inverse, does so and keeps
 * the numbers of all matchings. */
struct map_shape {
    uint32_t type, image;
    uint64_t kernel;
    unsigned rank;
    uint64_t places; /* lines the states up block by block, those of the image first in each */
    uint8_t block_of[MAP_MOST_STATES];
    uint8_t targets[MAP_MOST_STATES];
};

/* Types rise with the rank. */
enum { TYPE_RANK_SHIFT = 2 * MAP_MOST_STATES };

void shape_init(struct map_shape *shape, unsigned n, uint64_t kernel, uint32_t image);
uint64_t shape_map(const struct map_shape *shape, unsigned n, uint32_t matching);
uint32_t shape_matching(const struct map_shape *shape, unsigned n, uint64_t map);

uint32_t factorial(unsigned n);
/* Reorders `targets` so that block j gets targets[j]. The matchings below m! move only the first m,
 * and matching i + j, for j < m! and i a multiple of m!, is i and then j. */
void matching_apply(uint32_t matching, unsigned rank, uint8_t *targets);

#endif
