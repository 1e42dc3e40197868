/* The covers from devices against plain images, and their index against that from threads. */
#include "base/topology.h"
#include "base/util.h"
#include "devices/rig.h"
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "exact/layered/layered.h"
#include "support/trial.h"
#include "support/trie_digest.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static struct budget budget;

struct forward_case {
    uint32_t states, letters;
    struct shape shape; /* with cores that one limb holds whole */
    unsigned threads;
    double portion;
};

struct digest {
    struct trie_digest index;
    size_t bytes;
    unsigned warnings;
};

static void expect_images_covered(const struct cores *cores, const struct core_list *covers,
                                  uint32_t depth) {
    enum { IMAGES_A_WORD = 3, MOST_LIMBS = 18 };
    cr_assert_leq(cores->table->limbs, MOST_LIMBS);
    struct cores uncarried = {.table = cores->table, .base = cores->base, .depth = depth};
    uint64_t words = word_count(cores->table->letters, depth);
    uint64_t(*images)[IMAGES_A_WORD][MOST_LIMBS] = calloc(words, sizeof *images);
    unsigned *served = calloc(words, sizeof *served);
    uint64_t seed = words;
    for (uint64_t word = 0; word < words; word++) {
        for (size_t i = 0; i < IMAGES_A_WORD; i++) {
            uint32_t set = random_below(&seed, (uint32_t)cores->base->count);
            cores_image(&uncarried, word * cores->base->count + set, images[word][i]);
        }
    }
    for (size_t core = 0; core < covers->count; core++) {
        uint32_t word = covers->word_ids[core];
        for (size_t i = 0; i < IMAGES_A_WORD; i++)
            served[word] |= (unsigned)core_within(covers, core, images[word][i]) << i;
    }
    size_t uncovered = 0;
    for (uint64_t word = 0; word < words; word++)
        uncovered += served[word] != (1 << IMAGES_A_WORD) - 1;
    cr_assert_eq(uncovered, 0);
    free(served);
    free(images);
}

static void digest_index(const struct frame *frame, const struct shape *shape,
                         const struct core_list *covers, struct digest *digest) {
    struct cores cores = {.trie.limbs = frame->guard_limbs};
    cr_assert(index_cores(frame, shape, covers, &cores));
    cr_assert_eq(cores.trie.cores.limbs_each, 1);
    digest_node(&cores.trie, cores.trie.nodes, 0, &digest->index);
    digest->bytes = digest->index.cores * packed_core_bytes(1);
    cores_free(&cores, &budget);
}

static bool are_near(size_t a, size_t b) {
    return 3 * a > 2 * b && 2 * a < 3 * b;
}

static void expect_index_as_on_threads(const struct frame *frame, const struct shape *shape,
                                       const struct core_list *covers, struct digest *got) {
    struct digest expected = {0};
    digest_index(frame, shape, covers, got);
    frame->search->devices = NULL;
    digest_index(frame, shape, covers, &expected);
    cr_assert_eq(got->index.cores, expected.index.cores);
    cr_assert_eq(got->index.sum, expected.index.sum);
    cr_assert_gt(expected.index.buckets, 20);
    cr_assert(are_near(got->index.buckets, expected.index.buckets));
}

static struct digest make_forward(struct devices *devices, struct forward_case c) {
    synchro_automaton *automaton =
        synchro_automaton_generate("random", c.states, c.letters, c.states, 0, NULL);
    struct trial settings = {0};
    trial_tune(&settings, layered_tunables, "layered.base", 600);
    trial_tune(&settings, layered_tunables, "layered.root", 10);
    trial_tune(&settings, layered_tunables, "layered.bucket", 30);
    trial_tune(&settings, layered_tunables, "layered.crowd", 0);
    trial_tune(&settings, layered_tunables, "layered.parallel", 0);
    trial_tune(&settings, devices_tunables, "devices.portion", c.portion);
    struct digest digest = {0};
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget, pool_new(c.threads));
    search.devices = devices;
    search.tuning = &settings.tuning;
    devices_begin(devices);

    struct frame frame;
    struct cores cores;
    struct core_list covers = {0};
    cr_assert_eq(frame_open(&frame, &search, 40, NULL, NULL), SYNCHRO_OK);
    c.shape.parts = 1;
    c.shape.cores = 30 * (double)word_count(c.letters, c.shape.steps);
    cr_assert(forward_side(&frame, &c.shape, &cores, &covers));
    expect_images_covered(&cores, &covers, c.shape.steps - c.shape.carried);
    expect_index_as_on_threads(&frame, &c.shape, &covers, &digest);

    while (devices_take_warning(devices))
        digest.warnings++;

    core_list_free(&covers, &budget);
    cores_free(&cores, &budget);
    frame_close(&frame);
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free(automaton);
    return digest;
}

static struct digest expect_as_on_threads(struct devices *devices, struct forward_case c) {
    struct digest got = make_forward(devices, c);
    struct digest expected = make_forward(NULL, c);
    cr_assert_eq(got.index.cores, expected.index.cores);
    cr_assert_eq(got.index.sum, expected.index.sum);
    return got;
}

/* A field of a kernel's entry, added up over the devices. */
static double of_kernel(const struct devices *devices, const char *name, const char *field) {
    cJSON *report = devices_report(devices), *device = NULL, *kernel = NULL;
    double sum = 0;
    cJSON_ArrayForEach(device, report) {
        cJSON_ArrayForEach(kernel, cJSON_GetObjectItem(device, "kernels")) {
            if (strcmp(cJSON_GetObjectItem(kernel, "name")->valuestring, name) == 0)
                sum += cJSON_GetObjectItem(kernel, field)->valuedouble;
        }
    }
    cJSON_Delete(report);
    return sum;
}

