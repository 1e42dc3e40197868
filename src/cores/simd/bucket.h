/* The innermost loop of a join: one block of sets against every core of a bucket. */
#ifndef SYNCHRO_CORES_SIMD_BUCKET_H
#define SYNCHRO_CORES_SIMD_BUCKET_H

#include "cores/simd/arena.h"
#include "sets/simd/slice.h"

enum {
    CHECK_EVERY = 1 << 17, /* rows read, roughly */
    FIRST_STATES = 4,      /* of a core, which few blocks get past */
};

/* The batch, or a copy of the first limbs of the sets `picks` of its parent. */
struct set_source {
    const uint64_t *sets;
    size_t stride, count;
    const struct set_source *parent;
    const uint32_t *picks;
};

struct selection {
    const struct set_source *source;
    const uint32_t *picks;
    size_t count;
};

struct trie_walk {
    const struct join *join;
    lanes *block; /* the mask of the lanes in use, then a row for each state */
    char *arena_end;
    struct selection coming; /* sets to fetch while a bucket is scanned */
    bool ended;
    size_t work, held;
    struct candidate candidates[CANDIDATE_RUN];
};

static void hand_over(struct trie_walk *walk) {
    walk->ended =
        walk->ended || !walk->join->check(walk->join->context, walk->candidates, walk->held);
    walk->held = walk->work = 0;
}

INLINE void spend(struct trie_walk *walk, size_t work) {
    walk->work += work;
    if (walk->work >= CHECK_EVERY)
        hand_over(walk);
}

INLINE void fetch_coming(struct trie_walk *walk, size_t most) {
    struct selection *coming = &walk->coming;
    if (!coming->count)
        return;
    size_t some = MIN(most, coming->count), limbs = walk->join->trie->limbs;
    for (size_t i = 0; i < some; i++) {
        const uint64_t *set = coming->source->sets + coming->picks[i] * coming->source->stride;
        __builtin_prefetch(set, 0, 2);
        __builtin_prefetch(set + limbs - 1, 0, 2);
    }
    coming->picks += some;
    coming->count -= some;
}

/* Where each part of the block's first row lies. Hidden from the compiler, which would otherwise
 * spend an instruction on the address of every row. */
struct row_parts {
    const char *starts[PARTS];
};

INLINE struct row_parts row_parts_of(const lanes *rows) {
    struct row_parts parts;
    UNROLL for (int p = 0; p < PARTS; p++) {
        parts.starts[p] = (const char *)&rows->p[p];
        __asm__("" : "+r"(parts.starts[p]));
    }
    return parts;
}

/* One rotation puts a state where it is the offset of its row. */
INLINE lanes packed_row(struct row_parts rows, uint64_t limb, uint32_t place) {
    enum { ROW_SHIFT = 6 };
    _Static_assert(sizeof(lanes) == 1 << ROW_SHIFT, "the size of a row");
    uint32_t turn = (PACKED_BITS * place - ROW_SHIFT) % 64;
    uint64_t offset = (limb >> turn | limb << (64 - turn)) & NO_STATE << ROW_SHIFT;
    LANES_MAP(*(const part *)(rows.starts[i] + offset));
}

/* The sets that hold the first `count` states of a packed limb. */
INLINE lanes holding(struct row_parts rows, uint64_t limb, uint32_t count) {
    lanes mask = packed_row(rows, limb, 0);
    UNROLL for (uint32_t i = 1; i < count; i++) {
        mask = lanes_and(mask, packed_row(rows, limb, i));
    }
    return mask;
}

static void add_candidates(struct trie_walk *walk, uint32_t core, const lanes *mask,
                           const struct set_source *source, const uint32_t *picks, uint32_t first) {
    for (uint32_t w = 0; w < 8; w++) {
        for (uint64_t bits = ((const uint64_t *)mask)[w]; bits; bits &= bits - 1) {
            uint32_t lane = 8 * lowest_bit(bits) + w, set = picks ? picks[lane] : first + lane;
            for (const struct set_source *at = source; at->parent; at = at->parent)
                set = at->picks[set];
            walk->candidates[walk->held++] = (struct candidate){set, core};
            if (walk->held == CANDIDATE_RUN)
                hand_over(walk);
        }
    }
}

INLINE uint64_t screen_core(struct row_parts rows, uint64_t limb) {
    return lanes_any(holding(rows, limb, FIRST_STATES));
}

/* Written out, since the compiler will not unroll it. */
INLINE uint64_t screen_four(struct row_parts rows, const uint64_t *limbs, size_t limbs_each) {
    uint64_t passed = screen_core(rows, limbs[3 * limbs_each]);
    passed = 2 * passed + screen_core(rows, limbs[2 * limbs_each]);
    passed = 2 * passed + screen_core(rows, limbs[limbs_each]);
    return 2 * passed + screen_core(rows, limbs[0]);
}

/* Bit i of the result: some set holds the first states of core i, of up to 64. Sets and the next
 * cores are asked for in small doses, so that they overlap with the work. */
INLINE uint64_t screen_cores(struct trie_walk *walk, const uint64_t *limbs, size_t limbs_each,
                             size_t count) {
    enum { DOSE = 8 };
    struct row_parts rows = row_parts_of(walk->block + 1);
    uint64_t passed = 0;
    size_t i = count;
    while (i % DOSE) {
        i--;
        passed = 2 * passed + screen_core(rows, limbs[i * limbs_each]);
    }
    for (const uint64_t *limb = limbs + i * limbs_each; limb > limbs;) {
        fetch_coming(walk, DOSE);
        __builtin_prefetch(limb + 128 * limbs_each);
        limb -= DOSE * limbs_each;
        uint64_t late = screen_four(rows, limb + 4 * limbs_each, limbs_each);
        passed = passed << DOSE | late << 4 | screen_four(rows, limb, limbs_each);
    }
    return passed;
}

/* The block holds the sets `picks` of the source, or else those from `first_set` on. */
static void scan_bucket(struct trie_walk *walk, const struct trie_node *bucket,
                        const struct set_source *source, const uint32_t *picks,
                        uint32_t first_set) {
    const struct packed_cores *cores = &walk->join->trie->cores;
    struct row_parts rows = row_parts_of(walk->block + 1);
    size_t end = (size_t)bucket->first + bucket->count;
    size_t limbs_each = cores->limbs_each;
    for (size_t first = bucket->first; first < end && !walk->ended; first += 64) {
        const uint64_t *limbs = cores->limbs + first * limbs_each;
        size_t count = MIN(64, end - first);
        uint64_t passed = limbs_each == 1 ? screen_cores(walk, limbs, 1, count)
                                          : screen_cores(walk, limbs, limbs_each, count);
        for (; passed; passed &= passed - 1) {
            const uint64_t *core = limbs + lowest_bit(passed) * limbs_each;
            lanes mask = walk->block[0];
            for (size_t w = 0; w < limbs_each; w++)
                mask = lanes_and(mask, holding(rows, core[w], PACKED_STATES));
            if (lanes_any(mask))
                add_candidates(walk, (uint32_t)first + lowest_bit(passed), &mask, source, picks,
                               first_set);
        }
        spend(walk, 256);
    }
}

#endif
