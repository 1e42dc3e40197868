#include "device/offload/step_checker.h"

#include "base/util.h"

#include <string.h>

enum {
    SAMPLE_SETS = 8192, /* fetched at once: more makes fewer waits, and takes more memory */
    DEVICE_SPEED = 8,   /* times a thread's: its blocks are checked that much more seldom */
};

static bool sample_open(struct step_sample *sample, struct budget *budget, uint32_t limbs) {
    sample->given.limbs = limbs;
    sample->got.limbs = limbs;
    return list_resize(&sample->given, budget, SAMPLE_SETS) &&
           list_resize(&sample->got, budget, SAMPLE_SETS);
}

static void sample_close(struct step_sample *sample, struct budget *budget) {
    list_free(&sample->given, budget);
    list_free(&sample->got, budget);
}

bool step_checker_open(struct step_checker *checker, struct device *device, struct search *search,
                       const struct table *table) {
    *checker = (struct step_checker){
        .device = device,
        .step = {.search = search,
                 .simd = simd_select(search->tuning),
                 .table = table,
                 .period = audit_tuned(search, AUDIT_STEP_PERIOD),
                 .scratch = budget_alloc(search->budget, simd_scratch_bytes(table->limbs), 1)},
        .owed = ceil_div(audit_tuned(search, AUDIT_DEVICE_CHECKS), 2),
        .random = search->audit.passed,
        .expected.limbs = table->limbs};
    bool fits = checker->step.scratch;
    fits &= sample_open(&checker->coming, search->budget, table->limbs);
    fits &= sample_open(&checker->arrived, search->budget, table->limbs);
    fits &= list_resize(&checker->expected, search->budget, BLOCK_SETS);
    return fits || device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the audit of a search");
}

void step_checker_close(struct step_checker *checker) {
    if (!checker->device)
        return;
    struct budget *budget = checker->step.search->budget;
    device_wait(checker->device, 0); /* blocks may still be on their way */
    budget_free(budget, checker->step.scratch);
    sample_close(&checker->coming, budget);
    sample_close(&checker->arrived, budget);
    list_free(&checker->expected, budget);
}

/* Appends them to `to`. */
static void fetch(struct device *device, struct device_sets from, size_t first, size_t count,
                  struct set_list *to) {
    size_t offset = (from.first_limb + first * to->limbs) * sizeof(u64);
    device_download(device, 0, list_at(to, to->count), from.buffer, offset,
                    count * device_set_bytes(device));
    to->count += count;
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

static void compare_arrived(struct step_checker *checker) {
    struct step_sample *sample = &checker->arrived;
    size_t given = 0;
    size_t got = 0;
    for (size_t i = 0; i < sample->count && device_ok(checker->device); i++) {
        const struct sampled_block *block = &sample->blocks[i];
        checker->step.map = block->map;
        checker->step.kind = block->bars_ghosts ? NEW_PREIMAGES : MAXIMAL_PREIMAGES;
        checker->expected.count = checked_step_block(&checker->step, list_at(&sample->given, given),
                                                     block->given, checker->expected.rows);
        if (!same_sets(&checker->expected, list_at(&sample->got, got), block->got))
            device_fail_check(checker->device, "audit: a backward step gave wrong sets");
        given += block->given;
        got += block->got;
    }
    if (device_ok(checker->device))
        audit_pass(checker->step.search, sample->count);
    sample->count = 0;
    sample->given.count = 0;
    sample->got.count = 0;
}

bool step_checker_wait(struct step_checker *checker) {
    compare_arrived(checker);
    if (!device_wait(checker->device, 0))
        return false;
    struct step_sample emptied = checker->arrived;
    checker->arrived = checker->coming;
    checker->coming = emptied;
    return true;
}

bool step_checker_finish(struct step_checker *checker) {
    if (step_checker_wait(checker))
        compare_arrived(checker);
    return device_ok(checker->device);
}

static size_t sum(const uint32_t *counts, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += counts[i];
    return total;
}

/* In blocks. */
static size_t sample_room(const struct step_checker *checker) {
    const struct step_sample *sample = &checker->coming;
    size_t by_sets = (SAMPLE_SETS - sample->given.count) / block_sets(checker->device);
    return MIN(SAMPLE_BLOCKS - sample->count, by_sets);
}

/* Fetches some blocks of one map, from `first` on among those of all maps. Returns how many: at
 * most `most`. */
static size_t sample_run(struct step_checker *checker, const struct finished_step *step,
                         size_t first, size_t most) {
    struct device *device = checker->device;
    struct step_sample *sample = &checker->coming;
    size_t block = block_sets(device);
    size_t blocks = ceil_div(step->from.count, block);
    size_t map = first / blocks;
    size_t first_block = first % blocks;
    size_t run = MIN(most, blocks - first_block);
    size_t first_group = map * step->pitch + first_block;
    size_t given = MIN(run * block, step->from.count - first_block * block);
    fetch(device, step->from, first_block * block, given, &sample->given);
    fetch(device, step->to, sum(step->counts, first_group), sum(step->counts + first_group, run),
          &sample->got);
    for (size_t i = 0; i < run; i++)
        sample->blocks[sample->count++] =
            (struct sampled_block){.map = step->maps + map * checker->step.table->states,
                                   .bars_ghosts = step->bars_ghosts,
                                   .given = (uint32_t)MIN(block, given - i * block),
                                   .got = step->counts[first_group + i]};
    return run;
}

void step_checker_sample(struct step_checker *checker, const struct finished_step *step) {
    size_t blocks = step->map_count * ceil_div(step->from.count, block_sets(checker->device));
    if (!blocks)
        return;
    uint32_t period = (uint32_t)MIN(checker->step.period * DEVICE_SPEED, INT32_MAX);
    size_t due = (blocks + random_below(&checker->random, period)) / period;
    due = MIN(MAX(due, checker->owed), blocks);
    checker->owed -= MIN(checker->owed, due);
    size_t first = random_below(&checker->random, (uint32_t)blocks);
    while (due) {
        if (!sample_room(checker) && !step_checker_wait(checker))
            return;
        size_t room = sample_room(checker);
        size_t sampled = sample_run(checker, step, first, MIN(due, room));
        first = (first + sampled) % blocks;
        due -= sampled;
    }
}
