/* A trie flattened for the kernel `join`: each bucket with the states that the nodes above it ask
 * for, cut into tasks. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_TASKS_H
#define SYNCHRO_DEVICE_OFFLOAD_TASKS_H

#include "base/budget.h"
#include "cores/trie.h"
#include "device/kernels.h"

#include "common/block_layout.h"

struct join_tasks {
    struct join_task *items; /* by page, with cores counted from the start of theirs */
    u16 *paths;
    size_t *page_ends; /* in `items` */
    size_t count, path_states, pages;
};

/* No task spans two pages of `page_cores`. A bucket that most sets reach is shared among up to
 * `most_parts` tasks. False if the budget refuses; free them either way. */
bool join_tasks_list(struct join_tasks *tasks, const struct trie *trie, size_t page_cores,
                     uint32_t most_parts, struct budget *budget);
void join_tasks_free(struct join_tasks *tasks, struct budget *budget);

#endif
