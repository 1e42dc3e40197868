/* The kernel `plant`, with every second plant moved into the batch. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/blocks.h"

#include <string.h>

struct planting {
    size_t first, count; /* the sets of the batch, and the plants after them */
    u32 *places, *slots;
    uint64_t *moved;
};

static void run(struct device *device, const struct set_list *given, const struct planting *p) {
    struct device_buffer sets, places, slots;
    buffer_from(device, &sets, given->rows, given->count * device_set_bytes(device));
    buffer_from(device, &places, p->places, p->count * sizeof(u32));
    buffer_from(device, &slots, p->slots, given->count * sizeof(u32));
    struct argument arguments[] = {{.buffer = &sets},
                                   {.buffer = &places},
                                   {.buffer = &slots},
                                   {.number = (u32)p->first},
                                   {.number = (u32)p->count}};
    blocks_launch(device, KERNEL_plant, 2, 0, arguments, COUNT_OF(arguments));
    device_download(device, 0, p->moved, &sets, 0, sets.bytes);
    device_download(device, 0, p->slots, &slots, 0, slots.bytes);
    device_free(device, &sets);
    device_free(device, &places);
    device_free(device, &slots);
}

static bool planted_right(const struct set_list *given, const struct planting *p) {
    size_t bytes = given->limbs * sizeof(u64);
    bool right = true;
    for (size_t i = 0; i < p->count; i++) {
        size_t place = p->places[i];
        size_t tail = p->first + i;
        right &= p->slots[place] == 1 + i;
        right &= !memcmp(p->moved + place * given->limbs, list_at(given, tail), bytes);
        right &= !memcmp(p->moved + tail * given->limbs, list_at(given, place), bytes);
    }
    return right;
}

uint64_t plant_check(struct device *device, uint32_t size, uint64_t seed) {
    size_t sets = 2 * (size_t)size;
    size_t limbs = device->u32s / 2;
    struct check_sample sample;
    bool right = check_sample_make(&sample, device, sets, sets * (limbs + 1), &seed);
    if (right) {
        u32 *slots = (u32 *)(sample.spare + sets * limbs);
        struct planting p = {size, size, slots + sets, slots, sample.spare};
        for (u32 i = 0; i < size; i++)
            p.places[i] = i % 2 ? size + i : size - 1 - i;
        run(device, &sample.sets, &p);
        right = planted_right(&sample.sets, &p);
    }
    check_sample_free(&sample, device);
    return right ? size : 0;
}
