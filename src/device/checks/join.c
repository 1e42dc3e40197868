/* The kernels `slices`, `join`, `sift` and `refine`, on a batch with a hit among near misses. */
#include "base/util.h"
#include "cores/sieve.h"
#include "device/checks/sample.h"
#include "device/offload/joiner.h"

#include <string.h>

/* Under two letters, a depth of 7 takes one shortcut of six letters and one of the rest. */
enum { BASE = 5, DEPTH = 7, CORES = 9, LIMBS_EACH = 2, FIRST_WORD = 40, WORD_STEP = 7 };
enum { SPLIT = CORES / 2 }; /* the first core of the second bucket */

struct scene {
    struct check_sample sample; /* the base, and then the batch */
    struct sliced_list base;
    struct set_list batch;
    struct cores cores;
    struct trie_node nodes[3];
    uint64_t limbs[LIMBS_EACH * CORES];
    uint32_t word_ids[CORES];
};

/* Of those that cores name. */
static uint32_t last_limb(const struct scene *scene) {
    return MIN(MAX(scene->batch.limbs, 2) - 2, GUARD_MAX_LIMBS - 1);
}

/* Replaces the padding at place `i`. */
static uint64_t with_state(uint64_t limb, uint32_t i, uint32_t state) {
    return limb ^ (uint64_t)(NO_STATE ^ state) << PACKED_BITS * i;
}

/* Cores may name any states here, since a set that fails one is simply not expected to hit. Core c
 * asks for states 1 + c and 20 + c in its first and last limb; the second bucket for state 0. Each
 * core also asks for a state of the last limb that is sliced. */
static void build_trie(struct scene *scene) {
    scene->nodes[0] = (struct trie_node){.first = 1, .count = 2, .state = NO_STATE};
    scene->nodes[1] = (struct trie_node){.count = SPLIT, .is_bucket = true, .state = NO_STATE};
    scene->nodes[2] = (struct trie_node){SPLIT, CORES - SPLIT, true, 0};
    for (uint32_t core = 0; core < CORES; core++) {
        uint64_t *limbs = scene->limbs + (size_t)LIMBS_EACH * core;
        limbs[0] = with_state(INT64_MAX, core % PACKED_STATES, 1 + core);
        limbs[1] = with_state(INT64_MAX, 0, 20 + core);
        limbs[1] = with_state(limbs[1], 1, last_limb(scene) * 64 + 30 + core);
        scene->word_ids[core] = FIRST_WORD + core * WORD_STEP;
    }
    struct packed_cores cores = {scene->limbs, scene->word_ids, CORES, LIMBS_EACH};
    scene->cores.trie = (struct trie){last_limb(scene) + 1, 1, scene->nodes, cores};
}

static void let_through(const struct scene *scene, uint64_t *set, uint32_t core) {
    set_add(set, last_limb(scene) * 64 + 30 + core);
    set_add(set, 0);
    set_add(set, 1 + core);
    set_add(set, 20 + core);
}

static bool hits_any(const struct scene *scene, const uint64_t *set) {
    for (uint32_t core = 0; core < CORES; core++)
        if (set_has(set, 1 + core) &&
            core_simd_of(simd_select(NULL))->refine(&scene->cores, scene->word_ids[core], set) !=
                NO_POSITION)
            return true;
    return false;
}

static enum batch_verdict join_once(struct joiner *joiner, const struct scene *scene,
                                    const struct device_buffer *buffer, uint64_t *position) {
    device_upload(joiner->device, 0, buffer, 0, scene->batch.rows, buffer->bytes);
    return joiner_run(joiner, buffer, scene->batch.count, &(struct plants){0}, position);
}

static bool passes_sieve(const struct cores *cores, uint32_t word_id, const uint64_t *set) {
    uint64_t before[2][MAX_SET_LIMBS];
    for (uint32_t i = 0; i < DEPTH; set = before[i++ % 2], word_id /= SAMPLE_LETTERS)
        table_preimage(cores->table, set, word_id % SAMPLE_LETTERS, before[i % 2]);
    for (size_t core = 0; core < cores->sieve.count; core++)
        if (core_within(&cores->sieve, core, set))
            return true;
    return false;
}

/* After a join of one launch: whether as many candidates are left as should be, and only those. */
static bool sifted_right(struct joiner *joiner, const struct scene *scene) {
    struct device *device = joiner->device;
    u32 count = 0;
    struct candidate *list = selftest_allocate(device, joiner->candidates.bytes, 1);
    device_download(device, 0, &count, &joiner->status, JOIN_CANDIDATES * sizeof count,
                    sizeof count);
    bool right = device_wait(device, 0) && list && count <= joiner->plan.candidate_room;
    if (right && count)
        device_download(device, 0, list, &joiner->candidates, 0, count * sizeof *list);
    right = device_wait(device, 0) && right;
    size_t left = 0, expected = 0;
    for (size_t i = 0; right && i < count; i++) {
        struct candidate c = list[i];
        left += c.set != STRUCK_OUT;
        right = c.set == STRUCK_OUT || (c.set < scene->batch.count && c.core < CORES &&
                                        passes_sieve(&scene->cores, scene->word_ids[c.core],
                                                     list_at(&scene->batch, c.set)));
    }
    for (size_t i = 0; i < scene->batch.count; i++) {
        const uint64_t *set = list_at(&scene->batch, i);
        for (uint32_t core = 0; core < CORES; core++)
            expected += packed_within(&scene->cores.trie.cores, core, set) &&
                        (core < SPLIT || set_has(set, 0)) &&
                        passes_sieve(&scene->cores, scene->word_ids[core], set);
    }
    budget_free(device->budget, list);
    return right && left == expected;
}

