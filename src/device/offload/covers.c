#include "device/offload/covers.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

_Static_assert(CORES_MAX_DEPTH == 46 && CORE_MAX_STATES == 64 && GUARD_MAX_LIMBS == 8,
               "struct cover_memory has room for these");

enum {
    GROUP_CORES = 512, /* more moves the whole base less often, and makes launches longer */
    GROUPS_A_UNIT = 8, /* each needs about half of the base's memory */
    GPU_GROUPS = 512,  /* at least, since cards count their compute units in different ways */
    RANKED_WORDS = 64, /* more bounds the rows of a group more closely, and takes the host longer */
    MOST_STATES = 1 << 15, /* the numbers of rows, which are twice as many, have 16 bits */
    CORES_MARGIN = 2,      /* on the estimate, for the room of a launch */
};

/* Some words of one launch. */
struct word_groups {
    uint64_t first, end;
    uint32_t tail, group_words;
    size_t groups;
};

static size_t local_bytes(uint32_t states) {
    size_t marks = 2 * (states / 32 + 1) * sizeof(u32);
    size_t bytes = sizeof(struct cover_memory) + marks + states * (sizeof(u32) + 5 * sizeof(u16));
    return 64 * ceil_div(bytes, 64);
}

bool covers_fit(const struct device *device, uint32_t states) {
    return states <= MOST_STATES &&
           local_bytes(states) <= device->limits[KERNEL_images].local_memory;
}

/* No word of `length` letters or more leads to more states. */
static uint32_t rank_bound(const struct table *table, uint32_t length) {
    uint32_t tried = 0;
    while (tried < length && word_count(table->letters, tried + 1) <= RANKED_WORDS)
        tried++;
    uint32_t most = 0;
    for (uint64_t word_id = 0; word_id < word_count(table->letters, tried); word_id++) {
        uint16_t map[MOST_STATES];
        uint64_t image[MOST_STATES / 64];
        word_map(table, word_id, tried, table->states, map);
        memset(image, 0, table->limbs * sizeof *image);
        for (uint32_t q = 0; q < table->states; q++)
            set_add(image, map[q]);
        most = MAX(most, set_size(image, table->limbs));
    }
    return most;
}

/* A group's first letters make at most one union for each row that they leave, and the last ones
 * one for two of those. Each union leaves one row fewer, too. */
static uint32_t most_unions(const struct table *table, uint32_t head_letters) {
    uint32_t rows = rank_bound(table, head_letters);
    return MIN(rows + rows / 2, table->states);
}

static void make_plan(struct covers *c, const struct cover_rule *rule) {
    const struct table *table = rule->table;
    while (c->most_tail < rule->depth &&
           c->word_cores * (double)word_count(table->letters, c->most_tail + 1) <= GROUP_CORES)
        c->most_tail++;
    c->plan = (struct cover_plan){
        .states = table->states,
        .letters = table->letters,
        .guard_states = MIN(table->states, GUARD_MAX_STATES),
        .core_size = rule->core_size,
        .guards_each = guards_for(rule->core_size),
        .left_share = COVER_LEFT_SHARE,
        .depth = rule->depth,
        .base_count = (u32)rule->base->count,
        .base_pitch = (u32)(rule->base->pitch * sizeof(u64) / block_row_bytes(c->device)),
        .most_unions = most_unions(table, rule->depth - c->most_tail),
    };
}

static void free_groups(struct covers *c) {
    struct device *device = c->device;
    device_free(device, &c->scratch);
    device_free(device, &c->guards);
    device_free(device, &c->word_ids);
    core_list_free(&c->made, device->budget);
    core_list_free(&c->fetched, device->budget);
    budget_free(device->budget, c->word_places);
    c->word_places = NULL;
}