static struct fake_cuda *begin_cuda(void) {
    rig_hide_opencl();
    topology_skip_plugins();
    setenv("HWLOC_SYNTHETIC", "pu:1", 1);
    budget_init(&budget, 1 << 30);
    struct fake_cuda *fake = rig_cuda();
    fake->largest_group = 5;
    return fake;
}

static void finish(struct devices *devices) {
    devices_free(devices);
    cr_assert_eq(budget.used, 0);
}

/* With a portion larger than all the work, the device takes it whatever its speed. */
static const double ALL = 1e18;

static const struct forward_case cases[] = {
    {120, 2, {.steps = 8, .carried = 4, .core_size = 7}, 1, ALL},
    {100, 3, {.steps = 6, .carried = 2, .core_size = 5}, 1, ALL},
    {110, 5, {.steps = 4, .carried = 0, .core_size = 6}, 1, ALL},
};

static void expect_all_on_the_device(struct devices *devices) {
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert_eq(expect_as_on_threads(devices, cases[i]).warnings, 0);
        cr_assert_eq(rig_reported(devices, "cpu", "work"), 0);
        cr_assert_eq(of_kernel(devices, "refer", "launches"), 1);
    }
    finish(devices);
}

Test(forward_on_opencl, one_device_makes_and_indexes_all_cores) {
    rig_opencl();
    budget_init(&budget, 1 << 30);
    expect_all_on_the_device(rig_devices("opencl", "0", &budget));
}

Test(forward_on_cuda, one_device_makes_and_indexes_all_cores) {
    begin_cuda();
    expect_all_on_the_device(rig_devices("cuda", NULL, &budget));
}

Test(forward_on_cuda_threads, two_devices_and_threads_share_the_cores) {
    begin_cuda()->devices = 2;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    double covers = 0, buckets = 0;
    for (size_t i = 0; i < 4 * COUNT_OF(cases); i++) {
        struct forward_case c = cases[i % COUNT_OF(cases)];
        c.threads = 2 + i % 2;
        c.portion = i < 2 * COUNT_OF(cases) ? 16 : ALL;
        cr_assert_eq(expect_as_on_threads(devices, c).warnings, 0);
        covers += of_kernel(devices, "images", "launches");
        buckets += of_kernel(devices, "buckets", "launches");
    }
    cr_assert(covers > 0 && buckets > 0);
    finish(devices);
}

static const struct forward_case large = {
    120, 2, {.steps = 13, .carried = 6, .core_size = 7}, 1, ALL};

Test(forward_on_cuda, a_quarter_of_the_memory_indexes_in_parts) {
    struct fake_cuda *fake = begin_cuda();
    struct digest whole = make_forward(NULL, large);
    fake->largest_group = 1;
    fake->memory = (long)whole.bytes / 4;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    struct digest got = make_forward(devices, large);
    cr_assert_eq(got.warnings, 0);
    cr_assert_eq(of_kernel(devices, "refer", "launches"), 0);
    cr_assert_geq(of_kernel(devices, "buckets", "bytes_downloaded"), (double)got.bytes);
    cr_assert_eq(rig_reported(devices, "cuda:0", "chunks_redone"), 0);
    finish(devices);
}

Test(forward_on_cuda, memory_that_runs_out_shrinks_the_parts) {
    struct fake_cuda *fake = begin_cuda();
    fake->largest_group = 1;
    fake->free_memory = (long)make_forward(NULL, large).bytes / 2;
    fake->hides_shortage = true;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    struct digest got = make_forward(devices, large);
    cr_assert_eq(got.warnings, 0);
    cr_assert_geq(of_kernel(devices, "buckets", "bytes_downloaded"), (double)got.bytes);
    finish(devices);
}

Test(forward_on_cuda, covers_that_outgrow_the_device_go_to_it_in_parts) {
    struct fake_cuda *fake = begin_cuda();
    struct forward_case few_endings = {120, 2, {.steps = 11, .carried = 1, .core_size = 7}, 1, ALL};
    fake->largest_group = 1;
    fake->memory = (long)make_forward(NULL, few_endings).bytes / 2;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    struct digest got = make_forward(devices, few_endings);
    cr_assert_eq(got.warnings, 0);
    cr_assert_geq(rig_reported(devices, "cuda:0", "bytes_uploaded"), 2.0 * (double)got.bytes);
    cr_assert_geq(of_kernel(devices, "buckets", "bytes_downloaded"), (double)got.bytes);
    finish(devices);
}

Test(forward_on_cuda, a_device_that_cannot_make_covers_says_so) {
    begin_cuda()->local_memory = 16 << 10;
    struct forward_case wide = {1100, 2, {.steps = 8, .carried = 4, .core_size = 7}, 1, ALL};
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    cr_assert_eq(make_forward(devices, wide).warnings, 1);
    cr_assert_gt(rig_reported(devices, "cpu", "work"), 0);
    cr_assert(devices_available(devices));
    finish(devices);
}

Test(forward_on_cuda, the_threads_finish_what_a_lost_device_leaves) {
    struct fake_cuda *fake = begin_cuda();
    fake->largest_group = 1;
    struct devices *devices = rig_devices("cuda", NULL, &budget);
    make_forward(devices, cases[0]);
    long tested = fake->launches - (long)rig_reported(devices, "cuda:0", "launches");
    long all = fake->launches;
    devices_free(devices);
    for (long launches = tested + 1; launches < all; launches += 2) {
        fake->launches = 0;
        fake->lost_after = launches;
        devices = rig_devices("cuda", NULL, &budget);
        cr_assert_eq(make_forward(devices, cases[0]).warnings, 1);
        finish(devices);
    }
}
