#include "device/offload/refiner.h"

#include "base/util.h"
#include "cores/sieve.h"

#include <string.h>

_Static_assert(GUARD_STATES == 4 && GUARD_ROW_LIMBS == 8 && GUARD_PADDING == 0 &&
                   (int)GROUP_SETS == UNION_SETS,
               "the kernels read the sieve and the base in this layout");

enum {
    SIFTED_AT = 4,     /* the candidates are sifted once they fill this part of their room */
    SHORT_GROUPS = 16, /* of `sift` or `refine` take about as long as one of `join` */
};

/* Two blocks with their masks, the planes of the letters, and the lanes that pass. */
static size_t sift_local_bytes(const struct device *device) {
    return (64 * (size_t)device->u32s + 2 + 64 + 1) * block_row_bytes(device);
}

static struct join_plan make_plan(const struct device *device, const struct cores *cores) {
    const struct trie *trie = &cores->trie;
    struct join_plan plan = {
        .guard_limbs = trie->limbs,
        .core_limbs = trie->cores.limbs_each,
        .block_rows = MIN(1U << ceil_log2(64 * trie->limbs + 1), NO_STATE + 1),
        .words = (u32)word_count(cores->table->letters, cores->depth),
        .states = cores->table->states,
        .base_count = (u32)cores->base->count,
        .base_pitch = (u32)(cores->base->pitch * sizeof(u64) / block_row_bytes(device)),
        .strides = cores->depth / cores->stride,
        .stride_words = cores->stride_words,
        /* Rounded up to whole bits, the digits of a word still take fewer than 64. */
        .stride_bits = ceil_log2(cores->stride_words),
        .depth = cores->depth,
        .letters = cores->table->letters,
        .letter_bits = sieve_letter_bits(cores->table->letters),
        .sieve_guards_each = cores->sieve.guards_each,
    };
    /* Without room to sift, every candidate gets the exact test. */
    if (sift_local_bytes(device) <= device->limits[KERNEL_sift].local_memory)
        plan.sieve_cores = (u32)cores->sieve.count;
    return plan;
}

bool refiner_open(struct refiner *refiner, struct device *device, const struct cores *cores,
                  size_t fuel) {
    *refiner = (struct refiner){.device = device, .plan = make_plan(device, cores)};
    refiner->plan.fuel = (u32)fuel;
    refiner->positions = (uint64_t)refiner->plan.words * cores->base->count;
    buffer_from(device, &refiner->shortcuts, cores->shortcuts, cores_shortcut_bytes(cores));
    buffer_from(device, &refiner->base, cores->base->rows, sliced_bytes(cores->base));
    if (refiner->plan.sieve_cores) {
        buffer_from(device, &refiner->maps, cores->table->maps, table_maps_bytes(cores->table));
        buffer_from(device, &refiner->sieve, cores->sieve.guards,
                    cores->sieve.count * cores->sieve.guards_each * sizeof *cores->sieve.guards);
    }
    return device_allocate(device, &refiner->status, sizeof refiner->counts);
}

size_t refiner_bytes(const struct device *device, size_t sets, size_t plants, size_t candidates) {
    size_t room = MAX(candidates, block_sets(device));
    return (sets + 2 * plants) * sizeof(u32) + (1 + plants) * sizeof(struct join_hit) +
           2 * room * sizeof(struct join_candidate);
}

bool refiner_reserve(struct refiner *refiner, size_t sets, size_t plants, size_t candidates) {
    struct device *device = refiner->device;
    struct join_plan *plan = &refiner->plan;
    plan->candidate_room = (u32)MAX(candidates, block_sets(device));
    plan->crowd = plan->candidate_room - plan->candidate_room / SIFTED_AT;
    refiner->hit_copies = budget_alloc(device->budget, 1 + plants, sizeof *refiner->hit_copies);
    if (!refiner->hit_copies)
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the hits of a join");
    size_t candidate_bytes = plan->candidate_room * sizeof(struct join_candidate);
    buffer_from(device, &refiner->plan_buffer, plan, sizeof *plan);
    device_allocate(device, &refiner->candidates, candidate_bytes);
    if (plan->sieve_cores)
        device_allocate(device, &refiner->survivors, candidate_bytes);
    device_allocate(device, &refiner->hits, (1 + plants) * sizeof *refiner->hit_copies);
    device_allocate(device, &refiner->places, plants * sizeof(u32));
    return device_allocate(device, &refiner->slots, (sets + plants) * sizeof(u32));
}

void refiner_close(struct refiner *refiner) {
    struct device *device = refiner->device;
    if (!device)
        return;
    struct device_buffer *buffers[] = {
        &refiner->plan_buffer, &refiner->shortcuts,  &refiner->base,      &refiner->maps,
        &refiner->sieve,       &refiner->candidates, &refiner->survivors, &refiner->status,
        &refiner->places,      &refiner->slots,      &refiner->hits};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        device_free(device, buffers[i]);
    budget_free(device->budget, refiner->hit_copies);
}

void refiner_begin(struct refiner *refiner, struct joined_batch batch,
                   const struct plants *plants) {
    struct device *device = refiner->device;
    size_t first = batch.count - batch.plants;
    size_t set_bytes = device_set_bytes(device);
    refiner->batch = batch;
    memset(refiner->counts, 0, sizeof refiner->counts);
    refiner->hit_copies[0] = (struct join_hit){0};
    for (size_t i = 0; i < batch.plants; i++)
        refiner->hit_copies[1 + i] = (struct join_hit){.wanted_word_id = plants->word_ids[i]};
    device_fill(device, 0, &refiner->status, 0, 0, sizeof refiner->counts);
    device_upload(device, 0, &refiner->hits, 0, refiner->hit_copies,
                  (1 + batch.plants) * sizeof *refiner->hit_copies);
    device_upload(device, 0, batch.sets, first * set_bytes, plants->sets, batch.plants * set_bytes);
    device_upload(device, 0, &refiner->places, 0, plants->places, batch.plants * sizeof(u32));
    device_fill(device, 0, &refiner->slots, 0, 0, batch.count * sizeof(u32));
    struct argument arguments[] = {{.buffer = batch.sets},
                                   {.buffer = &refiner->places},
                                   {.buffer = &refiner->slots},
                                   {.number = (u32)first},
                                   {.number = (u32)batch.plants}};
    blocks_launch(device, KERNEL_plant, ceil_div(batch.plants, block_sets(device)), 0, arguments,
                  COUNT_OF(arguments));
}

