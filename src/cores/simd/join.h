/* The walk of a batch of sets through a trie.
 *
 * Few sets pass each node, and lanes that are mostly empty are wasted. So every node gathers the
 * sets that reach it and slices them anew. The row of a child's state then lists the sets for that
 * child, and the bucket of the cores that no child took is scanned on the way. */
#ifndef SYNCHRO_CORES_SIMD_JOIN_H
#define SYNCHRO_CORES_SIMD_JOIN_H

#include "cores/simd/bucket.h"

/* The children that ask for a state, with those of any rest that was split again. */
struct trie_children {
    uint32_t count;
    const struct trie_node *rest; /* a bucket, or NULL */
    const struct trie_node **children;
};

static void list_family(const struct trie *trie, const struct trie_node *node,
                        struct trie_children *family) {
    for (; node && !node->is_bucket; node = family->rest) {
        family->rest = NULL;
        for (const struct trie_node *child = trie->nodes + node->first;
             child < trie->nodes + node->first + node->count; child++) {
            if (child->row == GUARD_PADDING)
                family->rest = child;
            else
                family->children[family->count++] = child;
        }
    }
}

INLINE void copy_sets(struct selection from, uint32_t limbs, uint64_t *out) {
    for (size_t i = 0; i < from.count; i++)
        memcpy(out + i * limbs, from.source->sets + from.picks[i] * from.source->stride,
               limbs * sizeof *out);
}

/* Returns the block that starts at `first`. Its sets have been asked for, and those of the next are
 * left for the scan to ask for. */
static struct selection next_block(struct trie_walk *walk, struct selection all, size_t first) {
    bool far = all.picks && all.source->count > walk->join->cached_sets;
    size_t count = MIN(BLOCK_SETS, all.count - first), next = first + count;
    if (first == 0)
        walk->coming = (struct selection){all.source, all.picks, far ? count : 0};
    fetch_coming(walk, BLOCK_SETS);
    if (far)
        walk->coming =
            (struct selection){all.source, all.picks + next, MIN(BLOCK_SETS, all.count - next)};
    spend(walk, BLOCK_SETS);
    return (struct selection){all.source, all.picks ? all.picks + first : NULL, count};
}

static void visit_bucket(struct trie_walk *walk, const struct trie_node *bucket,
                         struct selection all) {
    for (size_t first = 0; first < all.count && !walk->ended; first += BLOCK_SETS) {
        struct selection some = next_block(walk, all, first);
        slice(all.source->sets, all.source->stride, some.picks, some.count, walk->join->trie->limbs,
              walk->block + 1);
        walk->block[0] = lanes_first((uint32_t)some.count);
        scan_bucket(walk, bucket, all.source, some.picks, 0);
    }
}

static void visit_node(struct trie_walk *walk, const struct trie_node *node, struct selection all,
                       char *arena, uint32_t depth);

/* Without picks, these are the sets of the batch, which stay where they are. */
static void visit_family(struct trie_walk *walk, const struct trie_children *family,
                         struct selection all, char *arena, uint32_t depth) {
    uint32_t limbs = walk->join->trie->limbs;
    size_t blocks = ceil_div(all.count, BLOCK_SETS), pitch = row_pitch(all.count);
    lanes *rows = (lanes *)arena;
    uint32_t *picks = (uint32_t *)(rows + family->count * pitch);
    uint64_t *copy = (uint64_t *)(picks + blocks * BLOCK_SETS + SPARE_PICKS);
    struct set_source source = *all.source;
    if (all.picks)
        source = (struct set_source){copy, limbs, all.count, all.source, all.picks};
    for (size_t block = 0; block < blocks && !walk->ended; block++) {
        size_t first = block * BLOCK_SETS;
        struct selection some = next_block(walk, all, first);
        if (all.picks)
            BY_WIDTH(limbs, copy_sets(some, LIMBS, copy + first * limbs))
        slice(source.sets + first * source.stride, source.stride, NULL, some.count, limbs,
              walk->block + 1);
        walk->block[0] = lanes_first((uint32_t)some.count);
        for (size_t i = 0; i < family->count; i++)
            rows[i * pitch + block] = walk->block[family->children[i]->row / GUARD_ROW_LIMBS];
        if (family->rest)
            scan_bucket(walk, family->rest, &source, NULL, (uint32_t)first);
    }
    arena += family_bytes(family->count, all.picks ? limbs : 0, all.count);
    for (size_t i = 0; i < family->count && !walk->ended; i++) {
        size_t count = 0;
        for (size_t block = 0; block < blocks; block++)
            count +=
                lanes_list(rows[i * pitch + block], (uint32_t)block * BLOCK_SETS, picks + count);
        spend(walk, blocks);
        if (count)
            visit_node(walk, family->children[i], (struct selection){&source, picks, count}, arena,
                       depth + 1);
    }
}

/* A node takes its sets in parts if they need more than half of the room that is left. One block
 * for each level is kept out of that reckoning, so there is always room for it. */
static void visit_node(struct trie_walk *walk, const struct trie_node *node, struct selection all,
                       char *arena, uint32_t depth) {
    const struct trie *trie = walk->join->trie;
    if (node->is_bucket && all.picks) {
        visit_bucket(walk, node, all);
        return;
    }
    struct trie_children family = {0, node, (const struct trie_node **)arena};
    list_family(trie, node, &family);
    arena += CHILDREN_BYTES;
    size_t most = all.count;
    if (all.picks) {
        size_t kept = (trie->depth - depth) * level_bytes(trie->limbs);
        size_t room = (size_t)(walk->arena_end - arena) + CHILDREN_BYTES - kept;
        while (most > BLOCK_SETS && family_bytes(family.count, trie->limbs, most) > room / 2)
            most = ceil_div(most, (size_t)2 * BLOCK_SETS) * BLOCK_SETS;
    }
    for (size_t first = 0; first < all.count && !walk->ended; first += most)
        visit_family(walk, &family,
                     (struct selection){all.source, all.picks ? all.picks + first : NULL,
                                        MIN(most, all.count - first)},
                     arena, depth);
}

static bool batch_join(const struct join *join) {
    const struct trie *trie = join->trie;
    struct trie_walk walk = {.join = join, .block = join->arena};
    walk.arena_end = (char *)join->arena + simd_join_bytes(trie, join->sets->count);
    struct set_source batch = {join->sets->rows, join->sets->limbs, join->sets->count, NULL, NULL};
    visit_node(&walk, trie->nodes, (struct selection){&batch, NULL, batch.count},
               (char *)(walk.block + GUARD_ROWS), 0);
    hand_over(&walk);
    return !walk.ended;
}

#endif
