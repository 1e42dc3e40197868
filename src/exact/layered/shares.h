/* How the threads and the devices of one backward search divide its chunks, so that all finish
 * together. It counts chunks, and reads no clock. */
#ifndef SYNCHRO_EXACT_LAYERED_SHARES_H
#define SYNCHRO_EXACT_LAYERED_SHARES_H

#include "exact/layered/chunks.h"

/* What the workers of this rank have in common. A zeroed one is ready. */
struct shares {
    atomic_size_t claimed;  /* chunks, by all of them */
    atomic_long of_devices; /* the sum of their shares, in millionths */
};

/* A device's share of the speed of all workers: at first as gauged, and more and more as its part
 * of the chunks that were done while it worked. */
struct device_share {
    struct shares *shares;
    struct chunks *chunks;
    double gauged, value;
    size_t claimed_before; /* by all, when it began */
    size_t claimed, refuted;
};

/* `gauged` is 1 if it works alone. */
void share_begin(struct device_share *share, struct shares *shares, struct chunks *chunks,
                 double gauged);
void share_note_refuted(struct device_share *share, size_t chunks);
void share_end(struct device_share *share);

/* The chunks that a device which holds `held` should still claim before it joins them. If that is
 * none though it holds none, it would delay the end, and should leave. */
size_t share_room(const struct device_share *share, size_t held);
/* Whether the threads should join the chunks that they hold now. */
bool shares_are_ripe(const struct shares *shares, struct chunks *chunks, size_t held);

#endif
