/* An index while it is built, and the steps that are the same on threads and on devices. All are
 * thread-safe for different nodes. */
#ifndef SYNCHRO_EXACT_LAYERED_INDEX_BUILDER_H
#define SYNCHRO_EXACT_LAYERED_INDEX_BUILDER_H

#include "exact/layered/carrying.h"

/* A node that is still to be built, over the cores first .. first + count - 1. */
struct node_task {
    uint32_t node, depth;
    size_t first, count;
    uint64_t known[GUARD_MAX_LIMBS]; /* the states that it and the nodes above it ask for */
};

struct index_builder {
    struct search *search;
    struct trie *trie;
    struct carrying carrying;
    const struct partition *partition; /* or NULL */
    double bucket, crowd;              /* as the settings of these names */
    double batch, density; /* estimates: its sets, and the share of them that pass a node */
    size_t node_capacity;
    atomic_size_t nodes;
    /* The children of a node with so many cores are left for the next round. */
    atomic_size_t large;
    struct node_task *node_tasks, *round;
    atomic_size_t task_count;    /* goes on past MOST_NODE_TASKS */
    struct shared_index *shared; /* with devices, or NULL */
    atomic_bool spoiled;         /* a device has failed in the middle of a part */
};

/* The fewest cores worth a child of the node, or 0 if it must be a bucket. */
double index_least_child(const struct index_builder *b, const struct node_task *at);
/* Reserves the children of a node that a chain of `length` states splits. False if it must be a
 * bucket. */
bool index_reserve_children(struct index_builder *b, const struct node_task *at, uint32_t length);
/* The next child of the node, which asks for `state` and has `count` cores from `first` on. */
struct node_task index_add_child(const struct index_builder *b, const struct node_task *at,
                                 uint16_t state, size_t first, size_t count);
/* Its cores are still to be packed. */
void index_make_bucket(const struct index_builder *b, const struct node_task *at);
/* Builds the node and all below it on this thread, but for children that are left for the next
 * round. With `shared`, which only the pool's caller may ask for, all threads sort its cores. */
void index_build_node(struct index_builder *b, const struct node_task *at, bool shared);

#endif