/* Every word has a core, so the capacity bounds the words of a launch too. */
static bool reserve_cores(struct covers *c, size_t capacity) {
    struct device *device = c->device;
    c->word_places = budget_alloc(device->budget, capacity + 1, sizeof *c->word_places);
    if (!c->word_places || !core_list_resize(&c->made, device->budget, capacity) ||
        !core_list_resize(&c->fetched, device->budget, capacity))
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the cores of a launch");
    device_allocate(device, &c->guards, capacity * c->plan.guards_each * sizeof(u64));
    return device_allocate(device, &c->word_ids, capacity * sizeof(u32));
}

static size_t scratch_bytes(const struct covers *c) {
    return (1 + (size_t)c->plan.most_unions) * c->plan.base_pitch * block_row_bytes(c->device);
}

/* Halves the groups for as long as the device refuses their memory. */
static bool reserve_groups(struct covers *c) {
    struct device *device = c->device;
    double words = (double)word_count(c->plan.letters, c->plan.depth);
    double group_words = (double)word_count(c->plan.letters, c->most_tail);
    free_groups(c);
    for (;; c->most_groups /= 2) {
        double launch_words = MIN(group_words * (double)c->most_groups, words);
        device_allocate(device, &c->scratch, c->most_groups * scratch_bytes(c));
        reserve_cores(c, (size_t)(CORES_MARGIN * c->word_cores * launch_words));
        if (device->failure.code != SYNCHRO_ERROR_MEMORY || c->most_groups == 1)
            return device_ok(device);
        free_groups(c);
        device_recover(device);
    }
}

static size_t wanted_groups(const struct covers *c) {
    const struct device *device = c->device;
    size_t groups = (size_t)GROUPS_A_UNIT * MAX(device->info->compute_units, 2);
    if (!runs_solo(device->info))
        groups = MAX(groups, GPU_GROUPS);
    size_t room = MIN(device_room(device), device_total_room(device) / 2);
    groups = MIN(groups, room / scratch_bytes(c));
    groups = MIN(groups, word_count(c->plan.letters, c->plan.depth));
    return MAX(groups, 1);
}

bool covers_open(struct covers *covers, struct device *device, const struct cover_rule *rule,
                 double word_cores) {
    const struct table *table = rule->table;
    assert(table->doomed >= table->states);
    *covers = (struct covers){.device = device,
                              .word_cores = MAX(word_cores, 1),
                              .made.guards_each = guards_for(rule->core_size),
                              .fetched.guards_each = guards_for(rule->core_size)};
    if (!covers_fit(device, table->states))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "a cover does not fit in local memory");
    make_plan(covers, rule);
    buffer_from(device, &covers->plan_buffer, &covers->plan, sizeof covers->plan);
    buffer_from(device, &covers->maps, table->maps, table_maps_bytes(table));
    buffer_from(device, &covers->base, rule->base->rows, sliced_bytes(rule->base));
    if (!device_allocate(device, &covers->total, sizeof(u32)))
        return false;
    covers->most_groups = wanted_groups(covers);
    return reserve_groups(covers);
}

void covers_close(struct covers *covers) {
    struct device_buffer *buffers[] = {&covers->plan_buffer, &covers->maps, &covers->base,
                                       &covers->total};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(covers->device, buffers[i]);
    free_groups(covers);
}

/* A group gets as many words as still leaves half a launch of groups. The launches of a range are
 * equally large, so that the last is no narrow one. */
static struct word_groups next_groups(const struct covers *c, uint64_t first, uint64_t end) {
    struct word_groups next = {.first = first, .group_words = 1};
    uint64_t most_words = (end - first) / ceil_div(c->most_groups, 2);
    while (next.tail < c->most_tail && (uint64_t)next.group_words * c->plan.letters <= most_words) {
        next.group_words *= c->plan.letters;
        next.tail++;
    }
    size_t first_head = first / next.group_words;
    size_t heads = ceil_div(end, next.group_words) - first_head;
    next.groups = ceil_div(heads, ceil_div(heads, c->most_groups));
    next.end = MIN((first_head + next.groups) * next.group_words, end);
    return next;
}

