/* The kernels `join`, `sift` and `refine`, on a batch with a hit among near misses. */
#include "base/util.h"
#include "cores/sieve.h"
#include "device/checks/sample.h"
#include "device/offload/joiner.h"

#include <string.h>

/* Under two letters, a depth of 7 takes one shortcut of six letters and one of the rest. */
enum { BASE = 5, DEPTH = 7, CORES = 9, LIMBS_EACH = 2, FIRST_WORD = 40, WORD_STEP = 7 };
/* Three buckets, whose cores ask for none, the first, or both of two more states. */
enum { BUCKET_CORES = CORES / 3, BRANCH_STATE = 0, NODE_STATE = 50 };

struct scene {
    struct check_sample sample; /* the base, and then the batch */
    struct sliced_list base;
    struct set_list batch;
    struct cores cores;
    struct trie_node nodes[5];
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
 * asks for states 1 + c and 20 + c in its first and last limb, and for a state of the last limb
 * that is sliced. */
static void build_trie(struct scene *scene) {
    scene->nodes[0] = (struct trie_node){.first = 1, .count = 2, .state = NO_STATE};
    scene->nodes[1] = (struct trie_node){0, BUCKET_CORES, true, NO_STATE};
    scene->nodes[2] = (struct trie_node){.first = 3, .count = 2, .state = BRANCH_STATE};
    scene->nodes[3] = (struct trie_node){BUCKET_CORES, BUCKET_CORES, true, NO_STATE};
    scene->nodes[4] = (struct trie_node){2 * BUCKET_CORES, BUCKET_CORES, true, NODE_STATE};
    for (uint32_t core = 0; core < CORES; core++) {
        uint64_t *limbs = scene->limbs + (size_t)LIMBS_EACH * core;
        limbs[0] = with_state(INT64_MAX, core % PACKED_STATES, 1 + core);
        limbs[1] = with_state(INT64_MAX, 0, 20 + core);
        limbs[1] = with_state(limbs[1], 1, last_limb(scene) * 64 + 30 + core);
        scene->word_ids[core] = FIRST_WORD + core * WORD_STEP;
    }
    struct packed_cores cores = {scene->limbs, scene->word_ids, CORES, LIMBS_EACH};
    scene->cores.trie = (struct trie){last_limb(scene) + 1, 2, scene->nodes, cores};
}

static void let_through(const struct scene *scene, uint64_t *set, uint32_t core) {
    set_add(set, last_limb(scene) * 64 + 30 + core);
    set_add(set, BRANCH_STATE);
    set_add(set, NODE_STATE);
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

static bool is_candidate(const struct scene *scene, const uint64_t *set, uint32_t core) {
    if (core >= BUCKET_CORES && !set_has(set, BRANCH_STATE))
        return false;
    if (core >= 2 * BUCKET_CORES && !set_has(set, NODE_STATE))
        return false;
    return packed_within(&scene->cores.trie.cores, core, set);
}

static bool survives(const struct scene *scene, size_t set, uint32_t core) {
    const uint64_t *members = list_at(&scene->batch, set);
    return is_candidate(scene, members, core) &&
           passes_sieve(&scene->cores, scene->word_ids[core], members);
}

/* Before a join, so that its survivors can be told from the rest of their buffer. */
static void clear_survivors(const struct refiner *refiner) {
    if (refiner->plan.sieve_cores)
        device_fill(refiner->device, 0, &refiner->survivors, 0, UINT32_MAX,
                    refiner->survivors.bytes);
}

/* After a join that sifted once: whether as many candidates survived as should, and only those. */
static bool sifted_right(const struct refiner *refiner, const struct scene *scene) {
    struct device *device = refiner->device;
    struct join_candidate *list = selftest_allocate(device, refiner->survivors.bytes, 1);
    device_download(device, 0, list, &refiner->survivors, 0, refiner->survivors.bytes);
    bool right = device_wait(device, 0);
    size_t left = 0;
    for (; right && left < refiner->plan.candidate_room && list[left].set != UINT32_MAX; left++) {
        uint32_t core = (list[left].word_id - FIRST_WORD) / WORD_STEP;
        right = list[left].set < scene->batch.count && core < CORES &&
                survives(scene, list[left].set, core);
    }
    size_t expected = 0;
    for (size_t set = 0; set < scene->batch.count; set++)
        for (uint32_t core = 0; core < CORES; core++)
            expected += survives(scene, set, core);
    budget_free(device->budget, list);
    return right && left == expected;
}

/* No set hits, though many are candidates, and some of those pass the sieve. */
static void make_near_misses(struct scene *scene, uint64_t *seed) {
    for (size_t i = 0; i < scene->batch.count; i++) {
        uint64_t *set = list_at(&scene->batch, i);
        uint32_t core = random_below(seed, CORES);
        if (i % 6 == 0) {
            cores_image(&scene->cores, (uint64_t)scene->word_ids[core] * BASE + i % BASE, set);
            uint64_t *limb = &set[random_below(seed, scene->batch.limbs)];
            *limb &= *limb - 1;
        }
        if (i % 3 == 0)
            let_through(scene, set, core);
        if (hits_any(scene, set))
            memset(set, 0, scene->batch.limbs * sizeof *set);
    }
}

static bool finds_a_hit(struct joiner *joiner, struct scene *scene,
                        const struct device_buffer *buffer, uint64_t *seed) {
    size_t count = scene->batch.count;
    uint32_t core = random_below(seed, CORES);
    uint64_t *set = list_at(&scene->batch, count - 1 - random_below(seed, MIN(count, 40)));
    uint64_t position = (uint64_t)scene->word_ids[core] * BASE + random_below(seed, BASE);
    cores_image(&scene->cores, position, set);
    let_through(scene, set, core);
    if (join_once(joiner, scene, buffer, &position) != BATCH_HIT)
        return false;
    uint64_t found[MAX_SET_LIMBS];
    cores_image(&scene->cores, position, found);
    return set_within(found, set, scene->batch.limbs);
}

static bool miss_then_hit(struct device *device, struct scene *scene, struct joiner_limits limits,
                          uint64_t seed) {
    size_t count = scene->batch.count;
    make_near_misses(scene, &seed);
    struct joiner joiner;
    struct device_buffer buffer = {0};
    uint64_t position = NO_POSITION;
    if (joiner_open(&joiner, device, &scene->cores, limits))
        joiner_reserve(&joiner, MAX(count, limits.candidates), 0);
    bool right = device_allocate(device, &buffer, count * device_set_bytes(device));
    if (right) {
        clear_survivors(&joiner.refiner);
        right = join_once(&joiner, scene, &buffer, &position) == BATCH_MISS;
    }
    if (right && joiner.refiner.plan.sieve_cores)
        right = sifted_right(&joiner.refiner, scene);
    if (right)
        right = finds_a_hit(&joiner, scene, &buffer, &seed);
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
        right = sliced_init(&scene.base, &base, NULL, scene.sample.table.states, device->budget) &&
                        cores_compose(&scene.cores, device->budget) &&
                        (!sieved ||
                         sieve_make(&scene.cores, 0.5, simd_select(NULL), NULL, device->budget))
                    ? miss_then_hit(device, &scene, limits, seed)
                    : device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    }
    sliced_free(&scene.base, device->budget);
    budget_free(device->budget, scene.cores.shortcuts);
    core_list_free(&scene.cores.sieve, device->budget);
    check_sample_free(&scene.sample, device);
    return right ? 2 * (uint64_t)size : 0;
}

/* With hardly any room for candidates or cores, and no fuel, tasks are cut up and run again, and
 * the pages take turns. */
uint64_t join_check(struct device *device, uint32_t size, uint64_t seed) {
    enum { FITTING_CORES = 8 };
    struct joiner_limits limits = {.candidates = 1,
                                   .fuel = 1,
                                   .page_bytes = SIZE_MAX,
                                   .index_bytes = FITTING_CORES * packed_core_bytes(LIMBS_EACH)};
    return check_join(device, size, seed, false, limits);
}

static struct joiner_limits ample_limits(size_t candidates) {
    return (struct joiner_limits){
        .candidates = candidates, .fuel = 1 << 30, .page_bytes = SIZE_MAX, .index_bytes = SIZE_MAX};
}

uint64_t refine_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(device, size, seed, false, ample_limits(size));
}

/* A third of the sets are candidates, so with this much room they are sifted only at the end. */
uint64_t sift_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(device, size, seed, true, ample_limits(3 * (size_t)size));
}
