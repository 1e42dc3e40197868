/* Builds a part of the index on a device: some nodes, and all below them. The host keeps the trie's
 * nodes, by the same rules as for threads, and never touches a core. */
#ifndef SYNCHRO_EXACT_LAYERED_DEVICE_PART_H
#define SYNCHRO_EXACT_LAYERED_DEVICE_PART_H

#include "device/offload/indexer.h"
#include "exact/layered/index_builder.h"

/* A node, and where its references are on the device. */
struct placed_node {
    struct node_task at;
    uint32_t place;
};

struct device_part {
    struct index_builder *builder;
    struct indexer indexer;
    struct placed_node *waiting; /* a stack of the nodes that may be split */
    size_t waiting_count, waiting_capacity;
    /* Those that go through the steps together. */
    struct placed_node *wave;
    struct device_node *splits;
};

/* Makes room for parts of up to `wanted` cores. The cores have words below `words`. False if the
 * device has failed or lacks room. Close it either way. */
bool device_part_open(struct device_part *part, struct index_builder *builder,
                      struct device *device, uint64_t words, size_t wanted);
void device_part_close(struct device_part *part);

/* The most cores that a part may have. */
static inline size_t device_part_room(const struct device_part *part) {
    return part->indexer.room.cores;
}

/* If the device fails in one of these, the references are lost and the trie is spoiled. */

/* From the references that the nodes have in the index. */
void device_part_build(struct device_part *part, const struct node_task *nodes, size_t count);
/* From the root, with every core of the covers under every ending. */
void device_part_build_all(struct device_part *part);

#endif
