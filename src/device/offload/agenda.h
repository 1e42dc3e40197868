/* The tasks that a join still has to run. It cuts them to about one group's fuel, and takes back
 * what a launch has left undone, cut by the pace that it showed. So long tasks become many short
 * ones, and share their launches with fresh tasks. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_AGENDA_H
#define SYNCHRO_DEVICE_OFFLOAD_AGENDA_H

#include "device/offload/blocks.h"

#include "common/block_layout.h"

struct agenda {
    struct device *device;
    struct agenda_item *items; /* a stack */
    size_t item_count, item_room;
    size_t task_count;  /* that the items will be cut into */
    size_t most_groups; /* in a launch */
    size_t groups;      /* in the next one, at most; fewer after candidates were lost */
    /* The present launch, and what the device says of each of its tasks. */
    struct join_task *tasks;
    u32 *progress;
    size_t launched;
};

/* These fail the device for lack of room if the budget refuses. Close it either way. */
bool agenda_open(struct agenda *agenda, struct device *device, size_t most_groups);
void agenda_close(struct agenda *agenda);
void agenda_clear(struct agenda *agenda);
/* To be cut into tasks of `blocks_each`. */
void agenda_add(struct agenda *agenda, struct join_task whole, size_t blocks_each);

/* Moves tasks to `tasks`, and returns how many. */
size_t agenda_take(struct agenda *agenda);
/* Takes back what `progress` shows to be undone. `had_candidates`: their buffer was not empty
 * before the launch. False, and a failed device, if the progress is impossible. */
bool agenda_review(struct agenda *agenda, bool had_candidates);

#endif
