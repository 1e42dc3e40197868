/* The kernels `slices` and `route`, for branches that few, half or all of the sets reach. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/router.h"

#include "common/block_layout.h"

enum { BRANCHES = 3, COMMON_STATE = 33, RARE_STATE = 5 };

struct routing {
    struct check_sample sample;
    struct flat_trie flat;
    struct router router;
    struct device_buffer sets, status;
};

static bool reaches(const struct routing *routing, size_t set, u32 branch) {
    u16 state = routing->flat.branch_states[branch];
    return state == NO_STATE || set_has(list_at(&routing->sample.sets, set), state);
}

/* Up to the marks. Close it either way. */
static bool routing_open(struct routing *routing, struct device *device, uint32_t size,
                         uint64_t seed) {
    *routing = (struct routing){
        .flat = {.branch_states = {RARE_STATE, NO_STATE, COMMON_STATE}, .branches = BRANCHES}};
    if (!check_sample_make(&routing->sample, device, size, 0, &seed))
        return false;
    for (size_t i = 0; i < size; i++)
        if (random_below(&seed, 2))
            set_add(list_at(&routing->sample.sets, i), COMMON_STATE);
    buffer_from(device, &routing->sets, routing->sample.sets.rows, size * device_set_bytes(device));
    device_allocate(device, &routing->status, JOIN_STATUS_FIELDS * sizeof(u32));
    device_fill(device, 0, &routing->status, 0, 0, routing->status.bytes);
    u32 guard_limbs = MIN(device->u32s / 2, GUARD_MAX_LIMBS);
    if (!router_open(&routing->router, device, &routing->flat, guard_limbs, size))
        return false;
    return router_mark(&routing->router, (struct joined_batch){&routing->sets, size, 0});
}

static void routing_close(struct routing *routing, struct device *device) {
    router_close(&routing->router);
    device_free(device, &routing->sets);
    device_free(device, &routing->status);
    check_sample_free(&routing->sample, device);
}

/* The caller frees it. It is of use only if the device is sound. */
static void *read_buffer(struct device *device, const struct device_buffer *buffer) {
    void *copy = selftest_allocate(device, buffer->bytes, 1);
    device_download(device, 0, copy, buffer, 0, buffer->bytes);
    device_wait(device, 0);
    return copy;
}

static bool marked_right(const struct routing *routing, const u64 *marks, u32 branch) {
    const struct router *router = &routing->router;
    size_t block = block_sets(router->device);
    size_t count = router->batch.count;
    const u64 *row = marks + (size_t)branch * router->pitch * block / 64;
    size_t expected = 0;
    bool right = true;
    for (uint32_t i = 0; i < ceil_div(count, block) * block; i++) {
        bool due = i < count && reaches(routing, i, branch);
        right &= set_has(row, i) == due;
        expected += due;
    }
    size_t counted = 0;
    for (size_t window = 0; window * WINDOW_BLOCKS * block < count; window++)
        counted += router->size_copies[window * BRANCHES + branch];
    return right && counted == expected;
}

uint64_t slices_check(struct device *device, uint32_t size, uint64_t seed) {
    struct routing routing;
    u64 *marks = NULL;
    if (routing_open(&routing, device, size, seed))
        marks = read_buffer(device, &routing.router.marks);
    bool right = marks && device_ok(device);
    for (u32 branch = 0; right && branch < BRANCHES; branch++)
        right = marked_right(&routing, marks, branch);
    budget_free(device->budget, marks);
    routing_close(&routing, device);
    return right ? size : 0;
}

/* `set` is NULL for a lane that should be empty. */
static bool lane_holds(const struct router *router, const u64 *lists, uint32_t lane,
                       const uint64_t *set) {
    size_t row_limbs = router->list_pitch * block_sets(router->device) / 64;
    bool right = true;
    for (uint32_t q = 0; q < 64 * router->guard_limbs; q++)
        right &= set_has(lists + q * row_limbs, lane) == (set && set_has(set, q));
    return right;
}

/* Whether the list has each set that reaches its branch once, in any order, and no other. */
static bool listed_right(const struct routing *routing, u32 branch, struct branch_list list) {
    const struct router *router = &routing->router;
    struct device *device = router->device;
    size_t count = router->batch.count;
    uint32_t block = (uint32_t)block_sets(device);
    bool *seen = selftest_allocate(device, count, sizeof *seen);
    u64 *lists = read_buffer(device, &router->lists);
    u32 *members = read_buffer(device, &router->members);
    bool right = device_ok(device);
    for (uint32_t lane = list.first_block * block; right && lane < list.end_block * block; lane++) {
        u32 set = members[lane];
        if (set == NO_MEMBER) {
            right = lane_holds(router, lists, lane, NULL);
        } else if (set < count && !seen[set]) {
            seen[set] = true;
            right = lane_holds(router, lists, lane, list_at(&routing->sample.sets, set));
        } else {
            right = false;
        }
    }
    for (size_t set = 0; right && set < count; set++)
        right = seen[set] == reaches(routing, set, branch);
    budget_free(device->budget, seen);
    budget_free(device->budget, lists);
    budget_free(device->budget, members);
    return right;
}

uint64_t route_check(struct device *device, uint32_t size, uint64_t seed) {
    struct routing routing;
    struct branch_list lists[BRANCHES];
    bool right = routing_open(&routing, device, size, seed);
    uint64_t listed = 0;
    for (u32 first = 0, end = 0; right && first < BRANCHES; first = end) {
        while (end < BRANCHES && router_add(&routing.router, end, &lists[end]))
            end++;
        router_launch(&routing.router, &routing.status);
        for (u32 branch = first; right && branch < end; branch++) {
            right = listed_right(&routing, branch, lists[branch]);
            listed += lists[branch].sets;
        }
    }
    routing_close(&routing, device);
    return right ? listed : 0;
}
