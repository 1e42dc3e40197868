/* The kernels `slices`, `join` and `refine`, on a batch with one hit planted among near misses. */
#include "base/util.h"
#include "device/checks/sample.h"
#include "device/offload/joiner.h"
#include "sets/simd.h"

#include <string.h>

/* Under two letters, a depth of 7 takes one shortcut of six letters and one of the rest. */
enum { BASE = 5, DEPTH = 7, CORES = 9, STAGES = 3, FIRST_WORD = 40, WORD_STEP = 7 };

struct scene {
    struct check_sample sample; /* the base, and then the batch */
    struct sliced_list base;
    struct set_list batch;
    struct cores cores;
    struct trie_node nodes[3];
    struct guard guards[STAGES * CORES];
    uint32_t words[CORES];
};

static uint32_t last_word(const struct scene *scene) {
    return MIN(scene->batch.words, GUARD_MAX_WORDS) - 1;
}

/* Guards may name any states here, since a set that fails one is simply not expected to hit. Core c
 * asks for states 1 + c and 20 + c in its first and last stage; the second bucket for state 0. Wide
 * sets leave their last word unsliced, and each core asks for a state there too. */
static void build_trie(struct scene *scene) {
    enum { SPLIT = CORES / 2 };
    scene->nodes[0] = (struct trie_node){.first = 1, .count = 2};
    scene->nodes[1] = (struct trie_node){.count = SPLIT, .is_bucket = true};
    scene->nodes[2] = (struct trie_node){SPLIT, CORES - SPLIT, true, guard_row(0)};
    struct core_list cores = {scene->guards, scene->words, CORES, CORES, STAGES};
    for (uint32_t core = 0; core < CORES; core++) {
        core_rows(&cores, core)[core % GUARD_STATES] = guard_row(1 + core);
        core_rows(&cores, core)[(size_t)(STAGES - 1) * GUARD_STATES] = guard_row(20 + core);
        core_rows(&cores, core)[GUARD_STATES] = guard_row(last_word(scene) * 64 + 30 + core);
        cores.words[core] = FIRST_WORD + core * WORD_STEP;
    }
    scene->cores.trie = (struct trie){MAX(last_word(scene), 1), 1, scene->nodes, cores};
}

static void let_through(const struct scene *scene, uint64_t *set, uint32_t core) {
    set_add(set, last_word(scene) * 64 + 30 + core);
    set_add(set, 0);
    set_add(set, 1 + core);
    set_add(set, 20 + core);
}

static bool hits_any(const struct scene *scene, const uint64_t *set) {
    for (uint32_t core = 0; core < CORES; core++)
        if (set_has(set, 1 + core) &&
            simd_select(NULL)->refine(&scene->cores, scene->words[core], set) != NO_POSITION)
            return true;
    return false;
}

static enum batch_verdict join_once(struct joiner *joiner, const struct scene *scene,
                                    const struct buffer *buffer, uint64_t *position) {
    device_upload(joiner->device, 0, buffer, 0, scene->batch.rows, buffer->bytes);
    return joiner_run(joiner, buffer, scene->batch.count, position);
}

/* First no set hits, though many are candidates; then one does. */
static bool miss_then_hit(struct device *device, struct scene *scene, struct joiner_limits limits,
                          uint64_t seed) {
    size_t count = scene->batch.count, bytes = device_set_bytes(device);
    for (size_t i = 0; i < count; i++) {
        uint64_t *set = list_at(&scene->batch, i);
        if (i % 3 == 0)
            let_through(scene, set, random_below(&seed, CORES));
        if (hits_any(scene, set))
            memset(set, 0, bytes);
    }
    struct joiner joiner;
    struct buffer buffer = {0};
    uint64_t position = NO_POSITION, found[MAX_SET_WORDS];
    bool right = joiner_open(&joiner, device, &scene->cores, limits) &&
                 joiner_reserve(&joiner, count) &&
                 device_allocate(device, &buffer, count * bytes) &&
                 join_once(&joiner, scene, &buffer, &position) == BATCH_MISS;
    if (right) {
        uint32_t core = random_below(&seed, CORES);
        uint64_t *set = list_at(&scene->batch, count - 1 - random_below(&seed, MIN(count, 40)));
        cores_image(&scene->cores, (uint64_t)scene->words[core] * BASE + random_below(&seed, BASE),
                    set);
        let_through(scene, set, core);
        right = join_once(&joiner, scene, &buffer, &position) == BATCH_HIT;
        if (right)
            cores_image(&scene->cores, position, found);
        right = right && set_within(found, set, scene->batch.words);
    }
    device_free(device, &buffer);
    joiner_close(&joiner);
    return right;
}

static uint64_t check_join(struct device *device, uint32_t size, uint64_t seed,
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
                        cores_compose(&scene.cores, device->budget)
                    ? miss_then_hit(device, &scene, limits, seed)
                    : device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the self-test");
    }
    sliced_free(&scene.base, device->budget);
    budget_free(device->budget, scene.cores.shortcuts);
    check_sample_free(&scene.sample, device);
    return right ? 2 * (uint64_t)size : 0;
}

/* With hardly any room for candidates or fuel, the kernel tests them itself and is resumed. */
uint64_t join_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(device, size, seed,
                      (struct joiner_limits){.candidates = 1, .fuel = 1, .page_bytes = 1 << 20});
}

uint64_t refine_check(struct device *device, uint32_t size, uint64_t seed) {
    return check_join(
        device, size, seed,
        (struct joiner_limits){.candidates = size, .fuel = 1 << 16, .page_bytes = 1 << 20});
}

uint64_t slices_check(struct device *device, uint32_t size, uint64_t seed) {
    u32 guard_words = MIN(device->words / 2, GUARD_MAX_WORDS);
    size_t block = block_sets(device), blocks = ceil_div(size, block);
    size_t rows = 64 * (size_t)guard_words, row_words = blocks * block / 64;
    struct check_sample sample;
    bool right = check_sample_make(&sample, device, size, rows * row_words, &seed);
    if (right) {
        struct buffer sets, sliced;
        buffer_from(device, &sets, sample.sets.rows, size * device_set_bytes(device));
        device_allocate(device, &sliced, rows * row_words * sizeof(u64));
        struct argument arguments[] = {{.buffer = &sets},
                                       {.buffer = &sliced},
                                       {.number = size},
                                       {.number = guard_words},
                                       {.number = (u32)blocks}};
        blocks_launch(device, KERNEL_slices, blocks, rows * block_row_bytes(device), arguments,
                      COUNT_OF(arguments));
        device_download(device, 0, sample.spare, &sliced, 0, sliced.bytes);
        device_free(device, &sets);
        device_free(device, &sliced);
    }
    for (uint32_t q = 0; right && q < rows; q++)
        for (uint32_t i = 0; i < blocks * block; i++)
            right &= set_has(sample.spare + q * row_words, i) ==
                     (i < size && set_has(list_at(&sample.sets, i), q));
    check_sample_free(&sample, device);
    return right ? size : 0;
}
