/* Carries cores and sorts them into a trie on a device, one step for many nodes at a time.
 *
 * The device keeps the covers, and references to the cores of a part of the index. Those lie in one
 * half of a buffer, and the split of a node moves them to the same places in the other half. The
 * host sees only chains and counts, until the cores come back packed. It checks the range of each.
 *
 * If the covers would take most of the device, each reference brings its own core of them instead.
 *
 * Steps do nothing once the device has failed; a false result says so. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_INDEXER_H
#define SYNCHRO_DEVICE_OFFLOAD_INDEXER_H

#include "cores/packed.h"
#include "device/offload/blocks.h"

#include "common/forward_layout.h"

struct indexer_job {
    const struct core_list *covers;
    const uint16_t *maps; /* the `states` of exact/layered/carrying.h */
    uint32_t core_size, endings;
    uint32_t limbs;           /* of a set that a join slices; the maps name no later state */
    uint64_t words;           /* that a carried core may have */
    struct packed_cores *out; /* of the whole index */
};

/* A node on its way through the steps. */
struct device_node {
    struct chain_task task; /* the caller sets all but `sample_place` */
    uint32_t length;
    uint16_t states[INDEX_SLOTS]; /* its chain, which ends with NO_STATE */
    uint32_t counts[INDEX_SLOTS]; /* of the cores in each slot */
};

/* Packed cores that are next to each other both in the window and in the index. */
struct packed_run {
    size_t first, count; /* in the index */
};

/* What the buffers have room for. */
struct indexer_room {
    size_t cores;         /* of a part */
    size_t nodes, pieces; /* of a step; each node may have one piece more */
    size_t window;        /* cores that are packed at once */
    size_t samples;       /* states, in the buffer that later takes the packed cores */
};

struct indexer {
    struct device *device;
    struct indexer_job job;
    struct indexer_room room;
    bool has_all_covers;
    struct core_list brought; /* otherwise: the cores of some references, on their way */
    struct device_buffer plan, guards, heads, maps, garbage;
    struct device_buffer references, slots, tasks, chosen, counts, packed, word_ids;
    /* The host's copies of `tasks`, and of `chosen` or `counts`. */
    void *task_copies, *answers;
    /* The buckets that wait in `task_copies`. */
    size_t waiting_tasks, waiting_cores, run_count;
    struct packed_run *runs;
};

/* Makes room for parts of `wanted` cores, or of as many as fit. Close it
 * either way. */
bool indexer_open(struct indexer *indexer, struct device *device, const struct indexer_job *job,
                  size_t wanted);
void indexer_close(struct indexer *indexer);

/* Puts references at `place`, in the first half. */
void indexer_load(struct indexer *indexer, size_t place, const uint32_t *references, size_t count);
/* Whether all cores of the index fit in one part, beside all the covers. */
bool indexer_takes_all(const struct indexer *indexer);
/* If so, makes all their references on the device. */
void indexer_refer(struct indexer *indexer);
/* The same place in the other half. */
uint32_t indexer_opposite(const struct indexer *indexer, size_t place);

/* Chooses the chains of up to `room.nodes` nodes, from samples of 1 to INDEX_SAMPLE_CORES cores. */
bool indexer_choose(struct indexer *indexer, struct device_node *nodes, size_t count);
/* Sorts the references of the same nodes by their slots, and fills in the counts. A node whose
 * length is 0, or has been set to 0, stays as it is. */
bool indexer_split(struct indexer *indexer, struct device_node *nodes, size_t count);

/* Packs the cores whose references are at `place` into the index, from `first` on. They are there
 * after indexer_flush, which must also come before any other step. */
void indexer_pack(struct indexer *indexer, size_t place, size_t count, const uint64_t *known,
                  size_t first);
bool indexer_flush(struct indexer *indexer);

#endif
