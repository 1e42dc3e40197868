#include "device/offload/beam.h"

#include "base/util.h"

#include "common/block_layout.h"

bool offload_beam_open(struct offload_beam *beam, struct device *device, struct beam_job job) {
    size_t set = device_set_bytes(device), block = block_sets(device);
    *beam = (struct offload_beam){.device = device, .job = job};
    beam->groups = MIN(ceil_div(job.level_sets, block), blocks_at_once(device));
    buffer_from(device, &beam->maps, job.table->maps, table_maps_bytes(job.table));
    buffer_from(device, &beam->planes, job.planes, job.plane_count * set);
    device_allocate(device, &beam->scratch, beam->groups * block * set);
    device_allocate(device, &beam->level, job.level_sets * set);
    device_allocate(device, &beam->next, job.level_sets * set);
    device_allocate(device, &beam->fresh, job.fresh_sets * set);
    device_allocate(device, &beam->marks, job.fresh_sets * sizeof(struct set_mark));
    device_allocate(device, &beam->picks, job.level_sets * sizeof(u32));
    device_upload(device, 0, &beam->level, 0, job.first_level->rows, job.first_level->count * set);
    return device_ok(device);
}

void offload_beam_close(struct offload_beam *beam) {
    struct device_buffer *buffers[] = {&beam->maps, &beam->planes, &beam->scratch, &beam->level,
                                       &beam->next, &beam->fresh,  &beam->marks,   &beam->picks};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(beam->device, buffers[i]);
}

bool offload_beam_expand(struct offload_beam *beam, size_t count, uint32_t first_letter,
                         uint32_t letters, size_t kept, struct set_mark *marks) {
    struct device *device = beam->device;
    size_t blocks = ceil_div(count, block_sets(device));
    size_t tile = 64 * MIN(device->u32s / 2, EXPAND_LIMBS) * block_row_bytes(device);
    device_copy(device, 0, &beam->fresh, 0, &beam->next, 0, kept * device_set_bytes(device));
    for (size_t first = 0; first < blocks; first += beam->groups) {
        struct argument arguments[] = {
            {.buffer = &beam->level},
            {.buffer = &beam->maps},
            {.buffer = &beam->planes},
            {.buffer = &beam->scratch},
            {.buffer = &beam->fresh},
            {.buffer = &beam->marks},
            {.number = (u32)count},
            {.number = (u32)first},
            {.number = first_letter},
            {.number = letters},
            {.number = (u32)kept},
            {.number = beam->job.table->states},
            {.number = beam->job.plane_count},
        };
        blocks_launch(device, KERNEL_expand, MIN(beam->groups, blocks - first), tile, arguments,
                      COUNT_OF(arguments));
    }
    device_download(device, 0, marks + kept, &beam->marks, kept * sizeof *marks,
                    letters * count * sizeof *marks);
    if (!device_wait(device, 0))
        return false;
    size_t highest = (size_t)beam->job.table->states << beam->job.plane_count;
    for (size_t i = kept; i < kept + letters * count; i++)
        if (marks[i].score > highest)
            return device_fail_check(device, "a set of the beam has an impossible score");
    return true;
}

void offload_beam_keep(struct offload_beam *beam, const uint32_t *picks, size_t count) {
    struct device *device = beam->device;
    struct argument arguments[] = {{.buffer = &beam->fresh},
                                   {.buffer = &beam->picks},
                                   {.buffer = &beam->next},
                                   {.number = (u32)count}};
    device_upload(device, 0, &beam->picks, 0, picks, count * sizeof *picks);
    blocks_launch(device, KERNEL_gather, ceil_div(count, block_sets(device)), 0, arguments,
                  COUNT_OF(arguments));
}

void offload_beam_turn(struct offload_beam *beam) {
    struct device_buffer spent = beam->level;
    beam->level = beam->next;
    beam->next = spent;
}

bool offload_beam_read(struct offload_beam *beam, size_t index, uint64_t *set) {
    size_t bytes = device_set_bytes(beam->device);
    device_download(beam->device, 0, set, &beam->level, index * bytes, bytes);
    return device_wait(beam->device, 0);
}