bool refiner_wait(struct refiner *refiner) {
    struct device *device = refiner->device;
    const u32 *counts = refiner->counts;
    device_download(device, 0, refiner->counts, &refiner->status, 0, sizeof refiner->counts);
    device_download(device, 0, refiner->hit_copies, &refiner->hits, 0, sizeof *refiner->hit_copies);
    if (!device_wait(device, 0))
        return false;
    u32 room = refiner->plan.candidate_room;
    u32 survivor_room = refiner->plan.sieve_cores ? room : 0;
    if (counts[JOIN_GARBAGE] || counts[JOIN_CANDIDATES] > room ||
        counts[JOIN_SURVIVORS] > survivor_room)
        return device_fail_check(device, "a join met a number that is out of range");
    return true;
}

static void empty(struct refiner *refiner, unsigned field) {
    refiner->counts[field] = 0;
    device_fill(refiner->device, 0, &refiner->status, field * sizeof(u32), 0, sizeof(u32));
}

static void sift(struct refiner *refiner) {
    struct device *device = refiner->device;
    u32 count = refiner->counts[JOIN_CANDIDATES];
    size_t blocks = ceil_div(count, block_sets(device));
    for (size_t first = 0, some = 0; first < blocks; first += some) {
        some = blocks_even_share(blocks - first, SHORT_GROUPS * blocks_at_once(device));
        struct argument arguments[] = {
            {.buffer = &refiner->plan_buffer},
            {.buffer = &refiner->maps},
            {.buffer = &refiner->sieve},
            {.buffer = refiner->batch.sets},
            {.buffer = &refiner->candidates},
            {.buffer = &refiner->survivors},
            {.buffer = &refiner->status},
            {.number = (u32)first},
            {.number = count},
            {.number = (u32)refiner->batch.count},
        };
        blocks_launch(device, KERNEL_sift, some, sift_local_bytes(device), arguments,
                      COUNT_OF(arguments));
    }
    empty(refiner, JOIN_CANDIDATES);
}

/* `field` of the status counts the list. */
static void refine(struct refiner *refiner, const struct device_buffer *list, unsigned field) {
    struct device *device = refiner->device;
    size_t count = refiner->counts[field];
    for (size_t first = 0, some = 0; first < count; first += some) {
        some = blocks_even_share(count - first, SHORT_GROUPS * blocks_at_once(device));
        struct argument arguments[] = {
            {.buffer = &refiner->plan_buffer},
            {.buffer = &refiner->shortcuts},
            {.buffer = &refiner->base},
            {.buffer = refiner->batch.sets},
            {.buffer = list},
            {.buffer = &refiner->status},
            {.buffer = &refiner->slots},
            {.buffer = &refiner->hits},
            {.number = (u32)first},
            {.number = (u32)refiner->batch.count},
            {.number = (u32)refiner->batch.plants},
        };
        blocks_launch(device, KERNEL_refine, some, device_set_bytes(device), arguments,
                      COUNT_OF(arguments));
    }
    empty(refiner, field);
}

bool refiner_test(struct refiner *refiner, bool flush) {
    size_t candidates = refiner->counts[JOIN_CANDIDATES];
    size_t survivors = refiner->counts[JOIN_SURVIVORS];
    size_t room = refiner->plan.candidate_room;
    bool candidates_are_due = candidates >= room / SIFTED_AT || (flush && candidates);
    /* All candidates may survive, so the sieve needs room for them all. */
    bool in_the_way = candidates_are_due && survivors + candidates > room;
    bool are_the_last = flush && survivors && !candidates;
    bool survivors_are_due =
        survivors >= blocks_at_once(refiner->device) || in_the_way || are_the_last;
    if (survivors_are_due)
        refine(refiner, &refiner->survivors, JOIN_SURVIVORS);
    if (candidates_are_due && refiner->plan.sieve_cores)
        sift(refiner);
    else if (candidates_are_due)
        refine(refiner, &refiner->candidates, JOIN_CANDIDATES);
    return candidates_are_due || survivors_are_due;
}

static bool read_position(struct refiner *refiner, struct join_hit hit, uint64_t *position) {
    uint64_t found = hit.position_low | (u64)hit.position_high << 32;
    if (found >= refiner->positions)
        return device_fail_check(refiner->device, "a join found a position that does not exist");
    *position = found;
    return true;
}

bool refiner_read_hit(struct refiner *refiner, uint64_t *position) {
    return read_position(refiner, refiner->hit_copies[0], position);
}

bool refiner_read_plants(struct refiner *refiner, const struct plants *plants) {
    struct join_hit *hits = refiner->hit_copies + 1;
    device_download(refiner->device, 0, hits, &refiner->hits, sizeof *hits,
                    plants->count * sizeof *hits);
    /* The pages of the index came by the other queue, and a miss counts only if they arrived. */
    bool sound = device_wait_all(refiner->device);
    for (size_t i = 0; sound && i < plants->count; i++)
        if (hits[i].found)
            sound = read_position(refiner, hits[i], &plants->found[i]);
    return sound;
}
