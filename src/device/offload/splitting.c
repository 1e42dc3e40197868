/* The indexer's steps that split nodes, with the kernels `chains`, `classify` and `scatter`. */
#include "base/util.h"
#include "device/offload/indexer.h"

#include <assert.h>
#include <string.h>

enum { LEAST_PIECE = 512 }; /* cores: fewer fills a device sooner, with more counts to add up */

static void launch_chains(struct indexer *indexer, size_t first, size_t count) {
    struct argument arguments[] = {
        {.buffer = &indexer->plan},       {.buffer = &indexer->guards},
        {.buffer = &indexer->maps},       {.buffer = &indexer->garbage},
        {.buffer = &indexer->references}, {.buffer = &indexer->tasks},
        {.buffer = &indexer->packed},     {.buffer = &indexer->chosen},
        {.number = (u32)first},
    };
    blocks_launch(indexer->device, KERNEL_chains, count, sizeof(struct chains_memory), arguments,
                  COUNT_OF(arguments));
}

/* A sample that finds no more room starts again at place 0, and so in a new launch. */
static void list_chain_tasks(struct indexer *indexer, const struct device_node *nodes,
                             size_t count) {
    struct chain_task *tasks = indexer->task_copies;
    size_t place = 0;
    for (size_t i = 0; i < count; i++) {
        size_t states = (size_t)nodes[i].task.sampled * indexer->job.core_size;
        assert(states && states <= indexer->room.samples);
        assert(nodes[i].task.least_first && nodes[i].task.least_later);
        if (place + states > indexer->room.samples)
            place = 0;
        tasks[i] = nodes[i].task;
        tasks[i].sample_place = (u32)place;
        place += states;
    }
}

/* A join takes a chain's states as offsets, and relies on no path naming one twice. */
static bool read_chain(const struct indexer *indexer, const u16 *states, struct device_node *node) {
    uint64_t named[GUARD_MAX_LIMBS];
    memcpy(named, node->task.known, sizeof named);
    memcpy(node->states, states, sizeof node->states);
    for (node->length = 0; node->length < INDEX_SLOTS; node->length++) {
        uint32_t state = states[node->length];
        if (state == NO_STATE)
            return true;
        if (state >= 64 * indexer->job.limbs || set_has(named, state))
            return false;
        set_add(named, state);
    }
    return false;
}

bool indexer_choose(struct indexer *indexer, struct device_node *nodes, size_t count) {
    struct device *device = indexer->device;
    const struct chain_task *tasks = indexer->task_copies;
    u16 *chosen = indexer->answers;
    assert(count <= indexer->room.nodes && !indexer->waiting_tasks);
    list_chain_tasks(indexer, nodes, count);
    device_upload(device, 0, &indexer->tasks, 0, tasks, count * sizeof *tasks);
    for (size_t first = 0, end = 1; first < count; end++) {
        if (end < count && tasks[end].sample_place)
            continue;
        launch_chains(indexer, first, end - first);
        first = end;
    }
    device_download(device, 0, chosen, &indexer->chosen, 0, count * INDEX_SLOTS * sizeof *chosen);
    if (!device_wait(device, 0))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!read_chain(indexer, chosen + i * INDEX_SLOTS, &nodes[i]))
            return device_fail_check(device, "a chain names a state that it cannot have");
    return true;
}

/* Returns how many pieces the nodes are cut into. */
static size_t list_sort_tasks(struct indexer *indexer, const struct device_node *nodes,
                              size_t count) {
    size_t cores = 0;
    for (size_t i = 0; i < count; i++)
        cores += nodes[i].length ? nodes[i].task.count : 0;
    u32 piece = (u32)MAX(ceil_div(cores, indexer->room.pieces), LEAST_PIECE);
    struct sort_task *tasks = indexer->task_copies;
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        const struct chain_task *node = &nodes[i].task;
        for (u32 done = 0; nodes[i].length && done < node->count; done += piece)
            tasks[listed++] = (struct sort_task){
                .first = node->first + done,
                .count = MIN(piece, node->count - done),
                .first_slot = (u32)(node->first % indexer->room.cores) + done,
                .chain = (u32)i,
                .length = nodes[i].length,
                .end = indexer_opposite(indexer, node->first) + node->count,
            };
    }
    assert(listed <= indexer->room.nodes + indexer->room.pieces);
    return listed;
}

static bool count_slots(struct indexer *indexer, size_t pieces) {
    struct device *device = indexer->device;
    struct argument arguments[] = {
        {.buffer = &indexer->plan},       {.buffer = &indexer->guards},
        {.buffer = &indexer->maps},       {.buffer = &indexer->garbage},
        {.buffer = &indexer->references}, {.buffer = &indexer->tasks},
        {.buffer = &indexer->chosen},     {.buffer = &indexer->slots},
        {.buffer = &indexer->counts},
    };
    device_upload(device, 0, &indexer->tasks, 0, indexer->task_copies,
                  pieces * sizeof(struct sort_task));
    blocks_launch(device, KERNEL_classify, pieces, sizeof(struct classify_memory), arguments,
                  COUNT_OF(arguments));
    device_download(device, 0, indexer->answers, &indexer->counts, 0,
                    pieces * INDEX_SLOTS * sizeof(u32));
    return device_wait(device, 0);
}

static bool counts_add_up(const struct sort_task *task, const u32 *counts) {
    uint64_t sum = 0;
    for (u32 slot = 0; slot <= task->length; slot++)
        sum += counts[slot];
    return sum == task->count;
}

/* Turns the counts of a node's pieces into their first places. */
static void place_pieces(struct device_node *node, u32 place, u32 *counts, size_t pieces) {
    for (u32 slot = 0; slot <= node->length; slot++) {
        u32 first = place;
        for (size_t piece = 0; piece < pieces; piece++) {
            u32 count = counts[piece * INDEX_SLOTS + slot];
            counts[piece * INDEX_SLOTS + slot] = place;
            place += count;
        }
        node->counts[slot] = place - first;
    }
}

static void scatter(struct indexer *indexer, size_t pieces) {
    struct argument arguments[] = {{.buffer = &indexer->garbage},
                                   {.buffer = &indexer->references},
                                   {.buffer = &indexer->tasks},
                                   {.buffer = &indexer->slots},
                                   {.buffer = &indexer->counts}};
    device_upload(indexer->device, 0, &indexer->counts, 0, indexer->answers,
                  pieces * INDEX_SLOTS * sizeof(u32));
    blocks_launch(indexer->device, KERNEL_scatter, pieces, INDEX_SLOTS * sizeof(u32), arguments,
                  COUNT_OF(arguments));
}

bool indexer_split(struct indexer *indexer, struct device_node *nodes, size_t count) {
    const struct sort_task *tasks = indexer->task_copies;
    u32 *counts = indexer->answers;
    size_t pieces = list_sort_tasks(indexer, nodes, count);
    if (!count_slots(indexer, pieces))
        return false;
    for (size_t piece = 0; piece < pieces; piece++)
        if (!counts_add_up(&tasks[piece], counts + piece * INDEX_SLOTS))
            return device_fail_check(indexer->device, "the split of a node has lost count");
    for (size_t first = 0, end = 1; first < pieces; end++) {
        if (end < pieces && tasks[end].chain == tasks[first].chain)
            continue;
        struct device_node *node = &nodes[tasks[first].chain];
        u32 place = indexer_opposite(indexer, node->task.first);
        place_pieces(node, place, counts + first * INDEX_SLOTS, end - first);
        first = end;
    }
    scatter(indexer, pieces);
    return device_ok(indexer->device);
}
