#include "device/offload/step_checker.h"

#include "base/util.h"

#include <string.h>

enum {
    RUN_SETS = 8192,  /* fetched at once: more makes fewer waits, and takes more memory */
    DEVICE_SPEED = 8, /* times a thread's: its blocks are checked that much more seldom */
};

bool step_checker_open(struct step_checker *checker, struct device *device, struct search *search,
                       const struct table *table) {
    struct set_list empty = {.limbs = table->limbs};
    *checker = (struct step_checker){
        .device = device,
        .step = {.search = search,
                 .simd = simd_select(search->tuning),
                 .table = table,
                 .period = audit_tuned(search, AUDIT_STEP_PERIOD),
                 .scratch = budget_alloc(search->budget, simd_scratch_bytes(table->limbs), 1)},
        .owed = ceil_div(audit_tuned(search, AUDIT_DEVICE_CHECKS), 2),
        .random = search->audit.passed,
        .given = empty,
        .got = empty,
        .expected = empty};
    if (checker->step.scratch && list_resize(&checker->given, search->budget, RUN_SETS) &&
        list_resize(&checker->got, search->budget, RUN_SETS) &&
        list_resize(&checker->expected, search->budget, BLOCK_SETS))
        return true;
    return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the audit of a search");
}

void step_checker_close(struct step_checker *checker) {
    if (!checker->device)
        return;
    struct budget *budget = checker->step.search->budget;
    budget_free(budget, checker->step.scratch);
    list_free(&checker->given, budget);
    list_free(&checker->got, budget);
    list_free(&checker->expected, budget);
}

static void fetch(struct device *device, struct device_list from, size_t first, size_t count,
                  struct set_list *to) {
    size_t offset = (from.first_limb + first * to->limbs) * sizeof(u64);
    device_download(device, 0, to->rows, from.buffer, offset, count * device_set_bytes(device));
    to->count = count;
}

/* `expected` has no set twice. Both lists are in nearly the same order, so the search is short. */
static bool same_sets(const struct set_list *expected, const uint64_t *got, size_t count) {
    size_t bytes = expected->limbs * sizeof *got;
    if (count != expected->count)
        return false;
    size_t at = 0;
    for (size_t i = 0; i < count; i++) {
        size_t tried = 0;
        while (memcmp(list_at(expected, i), got + at * expected->limbs, bytes) != 0) {
            if (++tried == count)
                return false;
            at = (at + 1) % count;
        }
        at = (at + 1) % count;
    }
    return true;
}

static size_t sum(const uint32_t *counts, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += counts[i];
    return total;
}

/* Checks some groups from `first` on, all of one letter. Returns how many: at most `most`. */
static size_t check_run(struct step_checker *checker, const struct step_launch *launch,
                        size_t first, size_t most) {
    struct device *device = checker->device;
    size_t block = block_sets(device);
    size_t blocks = ceil_div(launch->from.count, block);
    size_t letter = launch->first_letter + (launch->first_group + first) / blocks;
    size_t first_block = (launch->first_group + first) % blocks;
    size_t groups = MIN(MIN(most, blocks - first_block), RUN_SETS / block);
    const uint32_t *counts = launch->counts + first;

    size_t given = MIN(groups * block, launch->from.count - first_block * block);
    fetch(device, launch->from, first_block * block, given, &checker->given);
    fetch(device, launch->to, sum(launch->counts, first), sum(counts, groups), &checker->got);
    if (!device_wait(device, 0))
        return groups;

    checker->step.map = table_map(checker->step.table, (uint32_t)letter);
    checker->step.kind = launch->bars_ghosts ? NEW_PREIMAGES : MAXIMAL_PREIMAGES;
    for (size_t i = 0, at = 0; i < groups; at += counts[i++]) {
        checker->expected.count =
            checked_step_block(&checker->step, list_at(&checker->given, i * block),
                               MIN(block, given - i * block), checker->expected.rows);
        if (!same_sets(&checker->expected, list_at(&checker->got, at), counts[i]))
            device_fail_check(device, "audit: a backward step gave wrong sets");
    }
    if (device_ok(device))
        audit_pass(checker->step.search, groups);
    return groups;
}

bool step_checker_run(struct step_checker *checker, const struct step_launch *launch) {
    uint32_t period = (uint32_t)MIN(checker->step.period * DEVICE_SPEED, INT32_MAX);
    size_t due = (launch->groups + random_below(&checker->random, period)) / period;
    due = MIN(MAX(due, checker->owed), launch->groups);
    checker->owed -= MIN(checker->owed, due);
    size_t first = random_below(&checker->random, (uint32_t)launch->groups);
    while (due && device_ok(checker->device)) {
        size_t checked = check_run(checker, launch, first, MIN(due, launch->groups - first));
        first = (first + checked) % launch->groups;
        due -= checked;
    }
    return device_ok(checker->device);
}
