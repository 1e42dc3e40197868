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

/* For a step of the most groups, with its sum, and for as many again in the steps before it. */
static size_t tally_room(size_t groups) {
    return 2 * groups + MOST_QUEUED_STEPS;
}

static size_t staged_bytes(const struct device *device, size_t groups) {
    return groups * block_sets(device) * device_set_bytes(device);
}

size_t stepper_bytes(const struct device *device, size_t groups) {
    return staged_bytes(device, groups) + tally_room(groups) * sizeof(u32);
}

bool stepper_open(struct stepper *stepper, struct device *device, const struct table *table,
                  size_t groups) {
    *stepper = (struct stepper){.device = device, .table = table, .groups = groups};
    if (!stepper_fits(device))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "the sets are too wide for preimages");
    device_allocate(device, &stepper->staged, staged_bytes(device, groups));
    device_allocate(device, &stepper->tallies, tally_room(groups) * sizeof(u32));
    stepper->tally_copies = budget_alloc(device->budget, tally_room(groups), sizeof(u32));
    if (!stepper->tally_copies)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the counts of a step");
    return buffer_from(device, &stepper->maps, table->maps, table_maps_bytes(table));
}

void stepper_close(struct stepper *stepper) {
    if (!stepper->device)
        return;
    device_free(stepper->device, &stepper->maps);
    device_free(stepper->device, &stepper->staged);
    device_free(stepper->device, &stepper->tallies);
    budget_free(stepper->device->budget, stepper->tally_copies);
}

static size_t groups_of(const struct stepper *stepper, const struct step *step) {
    return step->maps * ceil_div(step->count, block_sets(stepper->device));
}

static size_t limb_at(const struct stepper *stepper, const struct device_list *list, size_t set) {
    return list->sets.first_limb + set * stepper->table->limbs;
}

static void launch_preimages(struct stepper *stepper, const struct queued_step *queued) {
    const struct step *step = &queued->step;
    struct argument arguments[] = {
        {.buffer = step->from->sets.buffer},
        {.buffer = &stepper->maps},
        {.buffer = &stepper->staged},
        {.buffer = &stepper->tallies},
        {.number = (u32)limb_at(stepper, step->from, step->first)},
        {.number = (u32)step->count},
        {.number = step->from->unsettled ? step->from->tally : NO_TALLY},
        {.number = (u32)queued->first_tally},
        {.number = step->first_map},
        {.number = stepper->table->states},
        {.number = step->bars_ghosts ? stepper->table->ghost : UINT32_MAX},
    };
    blocks_launch(stepper->device, KERNEL_preimages, groups_of(stepper, step),
                  local_bytes(stepper->device), arguments, COUNT_OF(arguments));
}

static void launch_pack(struct stepper *stepper, const struct queued_step *queued) {
    const struct step *step = &queued->step;
    struct argument arguments[] = {
        {.buffer = &stepper->staged},
        {.buffer = &stepper->tallies},
        {.buffer = step->to->sets.buffer},
        {.number = (u32)queued->first_tally},
        {.number = (u32)groups_of(stepper, step)},
        {.number = (u32)limb_at(stepper, step->to, queued->appended_at)},
        {.number = (u32)(step->maps * step->count)},
    };
    blocks_launch(stepper->device, KERNEL_pack, groups_of(stepper, step), sizeof(u32), arguments,
                  COUNT_OF(arguments));
}

static bool has_room_for(const struct stepper *stepper, size_t groups) {
    return stepper->queued_count < MOST_QUEUED_STEPS &&
           stepper->tallies_used + groups + 1 <= tally_room(stepper->groups);
}

void stepper_step(struct stepper *stepper, struct step step) {
    struct device *device = stepper->device;
    size_t groups = groups_of(stepper, &step);
    assert(groups <= stepper->groups && step.first_map + step.maps <= stepper->table->letters);
    assert(!step.from->unsettled || step.count == step.from->sets.count);
    assert(!step.to->unsettled);
    if (!has_room_for(stepper, groups))
        stepper_settle(stepper);
    step.count = MIN(step.count, step.from->sets.count - step.first);
    groups = groups_of(stepper, &step);
    if (!groups || !device_ok(device))
        return;
    /* A group that does not run leaves a tally that is out of range. */
    if (!stepper->queued_count)
        device_fill(device, 0, &stepper->tallies, 0, UINT32_MAX, stepper->tallies.bytes);
    struct queued_step *queued = &stepper->queued[stepper->queued_count++];
    *queued = (struct queued_step){step, stepper->tallies_used, step.to->sets.count};
    launch_preimages(stepper, queued);
    launch_pack(stepper, queued);
    stepper->tallies_used += groups + 1;
    step.to->sets.count += step.maps * step.count;
    step.to->unsettled = true;
    step.to->tally = (u32)stepper->tallies_used - 1;
}

/* The list that it started from is settled by now. */
static struct finished_step describe(const struct stepper *stepper,
                                     const struct queued_step *queued) {
    const struct step *step = &queued->step;
    const uint32_t *counts = stepper->tally_copies + queued->first_tally;
    return (struct finished_step){
        .from = {step->from->sets.buffer, limb_at(stepper, step->from, step->first),
                 MIN(step->count, step->from->sets.count - step->first)},
        .to = {step->to->sets.buffer, limb_at(stepper, step->to, queued->appended_at),
               counts[groups_of(stepper, step)]},
        .maps = table_map(stepper->table, step->first_map),
        .map_count = step->maps,
        .bars_ghosts = step->bars_ghosts && stepper->table->ghost < stepper->table->states,
        .counts = counts,
        .pitch = ceil_div(step->count, block_sets(stepper->device))};
}

static bool counts_are_possible(const struct finished_step *step, size_t block) {
    size_t sum = 0;
    for (size_t group = 0; group < step->map_count * step->pitch; group++) {
        size_t first = MIN(group % step->pitch * block, step->from.count);
        if (step->counts[group] > MIN(block, step->from.count - first))
            return false;
        sum += step->counts[group];
    }
    return sum == step->to.count;
}

static void settle_step(struct stepper *stepper, const struct queued_step *queued) {
    struct finished_step finished = describe(stepper, queued);
    if (!counts_are_possible(&finished, block_sets(stepper->device))) {
        device_fail_check(stepper->device, "a step made more sets than it can");
        return;
    }
    queued->step.to->sets.count = queued->appended_at + finished.to.count;
    queued->step.to->unsettled = false;
    if (stepper->checker)
        step_checker_sample(stepper->checker, &finished);
}

bool stepper_settle(struct stepper *stepper) {
    struct device *device = stepper->device;
    if (!stepper->queued_count)
        return device_ok(device);
    device_download(device, 0, stepper->tally_copies, &stepper->tallies, 0,
                    stepper->tallies_used * sizeof(u32));
    if (stepper->checker)
        step_checker_wait(stepper->checker);
    else
        device_wait(device, 0);
    for (size_t i = 0; i < stepper->queued_count && device_ok(device); i++)
        settle_step(stepper, &stepper->queued[i]);
    stepper->queued_count = 0;
    stepper->tallies_used = 0;
    return device_ok(device);
}
