/* What the kernel `leaves` and its host code agree on. */
#ifndef SYNCHRO_KERNELS_LEAVES_LAYOUT_H
#define SYNCHRO_KERNELS_LEAVES_LAYOUT_H

enum {
    LEAF_GLANCE = 4, /* u32s of a pair that are compared before the first branch */
    LEAF_HEAD = 16,  /* u32s of a set that are kept in registers and local memory */
    LEAF_TILE = 128, /* sets of A in local memory at once: at most 8 KiB */
};

/* The work of one group: two ranges of one array of sets. */
struct leaf_task {
    u32 a_first, a_count, b_first, b_count;
};

#endif
