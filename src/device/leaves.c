/* The ranges are packed into parcels of a bounded size, one launch each. Two parcels take turns on
 * the two queues, so that one is packed and sent while the other is being worked on. */
#include "device/leaves.h"

#include "base/util.h"
#include "device/device.h"
#include "search/search.h"
#include "sets/list.h"

#include "common/leaves_layout.h"

#include <string.h>

enum {
    TASK_A = 512,           /* larger: fewer reloads of B, but fewer groups to fill a GPU with */
    TASK_B = 256,           /* the same for A; also the group size to aim for */
    PIECE_A = 8 * TASK_A,   /* a leaf is cut into pieces of at most this many sets of A */
    PIECE_B = 32 * TASK_B,  /* and of B; larger: fewer sets are sent twice */
    PARCEL_BYTES = 4 << 20, /* larger: fewer launches, but more memory and less overlap */
    PARCEL_TASKS = 1 << 14,
    PARCEL_PAIRS = 1 << 28, /* keeps a launch short enough for a display's watchdog */
};

/* For a set of B in a parcel: its sets of A there, and the caller's mark, or NULL for a plant. */
struct query {
    u32 a_first, a_count;
    bool *mark;
};

struct parcel {
    char *sets;
    struct leaf_task *tasks;
    struct query *queries; /* by set; those of A have no sets to be compared with */
    u32 *marks;            /* by set: 1 + the number of a subset, or 0 */
    struct device_buffer set_buffer, task_buffer, mark_buffer;
    size_t set_count, task_count, pairs;
};

struct shipment {
    struct device *device;
    const struct leaves *batch;
    size_t set_bytes, set_room, task_room;
    unsigned turn;
    uint64_t random;
    struct parcel parcels[DEVICE_QUEUES];
};

static size_t tasks_for(size_t a_count, size_t b_count) {
    return ceil_div(a_count, TASK_A) * ceil_div(b_count, TASK_B);
}

/* As much room as the batch needs, within a small share of what the device and the budget have. */
static void choose_room(struct shipment *shipment) {
    size_t sets = 4 * shipment->batch->plants, tasks = shipment->batch->plants / TASK_B;
    for (size_t i = 0; i < shipment->batch->count; i++) {
        const struct leaf *leaf = &shipment->batch->items[i];
        sets += 2 * MAX(leaf->a_count, leaf->b_count);
        tasks += tasks_for(leaf->a_count, leaf->b_count);
    }
    size_t on_device = device_room(shipment->device),
           on_host = budget_left(shipment->device->budget);
    size_t bytes = MIN(MIN(on_device, on_host) / 16, (size_t)PARCEL_BYTES);
    shipment->set_room = MAX(MIN(sets, bytes / (shipment->set_bytes + sizeof(struct query))), 4);
    size_t half = shipment->set_room / 2;
    tasks = MIN(MIN(tasks, (size_t)PARCEL_TASKS), half);
    shipment->task_room = MAX(tasks, tasks_for(MIN(half, PIECE_A), MIN(half, PIECE_B)));
}

static bool parcel_open(const struct shipment *shipment, struct parcel *parcel) {
    struct device *device = shipment->device;
    size_t sets = shipment->set_room, tasks = shipment->task_room;
    if (parcel->sets)
        return device_ok(device);
    parcel->sets = budget_alloc(device->budget, sets, shipment->set_bytes);
    parcel->tasks = budget_alloc(device->budget, tasks, sizeof *parcel->tasks);
    parcel->queries = budget_alloc(device->budget, sets, sizeof *parcel->queries);
    parcel->marks = budget_alloc(device->budget, sets, sizeof *parcel->marks);
    if (!parcel->sets || !parcel->tasks || !parcel->queries || !parcel->marks) {
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room to pack a batch of leaves");
        return false;
    }
    return device_allocate(device, &parcel->set_buffer, sets * shipment->set_bytes) &&
           device_allocate(device, &parcel->task_buffer, tasks * sizeof *parcel->tasks) &&
           device_allocate(device, &parcel->mark_buffer, sets * sizeof(u32));
}

static void parcel_close(struct device *device, struct parcel *parcel) {
    device_free(device, &parcel->set_buffer);
    device_free(device, &parcel->task_buffer);
    device_free(device, &parcel->mark_buffer);
    budget_free(device->budget, parcel->sets);
    budget_free(device->budget, parcel->tasks);
    budget_free(device->budget, parcel->queries);
    budget_free(device->budget, parcel->marks);
}

