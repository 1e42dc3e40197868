#include "device/offload/pager.h"

#include "base/util.h"
#include "device/offload/blocks.h"

#include <assert.h>

enum {
    TURNING_FRAMES = 2,
    /* Where not all pages fit. More keeps more of the cores on the device, in smaller pages. */
    FRAMES_WHEN_SHORT = 4,
};

static size_t cores_in_page(const struct pager *pager, size_t page) {
    return MIN(pager->page_cores, pager->cores->count - page * pager->page_cores);
}

static size_t guard_bytes(const struct pager *pager) {
    return pager->cores->limbs_each * sizeof(u64);
}

static void choose_pages(struct pager *pager, size_t bytes, size_t page_bytes) {
    size_t count = pager->cores->count;
    size_t fitting = bytes / packed_core_bytes(pager->cores->limbs_each);
    size_t most = MIN(page_bytes, device_room(pager->device)) / guard_bytes(pager);
    if (fitting < count)
        most = MIN(most, fitting / FRAMES_WHEN_SHORT);
    pager->page_cores = MAX(blocks_even_share(count, MAX(most, 1)), 1);
    pager->pages = ceil_div(count, pager->page_cores);
    pager->frame_count = pager->pages;
    if (fitting < count)
        pager->frame_count = MIN(pager->pages, MAX(fitting / pager->page_cores, TURNING_FRAMES));
}

bool pager_open(struct pager *pager, struct device *device, const struct packed_cores *cores,
                size_t bytes, size_t page_bytes) {
    *pager = (struct pager){.device = device, .cores = cores};
    choose_pages(pager, bytes, page_bytes);
    pager->frames = budget_alloc(device->budget, pager->frame_count + 1, sizeof *pager->frames);
    if (!pager->frames)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the pages of an index");
    for (size_t i = 0; i < pager->frame_count; i++) {
        struct page_frame *frame = &pager->frames[i];
        size_t room = cores_in_page(pager, i);
        frame->page = i;
        device_allocate(device, &frame->guards, room * guard_bytes(pager));
        device_allocate(device, &frame->word_ids, room * sizeof(u32));
    }
    return device_ok(device);
}

void pager_close(struct pager *pager) {
    if (!pager->frames)
        return;
    for (size_t i = 0; i < pager->frame_count; i++) {
        device_free(pager->device, &pager->frames[i].guards);
        device_free(pager->device, &pager->frames[i].word_ids);
    }
    budget_free(pager->device->budget, pager->frames);
}

/* Two pages that follow each other never share a frame. */
static struct page_frame *frame_of(const struct pager *pager, size_t page) {
    if (page < pager->frame_count)
        return &pager->frames[page];
    size_t turn = (page - pager->frame_count) % TURNING_FRAMES;
    return &pager->frames[pager->frame_count - TURNING_FRAMES + turn];
}

bool pager_send(struct pager *pager, size_t page, double share) {
    struct device *device = pager->device;
    const struct packed_cores *cores = pager->cores;
    struct page_frame *frame = frame_of(pager, page);
    if (frame->page != page) {
        frame->page = page;
        frame->sent = 0;
    }
    size_t total = cores_in_page(pager, page);
    if ((double)frame->sent >= share * (double)total || !device_ok(device))
        return false;
    size_t piece = DEVICE_STAGING_BYTES / 2 / packed_core_bytes(cores->limbs_each);
    size_t some = MIN(total - frame->sent, piece);
    size_t first = page * pager->page_cores + frame->sent;
    device_upload(device, 1, &frame->guards, frame->sent * guard_bytes(pager),
                  cores->limbs + first * cores->limbs_each, some * guard_bytes(pager));
    device_upload(device, 1, &frame->word_ids, frame->sent * sizeof(u32), cores->word_ids + first,
                  some * sizeof(u32));
    frame->sent += some;
    return true;
}

const struct page_frame *pager_use(struct pager *pager, size_t page) {
    const struct page_frame *frame = frame_of(pager, page);
    assert(frame->page == page);
    assert(frame->sent == cores_in_page(pager, page) || !device_ok(pager->device));
    device_order(pager->device, 0, 1);
    return frame;
}
