/* The audit of a device's backward steps: the CPU steps some of the same blocks, and must get the
 * same sets. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_STEP_CHECKER_H
#define SYNCHRO_DEVICE_OFFLOAD_STEP_CHECKER_H

#include "device/offload/blocks.h"
#include "search/checked_step.h"

struct step_checker {
    struct device *device;
    struct checked_step step;
    size_t owed; /* blocks; until these have passed, every one is checked */
    uint64_t random;
    struct set_list given, got, expected;
};

/* What one launch of `preimages` and `pack` has done. Its groups go through `from` block by block,
 * for one letter after another. */
struct step_launch {
    struct device_list from;
    struct device_list to; /* the sets that it appended */
    uint32_t first_letter; /* of group 0 */
    bool bars_ghosts;
    size_t first_group, groups;
    const uint32_t *counts; /* of the sets that each group kept */
};

/* Fails the device for lack of room if the budget refuses. Close it either way. */
bool step_checker_open(struct step_checker *checker, struct device *device, struct search *search,
                       const struct table *table);
void step_checker_close(struct step_checker *checker);

/* False, and a failed device, if a block is wrong. */
bool step_checker_run(struct step_checker *checker, const struct step_launch *launch);

#endif
