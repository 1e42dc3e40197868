#include "device/offload/stepper.h"

#include "base/util.h"

#include "common/block_layout.h"

#include <assert.h>

static size_t local_bytes(const struct device *device) {
    size_t rows = 32 * (size_t)device->u32s, row = block_row_bytes(device);
    return (2 + 2 * rows + block_sets(device)) * row +
           ceil_div((ROW_SLOTS + device->u32s) * sizeof(u32) + rows * sizeof(u16), row) * row;
}

bool stepper_fits(const struct device *device) {
    return local_bytes(device) <= device->limits[KERNEL_preimages].local_memory;
}

bool stepper_open(struct stepper *stepper, struct device *device, const struct table *table,
                  size_t list_sets) {
    size_t groups = MIN(list_sets / block_sets(device) + 4, blocks_at_once(device));
    *stepper = (struct stepper){.device = device, .table = table, .groups = groups};
    if (!stepper_fits(device))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "the sets are too wide for preimages");
    device_allocate(device, &stepper->staged,
                    groups * block_sets(device) * device_set_bytes(device));
    device_allocate(device, &stepper->counts, groups * sizeof(u32));
    stepper->kept = budget_alloc(device->budget, groups, sizeof *stepper->kept);
    if (!stepper->kept)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the counts of a step");
    return buffer_from(device, &stepper->maps, table->maps, table_maps_bytes(table));
}

void stepper_close(struct stepper *stepper) {
    if (!stepper->device)
        return;
    device_free(stepper->device, &stepper->maps);
    device_free(stepper->device, &stepper->staged);
    device_free(stepper->device, &stepper->counts);
    budget_free(stepper->device->budget, stepper->kept);
}

/* A group that does not run leaves a count that is out of range. */
static bool stage_preimages(struct stepper *stepper, const struct step_launch *launch,
                            uint32_t barred) {
    struct device *device = stepper->device;
    struct argument arguments[] = {
        {.buffer = launch->from.buffer},
        {.buffer = &stepper->maps},
        {.buffer = &stepper->staged},
        {.buffer = &stepper->counts},
        {.number = (u32)launch->from.first_limb},
        {.number = (u32)launch->from.count},
        {.number = (u32)launch->first_group},
        {.number = launch->first_letter},
        {.number = stepper->table->states},
        {.number = barred},
    };
    size_t bytes = launch->groups * sizeof(u32);
    device_fill(device, 0, &stepper->counts, 0, UINT32_MAX, bytes);
    blocks_launch(device, KERNEL_preimages, launch->groups, local_bytes(device), arguments,
                  COUNT_OF(arguments));
    device_download(device, 0, stepper->kept, &stepper->counts, 0, bytes);
    return device_wait(device, 0);
}

/* `pack` writes where the counts say, so it runs only once they are known to be in range. */
static bool add_up_counts(struct stepper *stepper, struct step_launch *launch) {
    size_t block = block_sets(stepper->device);
    size_t blocks = ceil_div(launch->from.count, block);
    for (size_t i = 0; i < launch->groups; i++) {
        size_t first = (launch->first_group + i) % blocks * block;
        if (stepper->kept[i] > MIN(block, launch->from.count - first))
            return device_fail_check(stepper->device, "a step made more sets than it can");
        launch->to.count += stepper->kept[i];
    }
    return true;
}

static void pack_staged(struct stepper *stepper, const struct step_launch *launch) {
    struct argument arguments[] = {
        {.buffer = &stepper->staged},      {.buffer = &stepper->counts},
        {.buffer = launch->to.buffer},     {.number = (u32)launch->to.first_limb},
        {.number = stepper->table->limbs},
    };
    blocks_launch(stepper->device, KERNEL_pack, launch->groups, sizeof(u32), arguments,
                  COUNT_OF(arguments));
}

bool stepper_preimages(struct stepper *stepper, struct device_list from, uint32_t barred,
                       uint32_t first_letter, uint32_t letters, struct device_list *to) {
    assert(first_letter + letters <= stepper->table->letters);
    size_t groups = letters * ceil_div(from.count, block_sets(stepper->device));
    for (size_t first = 0; first < groups; first += stepper->groups) {
        struct step_launch launch = {
            .from = from,
            .to = {to->buffer, to->first_limb + to->count * stepper->table->limbs, 0},
            .first_letter = first_letter,
            .bars_ghosts = barred < stepper->table->states,
            .first_group = first,
            .groups = MIN(stepper->groups, groups - first),
            .counts = stepper->kept};
        if (!stage_preimages(stepper, &launch, barred) || !add_up_counts(stepper, &launch))
            return false;
        pack_staged(stepper, &launch);
        if (stepper->checker && !step_checker_run(stepper->checker, &launch))
            return false;
        to->count += launch.to.count;
    }
    return device_ok(stepper->device);
}
