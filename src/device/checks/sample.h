/* Seeded input for the checks of the kernels over blocks. */
#ifndef SYNCHRO_DEVICE_CHECKS_SAMPLE_H
#define SYNCHRO_DEVICE_CHECKS_SAMPLE_H

#include "device/selftest.h"
#include "sets/table.h"

enum { SAMPLE_LETTERS = 2 };

struct check_sample {
    struct table table; /* with a few states less than the device's sets can hold */
    struct set_list sets;
    uint64_t *spare; /* zeroed */
};

/* Makes `count` sets of a few members, each much like the one before. False fails the device.
 * Free it either way. */
bool check_sample_make(struct check_sample *sample, struct device *device, size_t count,
                       size_t spare_limbs, uint64_t *seed);
void check_sample_free(struct check_sample *sample, struct device *device);

#endif
