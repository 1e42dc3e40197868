/* The kernels of the indexer, each against plain code. */
#include "base/util.h"
#include "device/offload/indexer.h"
#include "device/selftest.h"

#include <string.h>

enum {
    ENDINGS = 5, /* no power of two, and more than share a map */
    ENDING_BITS = 3,
    CORE_SIZE = 9, /* more than a limb holds */
    PACKED_LIMBS = 2,
    SET_LIMBS = 2,
    STATES = 24, /* few, so that they meet */
    STATE_STRIDE = 5,
    KNOWN_STATE = STATE_STRIDE,
    NODES = 2,
    LEAST_HOLDERS = 3,
};

struct index_case {
    struct device *device;
    struct core_list covers;
    uint16_t maps[2][GUARD_ROWS][INDEX_MAP_ENDINGS];
    struct packed_cores out;
    uint32_t *seen; /* references, fetched from the device */
    struct indexer indexer;
    struct device_node nodes[NODES];
};

static uint32_t reference_of(size_t core) {
    return (uint32_t)(core / ENDINGS << ENDING_BITS | core % ENDINGS);
}

static size_t core_of(uint32_t reference) {
    return (size_t)(reference >> ENDING_BITS) * ENDINGS + reference % (1 << ENDING_BITS);
}

static uint16_t state_of(const struct index_case *c, size_t core, size_t j) {
    size_t row = core_rows(&c->covers, core / ENDINGS)[j] / GUARD_ROW_LIMBS;
    size_t ending = core % ENDINGS;
    uint16_t state = c->maps[ending / INDEX_MAP_ENDINGS][row][ending % INDEX_MAP_ENDINGS];
    return state == KNOWN_STATE ? NO_STATE : state;
}

static bool holds(const struct index_case *c, size_t core, uint16_t state) {
    for (size_t j = 0; j < CORE_SIZE; j++)
        if (state_of(c, core, j) == state)
            return true;
    return false;
}

/* The first of the chain's first `length` states that the core holds, or `length`. */
static uint32_t slot_of(const struct index_case *c, const struct device_node *node, size_t core,
                        uint32_t length) {
    uint32_t slot = 0;
    while (slot < length && !holds(c, core, node->states[slot]))
        slot++;
    return slot;
}

static void draw_covers(struct index_case *c, uint64_t *seed) {
    for (size_t ending = 0; ending < ENDINGS; ending++) {
        uint16_t(*map)[INDEX_MAP_ENDINGS] = c->maps[ending / INDEX_MAP_ENDINGS];
        for (size_t row = 0; row < GUARD_ROWS; row++) {
            uint16_t state = (uint16_t)(STATE_STRIDE * random_below(seed, STATES));
            map[row][ending % INDEX_MAP_ENDINGS] = row % STATES ? state : NO_STATE;
        }
    }
    for (size_t i = 0; i < c->covers.count; i++) {
        c->covers.word_ids[i] = (uint32_t)i;
        for (size_t j = 0; j < (size_t)c->covers.guards_each * GUARD_STATES; j++) {
            uint16_t row = guard_row(random_below(seed, GUARD_MAX_STATES));
            core_rows(&c->covers, i)[j] = j < CORE_SIZE ? row : GUARD_PADDING;
        }
    }
}

/* Two nodes share the cores. Their samples take in all of them, if they can. */
static void cut_nodes(struct index_case *c) {
    size_t first = 0;
    for (size_t i = 0; i < NODES; i++) {
        size_t count = i ? c->out.count - first : c->out.count / 5;
        c->nodes[i].task = (struct chain_task){.first = (u32)first,
                                               .count = (u32)count,
                                               .sampled = (u32)MIN(count, INDEX_SAMPLE_CORES),
                                               .least_first = 1,
                                               .least_later = LEAST_HOLDERS,
                                               .known = {1 << KNOWN_STATE}};
        first += count;
    }
}

/* Leaves the references of all cores on the device. */
static bool open_case(struct index_case *c, uint32_t size, uint64_t seed) {
    struct device *device = c->device;
    size_t covers = ceil_div(size, ENDINGS), count = covers * ENDINGS;
    c->covers = (struct core_list){.count = covers, .guards_each = guards_for(CORE_SIZE)};
    c->covers.guards = selftest_allocate(device, covers * c->covers.guards_each, sizeof(u64));
    c->covers.word_ids = selftest_allocate(device, covers, sizeof(u32));
    c->out = (struct packed_cores){.count = count, .limbs_each = PACKED_LIMBS};
    c->out.limbs = selftest_allocate(device, count * PACKED_LIMBS, sizeof(u64));
    c->out.word_ids = selftest_allocate(device, count, sizeof(u32));
    c->seen = selftest_allocate(device, count, sizeof(u32));
    if (!device_ok(device))
        return false;
    draw_covers(c, &seed);
    cut_nodes(c);
    struct indexer_job job = {&c->covers, c->maps[0][0], CORE_SIZE, ENDINGS,
                              SET_LIMBS,  count,         &c->out};
    if (!indexer_open(&c->indexer, device, &job, count))
        return false;
    if (!indexer_takes_all(&c->indexer))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    indexer_refer(&c->indexer);
    return true;
}

static uint64_t check(struct device *device, uint32_t size, uint64_t seed,
                      bool (*is_right)(struct index_case *c)) {
    struct index_case c = {.device = device,
                           .indexer = {.device = device, .job.covers = &c.covers}};
    bool right = open_case(&c, size, seed);
    if (right)
        right = is_right(&c);
    indexer_close(&c.indexer);
    core_list_free(&c.covers, device->budget);
    budget_free(device->budget, c.out.limbs);
    budget_free(device->budget, c.out.word_ids);
    budget_free(device->budget, c.seen);
    return right ? c.out.count : 0;
}

