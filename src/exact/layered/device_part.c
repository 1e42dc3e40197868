#include "exact/layered/device_part.h"

#include "base/array.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

_Static_assert((int)CHAIN_SLOTS == INDEX_SLOTS && (int)CHAIN_SAMPLE_CORES == INDEX_SAMPLE_CORES &&
                   (int)INTERLEAVED_ENDINGS == INDEX_MAP_ENDINGS,
               "the kernels have room for these");

bool device_part_open(struct device_part *part, struct index_builder *builder,
                      struct device *device, uint64_t words, size_t wanted) {
    const struct carrying *carrying = &builder->carrying;
    struct indexer_job job = {.covers = &carrying->covers,
                              .maps = carrying->states[0][0],
                              .core_size = carrying->core_size,
                              .endings = carrying->endings,
                              .limbs = builder->trie->limbs,
                              .words = words,
                              .out = &builder->trie->cores};
    *part = (struct device_part){.builder = builder};
    if (!indexer_open(&part->indexer, device, &job, wanted))
        return false;
    part->wave = budget_alloc(device->budget, part->indexer.room.nodes, sizeof *part->wave);
    part->splits = budget_alloc(device->budget, part->indexer.room.nodes, sizeof *part->splits);
    if (!part->wave || !part->splits)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the nodes of an index");
    return true;
}

void device_part_close(struct device_part *part) {
    struct budget *budget = part->indexer.device->budget;
    budget_free(budget, part->waiting);
    budget_free(budget, part->wave);
    budget_free(budget, part->splits);
    indexer_close(&part->indexer);
}

static bool may_go_on(const struct device_part *part) {
    return device_ok(part->indexer.device) && !search_stopped(part->builder->search);
}

static bool grow_stack(struct device_part *part) {
    struct device *device = part->indexer.device;
    size_t capacity = array_capacity_for(part->waiting_count + 1);
    struct placed_node *grown =
        budget_resize(device->budget, part->waiting, capacity, sizeof *grown);
    if (!grown)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the nodes of an index");
    part->waiting = grown;
    part->waiting_capacity = capacity;
    return true;
}

static void add_node(struct device_part *part, const struct node_task *at, size_t place) {
    if (!index_least_child(part->builder, at)) {
        index_make_bucket(part->builder, at);
        return;
    }
    if (part->waiting_count == part->waiting_capacity && !grow_stack(part))
        return;
    part->waiting[part->waiting_count++] = (struct placed_node){*at, (uint32_t)place};
}

/* Asks what chain_choose does, in cores of the sample. */
static struct chain_task chain_task_for(const struct device_part *part,
                                        const struct placed_node *node) {
    const struct node_task *at = &node->at;
    size_t sampled = chain_sample_count(at->count, part->builder->carrying.core_size);
    double least = index_least_child(part->builder, at) * (double)sampled / (double)at->count;
    struct chain_task task = {.first = node->place,
                              .count = (u32)at->count,
                              .sampled = (u32)sampled,
                              .least_first = (u32)ceil(least),
                              .least_later = (u32)ceil(least)};
    if (sampled < at->count)
        task.least_later = MAX(task.least_later, CHAIN_SAMPLE_HOLDERS);
    memcpy(task.known, at->known, sizeof task.known);
    return task;
}

static void add_children(struct device_part *part, const struct placed_node *node,
                         const struct device_node *split) {
    size_t place = indexer_opposite(&part->indexer, node->place);
    size_t done = 0;
    for (uint32_t slot = 0; slot <= split->length; slot++) {
        if (!split->counts[slot])
            continue;
        struct node_task child = index_add_child(part->builder, &node->at, split->states[slot],
                                                 node->at.first + done, split->counts[slot]);
        add_node(part, &child, place + done);
        done += child.count;
    }
}

static void split_wave(struct device_part *part) {
    size_t count = MIN(part->waiting_count, part->indexer.room.nodes);
    part->waiting_count -= count;
    for (size_t i = 0; i < count; i++) {
        part->wave[i] = part->waiting[part->waiting_count + i];
        part->splits[i].task = chain_task_for(part, &part->wave[i]);
    }
    if (!indexer_choose(&part->indexer, part->splits, count))
        return;
    for (size_t i = 0; i < count; i++) {
        if (index_reserve_children(part->builder, &part->wave[i].at, part->splits[i].length))
            continue;
        index_make_bucket(part->builder, &part->wave[i].at);
        part->splits[i].length = 0;
    }
    if (!indexer_split(&part->indexer, part->splits, count))
        return;
    for (size_t i = 0; i < count; i++)
        if (part->splits[i].length)
            add_children(part, &part->wave[i], &part->splits[i]);
}

/* In the order of the index, so that the cores come back in long runs. Returns how many there are.
 */
static size_t pack_below(struct device_part *part, const struct trie_node *node, size_t place,
                         const uint64_t *above) {
    uint64_t known[GUARD_MAX_LIMBS];
    memcpy(known, above, sizeof known);
    if (node->state != NO_STATE)
        set_add(known, node->state);
    if (node->is_bucket) {
        indexer_pack(&part->indexer, place, node->count, known, node->first);
        return node->count;
    }
    const struct trie_node *children = part->builder->trie->nodes + node->first;
    size_t opposite = indexer_opposite(&part->indexer, place);
    size_t done = 0;
    for (uint32_t i = 0; i < node->count && may_go_on(part); i++)
        done += pack_below(part, &children[i], opposite + done, known);
    return done;
}

/* The references of the nodes lie one after another on the device. */
static void build_loaded(struct device_part *part, const struct node_task *nodes, size_t count) {
    size_t place = 0;
    for (size_t i = 0; i < count; i++) {
        add_node(part, &nodes[i], place);
        place += nodes[i].count;
    }
    while (part->waiting_count && may_go_on(part))
        split_wave(part);
    place = 0;
    for (size_t i = 0; i < count && may_go_on(part); i++)
        place +=
            pack_below(part, &part->builder->trie->nodes[nodes[i].node], place, nodes[i].known);
    if (!indexer_flush(&part->indexer))
        part->builder->spoiled = true;
}

void device_part_build(struct device_part *part, const struct node_task *nodes, size_t count) {
    const uint32_t *references = part->builder->trie->cores.word_ids;
    size_t place = 0;
    for (size_t i = 0; i < count; i++) {
        indexer_load(&part->indexer, place, references + nodes[i].first, nodes[i].count);
        place += nodes[i].count;
    }
    build_loaded(part, nodes, count);
}

void device_part_build_all(struct device_part *part) {
    indexer_refer(&part->indexer);
    build_loaded(part, &(struct node_task){.count = part->builder->trie->cores.count}, 1);
}
