/* The triples of a set, 64 third states at a time. */
#ifndef SYNCHRO_EXACT_TUPLES_SIMD_TRIPLES_H
#define SYNCHRO_EXACT_TUPLES_SIMD_TRIPLES_H

#include "exact/tuples/kernels.h"
#include "exact/tuples/simd/images.h"

#include <math.h>

enum { ROW_WORK = 6 };
/* A rank leaves out what is this much nearer than the furthest triple: more is slower, and finer.
 */
enum { RANK_DEPTH = 8 };

/* Bit i says whether byte i of 64 is `least` or more. */
INLINE uint64_t bytes_from(const uint8_t *bytes, uint8_t least) {
#if PART_BYTES == 64
    return _mm512_cmpge_epu8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8((char)least));
#elif PART_BYTES == 32
    uint64_t bits = 0;
    UNROLL for (size_t half = 0; half < 2; half++) {
        __m256i some = _mm256_loadu_si256((const void *)(bytes + 32 * half));
        __m256i raised = _mm256_max_epu8(some, _mm256_set1_epi8((char)least));
        uint32_t same = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(some, raised));
        bits |= (uint64_t)same << 32 * half;
    }
    return bits;
#else
    typedef uint8_t byte_part __attribute__((vector_size(PART_BYTES), may_alias, aligned(1)));
    const uint64_t places = 0x8040201008040201;
    const uint64_t sum_bytes = 0x0101010101010101;
    uint64_t bits = 0;
    UNROLL for (size_t i = 0; i < PARTS; i++) {
        part flags = (part)(((const byte_part *)bytes)[i] >= least) & places;
        bits |= (flags[0] * sum_bytes >> 56) << 16 * i;
        bits |= (flags[1] * sum_bytes >> 56) << (16 * i + 8);
    }
    return bits;
#endif
}

/* The bits of a state's limb up to its own. */
INLINE uint64_t up_to(size_t state) {
    return UINT64_MAX >> (63 - state % 64);
}

/* It looks for triples of the set at distance `least` or more. */
struct triple_query {
    const struct triple_table *triples;
    const uint64_t *set;
    uint8_t least;
    struct witnesses *witnesses;
    uint32_t furthest;
    uint64_t rows; /* that were read */
};

/* `thirds` is limb w of the states that make such a triple with p and q. */
typedef void (*triple_action)(struct triple_query *query, size_t p, size_t q, size_t w,
                              uint64_t thirds);

static void add_witnesses(struct triple_query *query, size_t p, size_t q, size_t w,
                          uint64_t thirds) {
    struct witnesses *witnesses = query->witnesses;
    size_t limbs = set_limbs(query->triples->states);
    for (; thirds && witnesses->count < MOST_WITNESSES; thirds &= thirds - 1) {
        size_t s = 64 * w + lowest_bit(thirds);
        uint64_t *tuple = witnesses->tuples + witnesses->count * limbs;
        for (size_t v = 0; v < limbs; v++)
            tuple[v] = bit_in_limb(p, v) | bit_in_limb(q, v) | bit_in_limb(s, v);
        witnesses->bounds[witnesses->count] = query->triples->distances[triple_row(p, q) + s];
        witnesses->count++;
    }
}

/* From here on only further triples matter. */
INLINE void raise_furthest(struct triple_query *query, size_t p, size_t q, size_t w,
                           uint64_t thirds) {
    const uint8_t *distances = query->triples->distances + triple_row(p, q) + 64 * w;
    for (; thirds; thirds &= thirds - 1)
        query->furthest = MAX(query->furthest, distances[lowest_bit(thirds)]);
    query->least = (uint8_t)MIN(query->furthest + 1, TRIPLE_FAR);
}

/* Acts on the triples whose largest state is p. Rows in which none is far enough are not read. */
INLINE void scan_layer(struct triple_query *query, size_t p, triple_action action) {
    const uint64_t *set = query->set;
    const uint8_t *tops = query->triples->row_tops + p * query->triples->states;
    const uint8_t *layer = query->triples->distances + triple_row(p, 0);
    for (size_t v = 0; v <= p / 64; v++) {
        uint64_t seconds = bytes_from(tops + 64 * v, query->least) & set[v];
        if (v == p / 64)
            seconds &= up_to(p);
        query->rows += 1 + (v + 1) * (size_t)__builtin_popcountll(seconds);
        for (; seconds; seconds &= seconds - 1) {
            size_t q = 64 * v + lowest_bit(seconds);
            const uint8_t *row = layer + q * (q + 1) / 2;
            for (size_t w = 0; w <= v; w++) {
                uint64_t thirds = bytes_from(row + 64 * w, query->least) & set[w];
                thirds &= w == v ? up_to(q) : UINT64_MAX;
                if (__builtin_expect(thirds != 0, 0))
                    action(query, p, q, w, thirds);
            }
        }
    }
}

static uint64_t far_triples(const struct triple_table *triples, const uint64_t *set, uint32_t left,
                            struct witnesses *witnesses) {
    if (left >= TRIPLE_FAR)
        return 0;
    struct triple_query query = {triples, set, (uint8_t)(left + 1), witnesses, 0, 0};
    for (size_t w = 0; w < set_limbs(triples->states); w++) {
        uint64_t firsts = bytes_from(triples->layer_tops + 64 * w, query.least) & set[w];
        for (; firsts && witnesses->count < MOST_WITNESSES; firsts &= firsts - 1)
            scan_layer(&query, 64 * w + lowest_bit(firsts), add_witnesses);
    }
    return ROW_WORK * query.rows;
}

/* Larger states have more triples, so they come first. */
static double rank(const struct triple_table *triples, const uint64_t *set, uint32_t left,
                   const double *weights, uint64_t *work) {
    struct triple_query query = {.triples = triples, .set = set};
    uint32_t furthest = 0;
    double sum = 0;
    for (size_t w = set_limbs(triples->states); w > 0; w--) {
        for (uint64_t bits = set[w - 1]; bits && furthest <= left;) {
            size_t top = 63 - (size_t)__builtin_clzll(bits);
            bits ^= (uint64_t)1 << top;
            query.least = (uint8_t)(MAX(furthest, RANK_DEPTH) - RANK_DEPTH + 1);
            query.furthest = 0;
            scan_layer(&query, 64 * (w - 1) + top, raise_furthest);
            furthest = MAX(furthest, query.furthest);
            sum += weights[query.furthest];
        }
    }
    *work += ROW_WORK * query.rows;
    return furthest <= left ? sum : INFINITY;
}

#endif
