#include "device/offload/agenda.h"

#include "base/util.h"

struct agenda_item {
    struct join_task whole;
    u32 blocks_each;
};

static u32 blocks_of(struct join_task task) {
    return task.end_block - task.first_block;
}

static bool fail_for_room(struct agenda *agenda) {
    return device_fail(agenda->device, SYNCHRO_ERROR_MEMORY, "no room for the tasks of a join");
}

bool agenda_open(struct agenda *agenda, struct device *device, size_t most_groups) {
    *agenda = (struct agenda){.device = device,
                              .item_room = most_groups,
                              .most_groups = most_groups,
                              .groups = most_groups};
    agenda->items = budget_alloc(device->budget, agenda->item_room, sizeof *agenda->items);
    agenda->tasks = budget_alloc(device->budget, most_groups, sizeof *agenda->tasks);
    agenda->progress = budget_alloc(device->budget, most_groups, sizeof *agenda->progress);
    if (!agenda->items || !agenda->tasks || !agenda->progress)
        return fail_for_room(agenda);
    return true;
}

void agenda_close(struct agenda *agenda) {
    if (!agenda->device)
        return;
    budget_free(agenda->device->budget, agenda->items);
    budget_free(agenda->device->budget, agenda->tasks);
    budget_free(agenda->device->budget, agenda->progress);
}

void agenda_clear(struct agenda *agenda) {
    agenda->item_count = 0;
    agenda->task_count = 0;
}

static bool grow(struct agenda *agenda) {
    struct agenda_item *items =
        budget_resize(agenda->device->budget, agenda->items, 2 * agenda->item_room, sizeof *items);
    if (!items)
        return fail_for_room(agenda);
    agenda->items = items;
    agenda->item_room *= 2;
    return true;
}

void agenda_add(struct agenda *agenda, struct join_task whole, size_t blocks_each) {
    if (!blocks_of(whole))
        return;
    if (agenda->item_count == agenda->item_room && !grow(agenda))
        return;
    u32 each = (u32)blocks_even_share(blocks_of(whole), MAX(blocks_each, 1));
    agenda->items[agenda->item_count++] = (struct agenda_item){whole, each};
    agenda->task_count += ceil_div(blocks_of(whole), each);
}

size_t agenda_take(struct agenda *agenda) {
    agenda->launched = blocks_even_share(agenda->task_count, agenda->groups);
    agenda->task_count -= agenda->launched;
    for (size_t i = 0; i < agenda->launched; i++) {
        struct agenda_item *top = &agenda->items[agenda->item_count - 1];
        struct join_task task = top->whole;
        task.end_block = MIN(task.end_block, task.first_block + top->blocks_each);
        agenda->tasks[i] = task;
        top->whole.first_block = task.end_block;
        if (!blocks_of(top->whole))
            agenda->item_count--;
    }
    return agenda->launched;
}

static bool is_smallest(struct join_task task) {
    return blocks_of(task) == 1 && task.cores == 1;
}

/* A task that lost candidates is run again in two halves. This ends: launches shrink as well, and
 * an empty buffer has room for all the candidates of one block and one core. */
static void add_halves(struct agenda *agenda, struct join_task task) {
    if (blocks_of(task) > 1 || is_smallest(task)) {
        agenda_add(agenda, task, ceil_div(blocks_of(task), 2));
        return;
    }
    struct join_task later = task;
    task.cores /= 2;
    later.first_core += task.cores;
    later.cores -= task.cores;
    agenda_add(agenda, later, 1);
    agenda_add(agenda, task, 1);
}

static void add_rest(struct agenda *agenda, struct join_task task, u32 done) {
    task.first_block += done;
    agenda_add(agenda, task, done ? done / 2 : blocks_of(task));
}

bool agenda_review(struct agenda *agenda, bool had_candidates) {
    bool advanced = false;
    bool lost = false;
    for (size_t i = agenda->launched; i-- > 0;) {
        struct join_task task = agenda->tasks[i];
        u32 done = agenda->progress[i];
        if (done == LOST_CANDIDATES) {
            add_halves(agenda, task);
            lost = true;
        } else if (done <= blocks_of(task)) {
            add_rest(agenda, task, done);
            advanced |= done > 0;
        } else {
            return device_fail_check(agenda->device, "a join left out one of its tasks");
        }
    }
    bool could_lose = agenda->launched > 1 || had_candidates || !is_smallest(agenda->tasks[0]);
    if (!advanced && !(lost && could_lose))
        return device_fail_check(agenda->device, "a join makes no progress");
    if (lost)
        agenda->groups = ceil_div(agenda->launched, 2);
    else
        agenda->groups = MIN(2 * agenda->groups, agenda->most_groups);
    return device_ok(agenda->device);
}
