/* Routes a batch to the branches of the trie's root: each gets a compact list of the sets that
 * reach it. The lists of all branches are many times the batch, so they are made in rounds. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_ROUTER_H
#define SYNCHRO_DEVICE_OFFLOAD_ROUTER_H

#include "device/offload/blocks.h"
#include "device/offload/flat_trie.h"

/* One batch on the device. */
struct joined_batch {
    const struct device_buffer *sets;
    size_t count, plants; /* the first includes the second */
};

/* Where a branch's list lies in the present round. */
struct branch_list {
    u32 first_block, end_block;
    size_t sets;
};

struct router {
    struct device *device;
    u32 branches, guard_limbs;
    u32 pitch, list_pitch; /* the blocks that the marks and the lists have room for */
    struct device_buffer states, marks, sizes, task_buffer;
    struct device_buffer lists, members; /* as `route` leaves them */
    u32 *size_copies;                    /* the host's, by window and branch */
    struct joined_batch batch;
    struct route_task *tasks; /* of the present round */
    size_t task_count;
    u32 used_blocks;
};

/* The local memory of a kernel that picks sets into a block of so many rows. */
size_t picking_local_bytes(const struct device *device, size_t rows);

/* About what router_open takes on the device. */
size_t router_bytes(const struct device *device, const struct flat_trie *flat, u32 guard_limbs,
                    size_t sets);
/* For batches of up to `sets`. False if the device failed or lacks room. Close it either way. */
bool router_open(struct router *router, struct device *device, const struct flat_trie *flat,
                 u32 guard_limbs, size_t sets);
void router_close(struct router *router);

/* Finds out which sets reach each branch, and waits for how many they are. False if the device
 * failed. */
bool router_mark(struct router *router, struct joined_batch batch);
/* Adds a branch to the round. False if there is no room for its list, which an empty round has. */
bool router_add(struct router *router, u32 branch, struct branch_list *list);
/* Queues the making of the round's lists, and begins a new round. `status` is that of the join. */
void router_launch(struct router *router, const struct device_buffer *status);

#endif
