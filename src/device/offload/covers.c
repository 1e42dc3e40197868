#include "device/offload/covers.h"

#include "base/util.h"

#include "common/block_layout.h"

#include <assert.h>

_Static_assert(CORES_MAX_DEPTH == 46 && CORE_MAX_STATES == 64 && GUARD_MAX_LIMBS == 8,
               "struct cover_memory has room for these");

enum {
    GROUP_CORES = 1024, /* more moves the whole base less often, and makes launches longer */
    GROUPS_A_UNIT = 8,  /* each needs about twice the base's memory */
};

struct covers {
    struct device *device;
    struct cover_plan plan;
    size_t groups, capacity; /* of one launch */
    struct device_buffer plan_buffer, maps, base, scratch, guards, word_ids, total;
};

static size_t local_bytes(uint32_t states) {
    size_t bytes = sizeof(struct cover_memory) + ceil_div(states, 32) * sizeof(u32) +
                   4 * (size_t)states * sizeof(u16);
    return 64 * ceil_div(bytes, 64);
}

bool covers_fit(const struct device *device, uint32_t states) {
    return local_bytes(states) <= device->limits[KERNEL_images].local_memory;
}

static struct cover_plan make_plan(const struct device *device, const struct cover_rule *rule,
                                   double word_cores) {
    const struct table *table = rule->table;
    struct cover_plan plan = {
        .states = table->states,
        .letters = table->letters,
        .guard_states = MIN(table->states, GUARD_MAX_STATES),
        .core_size = rule->core_size,
        .guards_each = guards_for(rule->core_size),
        .left_share = COVER_LEFT_SHARE,
        .depth = rule->depth,
        .group_words = 1,
        .base_count = (u32)rule->base->count,
        .base_pitch = (u32)(rule->base->pitch * sizeof(u64) / block_row_bytes(device)),
    };
    for (; plan.tail < plan.depth && word_cores * plan.group_words * plan.letters <= GROUP_CORES;
         plan.tail++)
        plan.group_words *= plan.letters;
    return plan;
}

static bool reserve(struct covers *c, size_t capacity) {
    device_free(c->device, &c->guards);
    device_free(c->device, &c->word_ids);
    c->capacity = capacity;
    return device_allocate(c->device, &c->guards, capacity * c->plan.guards_each * sizeof(u64)) &&
           device_allocate(c->device, &c->word_ids, capacity * sizeof(u32));
}

static bool open_covers(struct covers *c, const struct cover_rule *rule, size_t heads,
                        double word_cores) {
    struct device *device = c->device;
    const struct table *table = rule->table;
    size_t scratch =
        (1 + (size_t)table->states + c->plan.guard_states) * rule->base->pitch * sizeof(u64);
    size_t room = MIN(device_room(device), device_total_room(device) / 2);
    c->groups = MIN(heads, (size_t)GROUPS_A_UNIT * MAX(device->info->compute_units, 2));
    c->groups = MAX(MIN(c->groups, room / scratch), 1);
    blocks_need_local(device, KERNEL_images, local_bytes(table->states));
    buffer_from(device, &c->plan_buffer, &c->plan, sizeof c->plan);
    buffer_from(device, &c->maps, table->maps, table_maps_bytes(table));
    buffer_from(device, &c->base, rule->base->rows, sliced_bytes(rule->base));
    device_allocate(device, &c->scratch, c->groups * scratch);
    device_allocate(device, &c->total, sizeof(u32));
    return reserve(c, (size_t)(2 * word_cores * c->plan.group_words * (double)c->groups));
}

/* Returns how many cores the groups made, which the buffers then hold. */
static size_t launch(struct covers *c, size_t first, size_t groups) {
    struct device *device = c->device;
    for (;;) {
        struct argument arguments[] = {
            {.buffer = &c->plan_buffer}, {.buffer = &c->maps},   {.buffer = &c->base},
            {.buffer = &c->scratch},     {.buffer = &c->guards}, {.buffer = &c->word_ids},
            {.buffer = &c->total},       {.number = (u32)first}, {.number = (u32)c->capacity},
        };
        u32 total = 0;
        device_fill(device, 0, &c->total, 0, 0, sizeof total);
        blocks_launch(device, KERNEL_images, groups, local_bytes(c->plan.states), arguments,
                      COUNT_OF(arguments));
        device_download(device, 0, &total, &c->total, 0, sizeof total);
        if (!device_wait(device, 0))
            return 0;
        size_t words = groups * c->plan.group_words;
        if (total < words || total > words * c->plan.base_count)
            return device_fail_check(device, "words got an impossible number of cores");
        if (total <= c->capacity)
            return total;
        reserve(c, 2 * (size_t)total);
    }
}

/* The index and the joins use a core's word and rows as offsets. */
static bool cores_in_range(const struct cover_rule *rule, const struct core_list *cores,
                           size_t count) {
    uint16_t last_row = guard_row(MIN(rule->table->states, GUARD_MAX_STATES) - 1);
    uint64_t words = word_count(rule->table->letters, rule->depth);
    const uint16_t *rows = core_rows(cores, 0);
    bool bad = false;
    for (size_t i = 0; i < count * cores->guards_each * GUARD_STATES; i++)
        bad |= (rows[i] > last_row) | (rows[i] % GUARD_ROW_LIMBS != 0);
    for (size_t i = 0; i < count; i++)
        bad |= cores->word_ids[i] >= words;
    return !bad;
}

size_t covers_make(struct device *device, const struct covers_job *job, struct core_list *out) {
    const struct cover_rule *rule = &job->rule;
    uint64_t words = word_count(rule->table->letters, rule->depth);
    double word_cores = MAX(job->cores / (double)words, 1);
    struct covers c = {.device = device, .plan = make_plan(device, rule, word_cores)};
    size_t heads = words / c.plan.group_words, made = 0;
    assert(heads * c.plan.group_words == words);
    assert(out->guards_each == c.plan.guards_each);
    open_covers(&c, rule, heads, word_cores);
    for (size_t first = 0; first < heads && device_ok(device); first += c.groups) {
        if (job->stopped && job->stopped(job->context))
            break;
        size_t some = launch(&c, first, MIN(c.groups, heads - first));
        if (some && made + some <= out->capacity) {
            device_download(device, 0, core_rows(out, made), &c.guards, 0,
                            some * out->guards_each * sizeof(u64));
            device_download(device, 0, out->word_ids + made, &c.word_ids, 0, some * sizeof(u32));
        }
        made += some;
    }
    if (device_wait(device, 0) && made <= out->capacity && !cores_in_range(rule, out, made))
        device_fail_check(device, "a core names a state or a word that does not exist");
    struct device_buffer *buffers[] = {&c.plan_buffer, &c.maps,     &c.base, &c.scratch,
                                       &c.guards,      &c.word_ids, &c.total};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(device, buffers[i]);
    return made;
}
