/* The candidates of a join on a device, and their tests. They gather over many launches of `join`,
 * and those that survive the sieve over many launches of `sift`, until each fills the device. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_REFINER_H
#define SYNCHRO_DEVICE_OFFLOAD_REFINER_H

#include "device/batch_job.h"
#include "device/offload/router.h"

#include "common/block_layout.h"

struct refiner {
    struct device *device;
    struct join_plan plan;
    uint64_t positions; /* of the forward side */
    struct device_buffer plan_buffer, shortcuts, base, maps, sieve;
    struct device_buffer candidates, survivors, status;
    struct device_buffer places, slots, hits;
    struct joined_batch batch;
    /* The host's copies, as of the last refiner_wait. */
    u32 counts[JOIN_STATUS_FIELDS];
    struct join_hit *hit_copies;
};

/* Sends what the tests need of the forward side. False if the device failed or lacks room. Close it
 * either way. */
bool refiner_open(struct refiner *refiner, struct device *device, const struct cores *cores,
                  size_t fuel);
/* About what refiner_reserve takes on the device. */
size_t refiner_bytes(const struct device *device, size_t sets, size_t plants, size_t candidates);
/* Makes room for batches of `sets` with their `plants`, and for a block of candidates at least. */
bool refiner_reserve(struct refiner *refiner, size_t sets, size_t plants, size_t candidates);
void refiner_close(struct refiner *refiner);

/* Puts the plants into the batch, and forgets the last batch's candidates and hits. */
void refiner_begin(struct refiner *refiner, struct joined_batch batch, const struct plants *plants);
/* Waits for queue 0, and reads the counts and the batch's hit. False if the device failed. */
bool refiner_wait(struct refiner *refiner);
/* After a wait. Queues the tests that are worth a launch by now, or all that are due if `flush`.
 * That leaves the candidates uncrowded. Returns whether it queued any. */
bool refiner_test(struct refiner *refiner, bool flush);

static inline bool refiner_has_hit(const struct refiner *refiner) {
    return refiner->hit_copies[0].found;
}

/* These two are false if the device failed. The second waits. */
bool refiner_read_hit(struct refiner *refiner, uint64_t *position);
bool refiner_read_plants(struct refiner *refiner, const struct plants *plants);

#endif