static bool fetch_references(struct index_case *c, size_t place) {
    device_download(c->device, 0, c->seen, &c->indexer.references, place * sizeof(u32),
                    c->out.count * sizeof(u32));
    return device_wait(c->device, 0);
}

static bool refers_right(struct index_case *c) {
    bool right = fetch_references(c, 0);
    for (size_t core = 0; right && core < c->out.count; core++)
        right = c->seen[core] == reference_of(core);
    return right;
}

/* Among the node's cores that hold no state of the chain before `slot`; or NO_STATE. */
static uint16_t commonest(const struct index_case *c, const struct device_node *node,
                          uint32_t slot) {
    uint32_t holders[NO_STATE + 1] = {0};
    for (size_t core = node->task.first; core < node->task.first + node->task.count; core++) {
        if (slot_of(c, node, core, slot) < slot)
            continue;
        for (size_t j = 0; j < CORE_SIZE; j++)
            holders[state_of(c, core, j)]++;
    }
    uint16_t best = 0;
    for (uint32_t state = 0; state < NO_STATE; state++)
        if (holders[state] > holders[best])
            best = (uint16_t)state;
    uint32_t least = slot ? node->task.least_later : node->task.least_first;
    return holders[best] >= least ? best : NO_STATE;
}

static bool chooses_right(struct index_case *c) {
    bool right = indexer_choose(&c->indexer, c->nodes, NODES);
    for (const struct device_node *node = c->nodes; right && node < c->nodes + NODES; node++) {
        if (node->task.sampled < node->task.count)
            continue;
        for (uint32_t slot = 0; slot <= node->length; slot++)
            right &= node->states[slot] == commonest(c, node, slot);
    }
    return right;
}

/* Along the chains that plain code chooses. */
static bool split_nodes(struct index_case *c) {
    for (size_t i = 0; i < NODES; i++) {
        struct device_node *node = &c->nodes[i];
        node->states[0] = commonest(c, node, 0);
        while (node->states[node->length] != NO_STATE) {
            node->length++;
            node->states[node->length] = commonest(c, node, node->length);
        }
        device_upload(c->device, 0, &c->indexer.chosen, i * sizeof node->states, node->states,
                      sizeof node->states);
    }
    return indexer_split(&c->indexer, c->nodes, NODES);
}

static bool classifies_right(struct index_case *c) {
    bool right = split_nodes(c);
    for (const struct device_node *node = c->nodes; right && node < c->nodes + NODES; node++) {
        uint32_t counts[INDEX_SLOTS] = {0};
        for (size_t i = 0; i < node->task.count; i++)
            counts[slot_of(c, node, node->task.first + i, node->length)]++;
        right = !memcmp(counts, node->counts, sizeof counts);
    }
    return right;
}

/* The word ids are not in use yet, and mark the cores that have been met. */
static bool node_is_sorted(struct index_case *c, const struct device_node *node) {
    size_t first = node->task.first, end = first + node->task.count;
    uint32_t last_slot = 0;
    for (size_t i = first; i < end; i++) {
        size_t core = core_of(c->seen[i]);
        if (core < first || core >= end || c->seen[i] != reference_of(core))
            return false;
        uint32_t slot = slot_of(c, node, core, node->length);
        if (c->out.word_ids[core] || slot < last_slot)
            return false;
        c->out.word_ids[core] = 1;
        last_slot = slot;
    }
    return true;
}

static bool scatters_right(struct index_case *c) {
    if (!split_nodes(c))
        return false;
    bool right = fetch_references(c, indexer_opposite(&c->indexer, 0));
    for (size_t i = 0; right && i < NODES; i++)
        right = node_is_sorted(c, &c->nodes[i]);
    return right;
}

static bool is_packed_right(const struct index_case *c, size_t core, size_t at) {
    const uint64_t *limbs = c->out.limbs + at * PACKED_LIMBS;
    uint64_t left[GUARD_MAX_LIMBS] = {0};
    set_add(left, NO_STATE);
    for (size_t j = 0; j < CORE_SIZE; j++)
        set_add(left, state_of(c, core, j));
    bool right = c->out.word_ids[at] == core;
    uint32_t state = 0;
    for (uint32_t i = 0; i < PACKED_LIMBS * PACKED_STATES; i++) {
        while (!set_has(left, state))
            state++;
        right &= packed_state(limbs[i / PACKED_STATES], i % PACKED_STATES) == state;
        state += state < NO_STATE;
    }
    return right;
}

/* The nodes change places on their way to the index. */
static bool packs_right(struct index_case *c) {
    const uint64_t known[GUARD_MAX_LIMBS] = {1 << KNOWN_STATE};
    size_t count = c->out.count, shift = c->nodes[1].task.count;
    for (const struct device_node *node = c->nodes; node < c->nodes + NODES; node++)
        indexer_pack(&c->indexer, node->task.first, node->task.count, known,
                     (node->task.first + shift) % count);
    bool right = indexer_flush(&c->indexer);
    for (size_t core = 0; right && core < count; core++)
        right = is_packed_right(c, core, (core + shift) % count);
    return right;
}

uint64_t refer_check(struct device *device, uint32_t size, uint64_t seed) {
    return check(device, size, seed, refers_right);
}

uint64_t chains_check(struct device *device, uint32_t size, uint64_t seed) {
    return check(device, size, seed, chooses_right);
}

uint64_t classify_check(struct device *device, uint32_t size, uint64_t seed) {
    return check(device, size, seed, classifies_right);
}

uint64_t scatter_check(struct device *device, uint32_t size, uint64_t seed) {
    return check(device, size, seed, scatters_right);
}

uint64_t buckets_check(struct device *device, uint32_t size, uint64_t seed) {
    return check(device, size, seed, packs_right);
}
