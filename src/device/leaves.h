/* Batches of brute-force subset checks on a device: the leaves of a recursive MarkSupersets. */
#ifndef SYNCHRO_DEVICE_LEAVES_H
#define SYNCHRO_DEVICE_LEAVES_H

#include "device/devices.h"

/* Two ranges of row-major sets. Ranges may have any length, and may overlap. */
struct leaf {
    const uint64_t *a, *b;
    size_t a_count, b_count;
    bool *marks; /* one for each set of b: set if it contains some set of a, and never cleared */
};

struct leaves {
    const struct leaf *items;
    size_t count;
    size_t limbs; /* limbs in a set */
    bool proper;  /* equal sets do not count */
    /* Every mark is checked. To notice missing ones, so many sets of A are planted among those of
     * B; none if `proper`. */
    size_t plants;
};

/* Runs the batch on an idle device, for pool worker `worker`. False if there is none or it failed:
 * the caller must then do the whole batch itself, and is credited with it here. The call cannot be
 * interrupted; 10^7 to 10^9 pairs keep a GPU busy and return soon. See also devices_available. */
bool leaves_mark(struct search *search, unsigned worker, const struct leaves *batch);

/* The same on a device that the caller holds, loaded for 2 * `limbs`. */
bool leaves_mark_on(struct device *device, const struct leaves *batch);

#endif
