/* Preimages of lists that stay on a device. A step does not wait for the size of its result: the
 * next one reads that on the device, and the host makes do with a bound until it settles. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_STEPPER_H
#define SYNCHRO_DEVICE_OFFLOAD_STEPPER_H

#include "device/offload/step_checker.h"

/* A zeroed one is settled. */
struct device_list {
    struct device_sets sets; /* while it is unsettled, their count is an upper bound */
    bool unsettled;
    u32 tally; /* where the device has its size */
};

/* A step appends to `to`, map by map and in order, the preimages of `count` sets of `from`. It
 * leaves out empty sets, those inside another of their block, and then ghosts if it bars them. */
struct step {
    const struct device_list *from; /* if that is unsettled, the step takes all of it */
    size_t first, count;
    uint32_t first_map, maps;
    bool bars_ghosts;
    struct device_list *to; /* settled, with room for every result; empty if it is stepped from */
};

enum { MOST_QUEUED_STEPS = 16 };

struct stepper {
    struct device *device;
    const struct table *table;
    size_t groups; /* of a step at most: one for each block and map */
    struct device_buffer maps, staged, tallies;
    uint32_t *tally_copies; /* the host's */
    size_t tallies_used;
    struct queued_step {
        struct step step;
        size_t first_tally, appended_at;
    } queued[MOST_QUEUED_STEPS];
    size_t queued_count;
    struct step_checker *checker; /* set it after stepper_open; NULL if the caller checks */
};

/* Whether the kernel can take sets of the device's current width. */
bool stepper_fits(const struct device *device);
/* About what stepper_open takes on the device. */
size_t stepper_bytes(const struct device *device, size_t groups);
/* The maps are the table's letters. Close it either way. */
bool stepper_open(struct stepper *stepper, struct device *device, const struct table *table,
                  size_t groups);
void stepper_close(struct stepper *stepper);

/* Queues a step. Until the next settling, its lists must not move or be written again. */
void stepper_step(struct stepper *stepper, struct step step);
/* Waits for the queued steps, checks them, and gives their lists true counts. False if the device
 * failed. */
bool stepper_settle(struct stepper *stepper);

#endif
