#include "census/tasks.h"

#include "base/util.h"
#include "census/size.h"

#include <assert.h>

enum {
    LEAST_TASKS = 1 << 10, /* wanted, to share out a small census */
    TASK_AUTOMATA =
        1 << 16, /* wanted at most, on average: more balance worse and start less often */
    MOST_STEM_MAPS = 1 << 22 /* more give finer tasks, and take memory and time at the start */
};

static unsigned choose_stem_length(const struct terrain *terrain, uint64_t wanted_tasks) {
    const struct census_question *question = &terrain->question;
    unsigned length = 1;
    while (length + 1 < question->letters) {
        if (size_count(question->states, length) >= wanted_tasks / terrain->catalog.kernel_count)
            break;
        if (size_count(question->states, length + 1) > MOST_STEM_MAPS / (length + 1))
            break;
        length++;
    }
    return length;
}

/* Near the golden section, and coprime to the count so that its multiples meet every task. */
static uint64_t choose_stride(uint64_t count) {
    uint64_t stride = count * 6765 / 10946;
    while (common_divisor(stride, count) != 1)
        stride++;
    return stride;
}

enum census_outcome tasks_init(struct tasks *tasks, struct enumerator *enumerator) {
    const struct terrain *terrain = enumerator->terrain;
    const struct census_question *question = &terrain->question;
    uint64_t automata = size_count(question->states, question->letters);
    uint64_t wanted_tasks = MAX(automata / TASK_AUTOMATA, LEAST_TASKS);
    *tasks = (struct tasks){.stem_length = choose_stem_length(terrain, wanted_tasks)};
    enum census_outcome outcome =
        enumerator_list_stems(enumerator, tasks->stem_length, &tasks->stems);
    if (outcome)
        return outcome;
    uint64_t stems = tasks->stems.size / sizeof(uint64_t) / tasks->stem_length;
    assert(question->slow_only || stems == size_count(question->states, tasks->stem_length));
    tasks->units = stems * terrain->catalog.kernel_count;
    tasks->units_in_task = MAX(tasks->units / wanted_tasks, 1);
    tasks->count = ceil_div(tasks->units, tasks->units_in_task);
    tasks->stride = choose_stride(tasks->count);
    return OUTCOME_DONE;
}

enum census_outcome tasks_run(const struct tasks *tasks, uint64_t task,
                              struct enumerator *enumerator, struct pile *listed) {
    size_t kernels = enumerator->terrain->catalog.kernel_count;
    uint64_t place = (uint64_t)((wide)task * tasks->stride % tasks->count);
    uint64_t unit = place * tasks->units_in_task;
    uint64_t end = MIN(unit + tasks->units_in_task, tasks->units);
    enum census_outcome outcome = OUTCOME_DONE;
    while (unit < end && !outcome) {
        const uint64_t *stems = tasks->stems.items;
        size_t first = unit % kernels;
        size_t count = MIN(kernels - first, end - unit);
        outcome = enumerator_tally(enumerator, &stems[unit / kernels * tasks->stem_length],
                                   tasks->stem_length, first, first + count, listed);
        unit += count;
    }
    return outcome;
}
