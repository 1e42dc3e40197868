#include "device/offload/tasks.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

enum { TASK_CORES = 2048 }; /* more slices the same sets less often, and makes launches longer */

/* It walks the trie twice: to count, and then to fill in. */
struct lister {
    struct join_tasks *tasks;
    const struct trie *trie;
    size_t page_cores;
    uint32_t most_parts;
    bool filling;
    u16 path[TRIE_MAX_DEPTH + 1];
};

static void list_bucket(struct lister *lister, const struct trie_node *bucket, uint32_t length) {
    struct join_tasks *tasks = lister->tasks;
    assert(length <= TRIE_MAX_DEPTH + 1);
    assert((size_t)bucket->first + bucket->count <= lister->trie->cores.count);
    /* Each state of a path stops well over half of the sets. */
    u32 parts = MAX(lister->most_parts >> MIN(length + length / 2, 31), 1);
    if (lister->filling)
        memcpy(tasks->paths + tasks->path_states, lister->path, length * sizeof *lister->path);
    size_t end = (size_t)bucket->first + bucket->count;
    for (size_t core = bucket->first, some = 0; core < end; core += some) {
        size_t page = core / lister->page_cores, within = core % lister->page_cores;
        some = MIN(MIN(end - core, lister->page_cores - within), TASK_CORES);
        for (u32 part = 0; part < parts; part++) {
            size_t at = tasks->page_ends[page]++;
            if (lister->filling)
                tasks->items[at] = (struct join_task){
                    (u32)within, (u32)some, (u32)tasks->path_states, length, part, parts};
        }
    }
    tasks->path_states += length;
}

static void list_node(struct lister *lister, const struct trie_node *node, uint32_t length) {
    if (node->state != NO_STATE)
        lister->path[length++] = node->state;
    if (node->is_bucket)
        list_bucket(lister, node, length);
    else
        for (uint32_t i = 0; i < node->count; i++)
            list_node(lister, &lister->trie->nodes[node->first + i], length);
}

bool join_tasks_list(struct join_tasks *tasks, const struct trie *trie, size_t page_cores,
                     uint32_t most_parts, struct budget *budget) {
    *tasks = (struct join_tasks){.pages = ceil_div(trie->cores.count, page_cores)};
    tasks->page_ends = budget_alloc(budget, tasks->pages + 1, sizeof *tasks->page_ends);
    if (!tasks->page_ends)
        return false;
    struct lister lister = {tasks, trie, page_cores, most_parts, false, {0}};
    list_node(&lister, trie->nodes, 0);
    for (size_t page = 0; page < tasks->pages; page++) {
        size_t count = tasks->page_ends[page];
        tasks->page_ends[page] = tasks->count;
        tasks->count += count;
    }
    tasks->items = budget_alloc(budget, tasks->count + 1, sizeof *tasks->items);
    tasks->paths = budget_alloc(budget, tasks->path_states + 1, sizeof *tasks->paths);
    if (!tasks->items || !tasks->paths)
        return false;
    lister.filling = true;
    tasks->path_states = 0;
    list_node(&lister, trie->nodes, 0);
    assert(!tasks->pages || tasks->page_ends[tasks->pages - 1] == tasks->count);
    return true;
}

void join_tasks_free(struct join_tasks *tasks, struct budget *budget) {
    budget_free(budget, tasks->items);
    budget_free(budget, tasks->paths);
    budget_free(budget, tasks->page_ends);
    *tasks = (struct join_tasks){0};
}
