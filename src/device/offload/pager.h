/* The cores of a search on a device, in pages of one buffer each. If not all pages fit, most of the
 * buffers keep theirs, and the other pages take turns in the last two: one is joined while the next
 * arrives, on queue 1. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_PAGER_H
#define SYNCHRO_DEVICE_OFFLOAD_PAGER_H

#include "cores/packed.h"
#include "device/device.h"

/* Room for a page. */
struct page_frame {
    struct device_buffer guards, word_ids;
    size_t page, sent; /* the second is in cores */
};

struct pager {
    struct device *device;
    const struct packed_cores *cores;
    size_t page_cores, pages, frame_count;
    struct page_frame *frames;
};

/* Takes about `bytes` on the device at most, with up to `page_bytes` in a buffer, and sends nothing
 * yet. False if the device failed or lacks room. Close it either way. */
bool pager_open(struct pager *pager, struct device *device, const struct packed_cores *cores,
                size_t bytes, size_t page_bytes);
void pager_close(struct pager *pager);

/* Sends a piece of the page, unless `share` of it is there already. Returns whether it did. Only
 * kernels on the page before it may be queued. */
bool pager_send(struct pager *pager, size_t page, double share);
/* For a page that has been sent whole. What is put on queue 0 from now on may read it. */
const struct page_frame *pager_use(struct pager *pager, size_t page);

#endif
