/* Preimages of lists that stay on a device. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_STEPPER_H
#define SYNCHRO_DEVICE_OFFLOAD_STEPPER_H

#include "device/offload/step_checker.h"

struct stepper {
    struct device *device;
    const struct table *table;
    size_t groups; /* in one launch */
    struct device_buffer maps, staged, counts;
    uint32_t *kept;               /* the host's copy of the counts */
    struct step_checker *checker; /* set it after stepper_open; NULL if the caller checks */
};

/* Whether the kernel can take sets of the device's current width. */
bool stepper_fits(const struct device *device);
/* For steps that make about `list_sets` sets. Close it either way. */
bool stepper_open(struct stepper *stepper, struct device *device, const struct table *table,
                  size_t list_sets);
void stepper_close(struct stepper *stepper);

/* Appends to `to`, which must have room for every result, letter by letter and in order. Leaves out
 * empty sets, those inside another of their block, and then any that hold the state `barred`, which
 * may be UINT32_MAX. False if the device failed; a later wait may still find that it has. */
bool stepper_preimages(struct stepper *stepper, struct device_list from, uint32_t barred,
                       uint32_t first_letter, uint32_t letters, struct device_list *to);

#endif
