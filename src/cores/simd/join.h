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

INLINE void copy_sets(struct selection from, uint32_t limbs, uint64_t *out) {
    for (size_t i = 0; i < from.count; i++)
        memcpy(out + i * limbs, from.source->sets + from.picks[i] * from.source->stride,
               limbs * sizeof *out);
}

/* Returns the block that starts at `first`. Its sets have been asked for, and those of the next are
 * left for the scan to ask for. */
static struct selection next_block(struct trie_walk *walk, struct selection all, size_t first) {
    bool far = all.source->count > walk->join->cached_sets;
    size_t count = MIN(BLOCK_SETS, all.count - first), next = first + count;
    if (first == 0)
        walk->coming = (struct selection){all.source, all.picks, far ? count : 0};
    fetch_coming(walk, BLOCK_SETS);
    if (far)
        walk->coming =
            (struct selection){all.source, all.picks + next, MIN(BLOCK_SETS, all.count - next)};
    spend(walk, BLOCK_SETS);
    return (struct selection){all.source, all.picks + first, count};
}

static void load_block(const struct trie_walk *walk, const uint64_t *sets, size_t stride,
                       const uint32_t *picks, size_t count) {
    slice(sets, stride, picks, count, walk->join->trie->limbs, walk->block + 1);
    walk->block[0] = lanes_first((uint32_t)count);
    walk->block[1 + NO_STATE] = lanes_fill(UINT64_MAX); /* the widest sets overwrite it */
}

static void visit_bucket(struct trie_walk *walk, const struct trie_node *bucket,
                         struct selection all) {
    for (size_t first = 0; first < all.count && !walk->ended; first += BLOCK_SETS) {
        struct selection some = next_block(walk, all, first);
        load_block(walk, all.source->sets, all.source->stride, some.picks, some.count);
        scan_bucket(walk, bucket, all.source, some.picks, 0);
    }
}

static void visit_node(struct trie_walk *walk, const struct trie_node *node, struct selection all,
                       char *arena, uint32_t depth);

static void visit_family(struct trie_walk *walk, const struct trie_children *family,
                         struct selection all, char *arena, uint32_t depth) {
    uint32_t limbs = walk->join->trie->limbs;
    size_t blocks = ceil_div(all.count, BLOCK_SETS), pitch = row_pitch(all.count);
    lanes *rows = (lanes *)arena;
    uint32_t *picks = (uint32_t *)(rows + family->count * pitch);
    uint64_t *copy = (uint64_t *)(picks + blocks * BLOCK_SETS + SPARE_PICKS);
    struct set_source source = {copy, limbs, all.count, all.source, all.picks};
    for (size_t block = 0; block < blocks && !walk->ended; block++) {
        size_t first = block * BLOCK_SETS;
        struct selection some = next_block(walk, all, first);
        BY_WIDTH(limbs, copy_sets(some, LIMBS, copy + first * limbs))
        load_block(walk, copy + first * limbs, limbs, NULL, some.count);
        for (size_t i = 0; i < family->count; i++)
            rows[i * pitch + block] = walk->block[1 + family->children[i]->state];
        if (family->rest)
            scan_bucket(walk, family->rest, &source, NULL, (uint32_t)first);
    }
    arena += family_bytes(family->count, limbs, all.count);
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
    if (node->is_bucket) {
        visit_bucket(walk, node, all);
        return;
    }
    struct trie_children family = {.children = (const struct trie_node **)arena};
    family.count = trie_branches(trie, node, family.children, &family.rest);
    size_t kept = (trie->depth - depth) * level_bytes(trie->limbs);
    size_t room = (size_t)(walk->arena_end - arena) - kept;
    arena += CHILDREN_BYTES;
    size_t most = all.count;
    while (most > BLOCK_SETS && family_bytes(family.count, trie->limbs, most) > room / 2)
        most = ceil_div(most, (size_t)2 * BLOCK_SETS) * BLOCK_SETS;
    for (size_t first = 0; first < all.count && !walk->ended; first += most) {
        struct selection some = {all.source, all.picks + first, MIN(most, all.count - first)};
        visit_family(walk, &family, some, arena, depth);
    }
}

static void batch_route(const struct join *join, size_t first_block, size_t count) {
    const struct root_rows *rows = join->rows;
    lanes *block = (lanes *)join->arena + 1;
    for (size_t b = first_block; rows->branch_count && count; b++) {
        size_t some = MIN(count, BLOCK_SETS);
        count -= some;
        slice(list_at(join->sets, b * BLOCK_SETS), join->sets->limbs, NULL, some, join->trie->limbs,
              block);
        for (size_t i = 0; i < rows->branch_count; i++)
            ((lanes *)rows->bits)[i * rows->pitch + b] = block[rows->branches[i]->state];
    }
}

static bool batch_join(const struct join *join, uint32_t branch, size_t first_block,
                       size_t end_block) {
    const struct root_rows *rows = join->rows;
    bool is_rest = branch == rows->branch_count;
    const struct trie_node *node = is_rest ? rows->rest : rows->branches[branch];
    if (!node)
        return true;
    struct trie_walk walk = {.join = join, .block = join->arena};
    walk.arena_end = (char *)join->arena + simd_join_bytes(join->trie, join->most_sets);
    uint32_t *picks = (uint32_t *)(walk.block + JOIN_BLOCK_ROWS);
    char *arena = (char *)picks + family_bytes(0, 0, join->most_sets);
    struct set_source batch = {join->sets->rows, join->sets->limbs, join->sets->count, NULL, NULL};
    const lanes *row = (const lanes *)rows->bits + branch * rows->pitch;
    for (size_t block = first_block; block < end_block && !walk.ended;) {
        size_t count = 0;
        for (; block < end_block && count + BLOCK_SETS <= join->most_sets; block++) {
            lanes passing = is_rest ? lanes_fill(UINT64_MAX) : row[block];
            count += lanes_list(passing, (uint32_t)block * BLOCK_SETS, picks + count);
        }
        visit_node(&walk, node, (struct selection){&batch, picks, count}, arena, !is_rest);
    }
    hand_over(&walk);
    return !walk.ended;
}

#endif
