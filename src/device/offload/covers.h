/* Makes cores on a device, with the kernel `images`. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_COVERS_H
#define SYNCHRO_DEVICE_OFFLOAD_COVERS_H

#include "cores/coverer.h"
#include "device/offload/blocks.h"

#include "common/forward_layout.h"

struct covers {
    struct device *device;
    struct cover_plan plan;
    double word_cores;        /* an estimate, which sizes the launches */
    uint32_t most_tail;       /* letters in which the words of one group may differ */
    size_t most_groups;       /* of one launch */
    struct core_list made;    /* by the last launch, in the order of their words */
    struct core_list fetched; /* the same, as the groups wrote them */
    uint32_t *word_places;
    struct device_buffer plan_buffer, maps, base, scratch, guards, word_ids, total;
};

/* Whether the kernel can take so many states. */
bool covers_fit(const struct device *device, uint32_t states);
/* The rule's table dooms no state. With little room, launches get fewer groups. False if the device
 * has failed or lacks even the room for one. Close it either way. */
bool covers_open(struct covers *covers, struct device *device, const struct cover_rule *rule,
                 double word_cores);
void covers_close(struct covers *covers);

/* Puts the cores of some words from `first` on, and below `end`, in `made`. Returns the first word
 * that is still to do, which is `first` if the device has failed. */
uint64_t covers_run(struct covers *covers, uint64_t first, uint64_t end);

#endif
