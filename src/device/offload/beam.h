/* The lists of the beam on a device. Only marks come back, and only picks go there. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_BEAM_H
#define SYNCHRO_DEVICE_OFFLOAD_BEAM_H

#include "device/offload/blocks.h"
#include "sets/simd.h"

struct beam_job {
    const struct table *table;
    const uint64_t *planes; /* as for simd.mark */
    uint32_t plane_count;
    const struct set_list *first_level;
    size_t level_sets, fresh_sets; /* the most that each list will hold */
};

/* The lists have the roles of those in heuristics/beam.c. */
struct offload_beam {
    struct device *device;
    struct beam_job job;
    size_t groups; /* in one launch */
    struct device_buffer maps, planes, scratch, level, next, fresh, marks, picks;
};

/* Close it even if it fails. */
bool offload_beam_open(struct offload_beam *beam, struct device *device, struct beam_job job);
void offload_beam_close(struct offload_beam *beam);

/* Makes `fresh` the first `kept` sets of `next`, followed by the preimages of the level's `count`
 * sets under each of some letters. Writes the marks of those from marks[kept] on, and waits. */
bool offload_beam_expand(struct offload_beam *beam, size_t count, uint32_t first_letter,
                         uint32_t letters, size_t kept, struct set_mark *marks);
/* Makes `next` the picked sets of `fresh`. The picks must stay until the next wait. */
void offload_beam_keep(struct offload_beam *beam, const uint32_t *picks, size_t count);
/* Makes `next` the level. */
void offload_beam_turn(struct offload_beam *beam);
/* Fetches one set of the level, and waits. */
bool offload_beam_read(struct offload_beam *beam, size_t index, uint64_t *set);

#endif