static void parcel_send(struct shipment *shipment, unsigned queue) {
    struct device *device = shipment->device;
    const struct parcel *parcel = &shipment->parcels[queue];
    if (!parcel->task_count)
        return;
    device_upload(device, queue, &parcel->set_buffer, 0, parcel->sets,
                  parcel->set_count * shipment->set_bytes);
    device_upload(device, queue, &parcel->task_buffer, 0, parcel->tasks,
                  parcel->task_count * sizeof *parcel->tasks);
    device_fill(device, queue, &parcel->mark_buffer, 0, 0, parcel->set_count * sizeof(u32));
    struct launch launch = {
        .queue = queue,
        .groups = parcel->task_count,
        .group_size = device_group_size(device, KERNEL_leaves, TASK_B),
        .local_bytes = sizeof(u32) * LEAF_TILE * MIN(device->u32s, LEAF_HEAD),
    };
    struct argument arguments[] = {{.buffer = &parcel->set_buffer},
                                   {.buffer = &parcel->task_buffer},
                                   {.buffer = &parcel->mark_buffer},
                                   {.number = shipment->batch->proper}};
    device_launch(device, KERNEL_leaves, launch, arguments, COUNT_OF(arguments));
}

static bool is_subset(const struct shipment *shipment, const struct parcel *parcel, u32 a, u32 b) {
    const uint64_t *inner = (const uint64_t *)(parcel->sets + a * shipment->set_bytes);
    const uint64_t *outer = (const uint64_t *)(parcel->sets + b * shipment->set_bytes);
    if (shipment->batch->proper && memcmp(inner, outer, shipment->set_bytes) == 0)
        return false;
    return set_within(inner, outer, (uint32_t)shipment->batch->limbs);
}

/* Passes the mark of set `b` on, if it is true. */
static bool take_mark(const struct shipment *shipment, const struct parcel *parcel, u32 b) {
    struct query query = parcel->queries[b];
    if (!parcel->marks[b]) {
        bool planted = query.a_count && !query.mark;
        return !planted || device_fail_check(shipment->device, "audit: a planted set has no mark");
    }
    u32 a = parcel->marks[b] - 1;
    if (a - query.a_first >= query.a_count || !is_subset(shipment, parcel, a, b))
        return device_fail_check(shipment->device, "audit: a set was marked without a subset");
    if (query.mark)
        *query.mark = true;
    return true;
}

/* The download is queued only now, since under CUDA it would hold up the host until then. */
static bool parcel_receive(struct shipment *shipment, unsigned queue) {
    struct parcel *parcel = &shipment->parcels[queue];
    device_download(shipment->device, queue, parcel->marks, &parcel->mark_buffer, 0,
                    parcel->set_count * sizeof(u32));
    if (!device_wait(shipment->device, queue))
        return false;
    for (u32 set = 0; set < parcel->set_count; set++)
        if (!take_mark(shipment, parcel, set))
            return false;
    parcel->set_count = parcel->task_count = parcel->pairs = 0;
    return true;
}

/* Sends the parcel that was being packed, and empties the other one. */
static bool take_turn(struct shipment *shipment) {
    parcel_send(shipment, shipment->turn);
    shipment->turn = (shipment->turn + 1) % DEVICE_QUEUES;
    return parcel_receive(shipment, shipment->turn);
}

static void pack_set(const struct shipment *shipment, struct parcel *parcel, size_t place,
                     const uint64_t *set, struct query query) {
    memcpy(parcel->sets + place * shipment->set_bytes, set, shipment->set_bytes);
    parcel->queries[place] = query;
}

/* Adds the sets of A, and then those of B with the plants at random places among them. */
static void pack_sets(struct shipment *shipment, struct parcel *parcel, struct leaf piece,
                      size_t plants) {
    size_t limbs = shipment->batch->limbs;
    struct query query = {(u32)parcel->set_count, (u32)piece.a_count, NULL};
    for (size_t a = 0; a < piece.a_count; a++)
        pack_set(shipment, parcel, parcel->set_count++, piece.a + a * limbs, (struct query){0});
    for (size_t b = 0; b < piece.b_count || plants;) {
        const uint64_t *set = piece.b + b * limbs;
        u32 left = (u32)(piece.b_count - b + plants);
        if (plants && random_below(&shipment->random, left) < plants) {
            set = piece.a + random_below(&shipment->random, query.a_count) * limbs;
            query.mark = NULL;
            plants--;
        } else {
            query.mark = piece.marks + b++;
        }
        pack_set(shipment, parcel, parcel->set_count++, set, query);
    }
}

