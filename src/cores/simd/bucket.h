/* The innermost loop of a join: one block of sets against every core of a bucket. */
#ifndef SYNCHRO_CORES_SIMD_BUCKET_H
#define SYNCHRO_CORES_SIMD_BUCKET_H

#include "cores/simd/arena.h"
#include "sets/simd/slice.h"

enum {
    CANDIDATE_RUN = 256,   /* checked together, so that their cache misses overlap */
    CHECK_EVERY = 1 << 17, /* rows read, roughly */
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

INLINE lanes passing(const lanes *block, const struct guard *guard) {
    const uint64_t *limbs = (const uint64_t *)block;
    lanes mask = *(const lanes *)(limbs + guard->rows[0]);
    UNROLL for (int i = 1; i < GUARD_STATES; i++) mask =
        lanes_and(mask, *(const lanes *)(limbs + guard->rows[i]));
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

/* Bit i of the result: some set passes the first guard of core i, of up to 64. Fetches and the next
 * cores' guards are asked for in small doses, so that they overlap with the work. */
INLINE uint64_t first_guards(struct trie_walk *walk, const struct guard *guards, size_t guards_each,
                             size_t count) {
    enum { DOSE = 8 };
    const lanes *block = walk->block;
    uint64_t passed = 0;
    size_t i = count;
    while (i % DOSE)
        passed = 2 * passed + lanes_any(passing(block, guards + --i * guards_each));
    for (const struct guard *guard = guards + i * guards_each; guard > guards;) {
        fetch_coming(walk, DOSE);
        for (size_t line = 0; line < guards_each; line++)
            __builtin_prefetch(guard + 128 * guards_each + 8 * line);
        UNROLL for (int j = 0; j < DOSE; j++) {
            guard -= guards_each;
            passed = 2 * passed + lanes_any(passing(block, guard));
        }
    }
    return passed;
}

/* The block holds the sets `picks` of the source, or else those from `first_set` on. */
static void scan_bucket(struct trie_walk *walk, const struct trie_node *bucket,
                        const struct set_source *source, const uint32_t *picks,
                        uint32_t first_set) {
    const struct core_list *cores = &walk->join->trie->cores;
    const lanes *block = walk->block;
    size_t end = (size_t)bucket->first + bucket->count, guards_each = cores->guards_each;
    for (size_t first = bucket->first; first < end && !walk->ended; first += 64) {
        const struct guard *guards = cores->guards + first * guards_each;
        for (uint64_t bits = first_guards(walk, guards, guards_each, MIN(64, end - first)); bits;
             bits &= bits - 1) {
            const struct guard *guard = guards + lowest_bit(bits) * guards_each;
            lanes mask = lanes_and(block[0], passing(block, guard));
            for (size_t g = 1; g < guards_each; g++)
                mask = lanes_and(mask, passing(block, guard + g));
            if (lanes_any(mask))
                add_candidates(walk, (uint32_t)first + lowest_bit(bits), &mask, source, picks,
                               first_set);
        }
        spend(walk, 256);
    }
}

#endif