/* Returns how many cores the words have, of which the buffers hold as many as fit. */
static size_t launch(struct covers *c, const struct word_groups *words) {
    struct device *device = c->device;
    struct argument arguments[] = {
        {.buffer = &c->plan_buffer},    {.buffer = &c->maps},
        {.buffer = &c->base},           {.buffer = &c->scratch},
        {.buffer = &c->guards},         {.buffer = &c->word_ids},
        {.buffer = &c->total},          {.number = (u32)words->first},
        {.number = (u32)words->end},    {.number = words->tail},
        {.number = words->group_words}, {.number = (u32)c->made.capacity},
    };
    u32 total = 0;
    device_fill(device, 0, &c->total, 0, 0, sizeof total);
    blocks_launch(device, KERNEL_images, words->groups, local_bytes(c->plan.states), arguments,
                  COUNT_OF(arguments));
    device_download(device, 0, &total, &c->total, 0, sizeof total);
    uint64_t count = words->end - words->first;
    if (device_wait(device, 0) && (total < count || total > count * c->plan.base_count))
        device_fail_check(device, "words got an impossible number of cores");
    return device_ok(device) ? total : 0;
}

/* The index and the joins use a core's word and rows as offsets. */
static bool cores_in_range(const struct covers *c, const struct word_groups *words) {
    const struct core_list *cores = &c->fetched;
    uint16_t last_row = guard_row(c->plan.guard_states - 1);
    const uint16_t *rows = core_rows(cores, 0);
    unsigned bad = 0;
    for (size_t i = 0; i < cores->count * cores->guards_each * GUARD_STATES; i++)
        bad |= (rows[i] > last_row) | (rows[i] % GUARD_ROW_LIMBS);
    for (size_t i = 0; i < cores->count; i++)
        bad |= (cores->word_ids[i] < words->first) | (cores->word_ids[i] >= words->end);
    return !bad;
}

/* One group makes all cores of a word, and they keep their order. False if a word has none. */
static bool sort_by_word(struct covers *c, const struct word_groups *words) {
    const struct core_list *fetched = &c->fetched;
    uint32_t *places = c->word_places;
    size_t count = words->end - words->first;
    memset(places, 0, (count + 1) * sizeof *places);
    for (size_t i = 0; i < fetched->count; i++)
        places[fetched->word_ids[i] - words->first + 1]++;
    for (size_t word = 0; word < count; word++)
        if (!places[word + 1])
            return false;
    for (size_t word = 1; word < count; word++)
        places[word] += places[word - 1];
    for (size_t i = 0; i < fetched->count; i++) {
        size_t place = places[fetched->word_ids[i] - words->first]++;
        c->made.word_ids[place] = fetched->word_ids[i];
        memcpy(core_rows(&c->made, place), core_rows(fetched, i),
               fetched->guards_each * sizeof *fetched->guards);
    }
    c->made.count = fetched->count;
    return true;
}

static bool fetch_cores(struct covers *c, const struct word_groups *words, size_t count) {
    struct device *device = c->device;
    struct core_list *fetched = &c->fetched;
    fetched->count = count;
    device_download(device, 0, fetched->guards, &c->guards, 0,
                    count * fetched->guards_each * sizeof *fetched->guards);
    device_download(device, 0, fetched->word_ids, &c->word_ids, 0, count * sizeof(u32));
    if (!device_wait(device, 0))
        return false;
    if (!cores_in_range(c, words))
        return device_fail_check(device, "a core names a state or a word that does not exist");
    if (!sort_by_word(c, words))
        return device_fail_check(device, "a word got no core");
    return true;
}

uint64_t covers_run(struct covers *covers, uint64_t first, uint64_t end) {
    assert(first < end && end <= word_count(covers->plan.letters, covers->plan.depth));
    struct word_groups words = next_groups(covers, first, end);
    size_t count = launch(covers, &words);
    while (count > covers->made.capacity) {
        covers->word_cores = (double)count / (double)(words.end - words.first);
        if (!reserve_groups(covers))
            return first;
        words = next_groups(covers, first, end);
        count = launch(covers, &words);
    }
    return fetch_cores(covers, &words, count) ? words.end : first;
}