static bool pack_piece(struct shipment *shipment, struct leaf piece, size_t plants) {
    struct parcel *parcel = &shipment->parcels[shipment->turn];
    size_t b_count = piece.b_count + plants;
    if (parcel->set_count + piece.a_count + b_count > shipment->set_room ||
        parcel->task_count + tasks_for(piece.a_count, b_count) > shipment->task_room ||
        parcel->pairs >= PARCEL_PAIRS) {
        if (!take_turn(shipment))
            return false;
        parcel = &shipment->parcels[shipment->turn];
    }
    if (!parcel_open(shipment, parcel))
        return false;
    size_t a_first = parcel->set_count;
    size_t b_first = a_first + piece.a_count;
    pack_sets(shipment, parcel, piece, plants);
    for (size_t b = 0; b < b_count; b += TASK_B)
        for (size_t a = 0; a < piece.a_count; a += TASK_A)
            parcel->tasks[parcel->task_count++] =
                (struct leaf_task){(u32)(a_first + a), (u32)MIN(piece.a_count - a, TASK_A),
                                   (u32)(b_first + b), (u32)MIN(b_count - b, TASK_B)};
    parcel->pairs += piece.a_count * b_count;
    return true;
}

/* Every part of B gets an even share of the plants. */
static bool pack_leaf(struct shipment *shipment, const struct leaf *leaf, size_t plants) {
    size_t limbs = shipment->batch->limbs;
    size_t a_step = MIN(shipment->set_room / 2, PIECE_A);
    size_t b_step = MIN(shipment->set_room / 2, PIECE_B);
    size_t total = leaf->b_count + plants;
    for (size_t first = 0; first < total; first += b_step) {
        size_t end = MIN(first + b_step, total);
        size_t b = first * leaf->b_count / total;
        size_t b_count = end * leaf->b_count / total - b;
        for (size_t a = 0; a < leaf->a_count; a += a_step) {
            struct leaf piece = {leaf->a + a * limbs, leaf->b + b * limbs,
                                 MIN(leaf->a_count - a, a_step), b_count, leaf->marks + b};
            if (!pack_piece(shipment, piece, end - first - b_count))
                return false;
        }
    }
    return true;
}

static uint64_t count_pairs(const struct leaves *batch) {
    uint64_t pairs = 0;
    for (size_t i = 0; i < batch->count; i++)
        pairs += (uint64_t)batch->items[i].a_count * batch->items[i].b_count;
    return pairs;
}

bool leaves_mark_on(struct device *device, const struct leaves *batch) {
    struct shipment shipment = {
        .device = device, .batch = batch, .set_bytes = batch->limbs * sizeof(uint64_t)};
    if (device->u32s != 2 * batch->limbs)
        return device_fail(device, SYNCHRO_ERROR_INTERNAL, "leaves of the wrong width");
    choose_room(&shipment);
    bool going = true;
    uint64_t pairs = MAX(count_pairs(batch), 1);
    shipment.random = pairs;
    for (size_t i = 0; going && i < batch->count; i++) {
        const struct leaf *leaf = &batch->items[i];
        size_t plants = ceil_div(batch->plants * leaf->a_count * leaf->b_count, pairs);
        going = pack_leaf(&shipment, leaf, plants);
    }
    for (unsigned i = 0; going && i < DEVICE_QUEUES; i++)
        going = take_turn(&shipment);
    device_wait_all(device);
    for (unsigned i = 0; i < DEVICE_QUEUES; i++)
        parcel_close(device, &shipment.parcels[i]);
    return device_ok(device);
}

bool leaves_mark(struct search *search, unsigned worker, const struct leaves *batch) {
    uint64_t pairs = count_pairs(batch);
    if (pairs == 0)
        return true;
    struct device *device =
        devices_acquire_for_leaves(search, worker, (uint32_t)(2 * batch->limbs));
    if (device) {
        audit_rely_on_device(search);
        leaves_mark_on(device, batch);
        if (devices_release(search->devices, device, pairs)) {
            audit_pass(search, batch->plants);
            return true;
        }
    }
    devices_count_cpu(search->devices, pairs);
    return false;
}