/* First no set hits, though many are candidates; then one does. */
static bool miss_then_hit(struct device *device, struct scene *scene, struct joiner_limits limits,
                          uint64_t seed) {
    size_t count = scene->batch.count, bytes = device_set_bytes(device);
    for (size_t i = 0; i < count; i++) {
        uint64_t *set = list_at(&scene->batch, i);
        uint32_t core = random_below(&seed, CORES);
        if (i % 6 == 0) { /* some of these pass the sieve */
            cores_image(&scene->cores, (uint64_t)scene->word_ids[core] * BASE + i % BASE, set);
            uint64_t *limb = &set[random_below(&seed, scene->batch.limbs)];
            *limb &= *limb - 1;
        }
        if (i % 3 == 0)
            let_through(scene, set, core);
        if (hits_any(scene, set))
            memset(set, 0, bytes);
    }
    struct joiner joiner;
    struct device_buffer buffer = {0};
    uint64_t position = NO_POSITION, found[MAX_SET_LIMBS];
    bool right = joiner_open(&joiner, device, &scene->cores, limits) &&
                 joiner_reserve(&joiner, count, 0) &&
                 device_allocate(device, &buffer, count * bytes) &&
                 join_once(&joiner, scene, &buffer, &position) == BATCH_MISS &&
                 (!joiner.plan.sieve_cores || sifted_right(&joiner, scene));
    if (right) {
        uint32_t core = random_below(&seed, CORES);
        uint64_t *set = list_at(&scene->batch, count - 1 - random_below(&seed, MIN(count, 40)));
        cores_image(&scene->cores,
                    (uint64_t)scene->word_ids[core] * BASE + random_below(&seed, BASE), set);
        let_through(scene, set, core);
        right = join_once(&joiner, scene, &buffer, &position) == BATCH_HIT;
        if (right)
            cores_image(&scene->cores, position, found);
        right = right && set_within(found, set, scene->batch.limbs);
    }
    device_free(device, &buffer);
    joiner_close(&joiner);
    return right;
}

static uint64_t check_join(struct device *device, uint32_t size, uint64_t seed, bool sieved,
                           struct joiner_limits limits) {
    struct scene scene = {0};
    bool right = check_sample_make(&scene.sample, device, BASE + (size_t)size, 0, &seed);
    if (right) {
        struct set_list base = scene.batch = scene.sample.sets;
        base.count = BASE;
        scene.batch.rows = list_at(&scene.sample.sets, BASE);
        scene.batch.count = size;
        scene.cores =
            (struct cores){.table = &scene.sample.table, .base = &scene.base, .depth = DEPTH};
        build_trie(&scene);
        right =
            sliced_init(&scene.base, &base, NULL, scene.sample.table.states, device->budget) &&
                    cores_compose(&scene.cores, device->budget) &&
                    (!sieved || sieve_make(&scene.cores, 0.5, simd_select(NULL), device->budget))
                ? miss_then_hit(device, &scene, limits, seed)
                : device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    }
    sliced_free(&scene.base, device->budget);
    budget_free(device->budget, scene.cores.shortcuts);
    core_list_free(&scene.cores.sieve, device->budget);
    check_sample_free(&scene.sample, device);
    return right ? 2 * (uint64_t)size : 0;
}

/* With hardly any room for candidates or fuel, the kernel tests them itself and is resumed. */
uint64_t join_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(device, size, seed, false,
                      (struct joiner_limits){.candidates = 1, .fuel = 1, .page_bytes = 1 << 20});
}

uint64_t refine_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(
        device, size, seed, false,
        (struct joiner_limits){.candidates = size, .fuel = 1 << 16, .page_bytes = 1 << 20});
}

uint64_t sift_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(device, size, seed, true,
                      (struct joiner_limits){.candidates = (size_t)size * CORES,
                                             .fuel = 1 << 30,
                                             .page_bytes = 1 << 20});
}

uint64_t slices_check(struct device *device, uint32_t size, uint64_t seed) {
    u32 guard_limbs = MIN(device->u32s / 2, GUARD_MAX_LIMBS);
    size_t block = block_sets(device), blocks = ceil_div(size, block);
    size_t rows = 64 * (size_t)guard_limbs, row_limbs = blocks * block / 64;
    struct check_sample sample;
    bool right = check_sample_make(&sample, device, size, rows * row_limbs, &seed);
    if (right) {
        struct device_buffer sets, sliced;
        buffer_from(device, &sets, sample.sets.rows, size * device_set_bytes(device));
        device_allocate(device, &sliced, rows * row_limbs * sizeof(u64));
        struct argument arguments[] = {{.buffer = &sets},
                                       {.buffer = &sliced},
                                       {.number = size},
                                       {.number = guard_limbs},
                                       {.number = (u32)blocks}};
        blocks_launch(device, KERNEL_slices, blocks, rows * block_row_bytes(device), arguments,
                      COUNT_OF(arguments));
        device_download(device, 0, sample.spare, &sliced, 0, sliced.bytes);
        device_free(device, &sets);
        device_free(device, &sliced);
    }
    for (uint32_t q = 0; right && q < rows; q++)
        for (uint32_t i = 0; i < blocks * block; i++)
            right &= set_has(sample.spare + q * row_limbs, i) ==
                     (i < size && set_has(list_at(&sample.sets, i), q));
    check_sample_free(&sample, device);
    return right ? size : 0;
}
