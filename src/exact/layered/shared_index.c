#include "exact/layered/shared_index.h"

#include "base/util.h"
#include "exact/layered/device_part.h"
#include "exact/layered/offload.h"
#include "exact/layered/sharing.h"
#include "exact/layered/tuning.h"

#include <math.h>

enum {
    PORTION_FACTOR = 8, /* on devices.portion, since indexing a core is cheaper than making one */
    SPLIT_SHARE = 4,    /* a node's own split is about one in so many of all the work below it */
    PROBE_SLACK = 16,   /* times its probe that the smallest node may be, for a device to begin */
};

struct shared_index {
    struct index_builder *builder;
    struct sharing sharing;
    uint64_t words;
    bool wants_all, took_all;
    /* The nodes of a round. One that is taken gets the count 0. */
    pthread_mutex_t lock;
    struct node_task *nodes;
    size_t count, cores, share;
    size_t first_open;
};

/* Under the lock: the largest open node from `from` on with at most `most` cores, or `count`. */
static size_t largest_within(struct shared_index *shared, size_t from, double most) {
    while (shared->first_open < shared->count && !shared->nodes[shared->first_open].count)
        shared->first_open++;
    size_t i = MAX(from, shared->first_open);
    while (i < shared->count && (!shared->nodes[i].count || (double)shared->nodes[i].count > most))
        i++;
    return i;
}

/* Under the lock: the cores of the smallest open node, or 0. */
static double smallest_open(const struct shared_index *shared) {
    for (size_t i = shared->count; i > shared->first_open; i--)
        if (shared->nodes[i - 1].count)
            return (double)shared->nodes[i - 1].count;
    return 0;
}

/* Copies up to `room` nodes to `taken`, and returns how many. They have at most `most` cores in
 * all; or, if every node has more, at most `limit`. */
static size_t take_nodes(struct shared_index *shared, double most, double limit,
                         struct node_task *taken, size_t room) {
    size_t count = 0;
    pthread_mutex_lock(&shared->lock);
    most = fmin(fmax(most, smallest_open(shared)), limit);
    size_t i = largest_within(shared, 0, most);
    while (i < shared->count) {
        taken[count++] = shared->nodes[i];
        most -= (double)shared->nodes[i].count;
        shared->nodes[i].count = 0;
        i = count < room ? largest_within(shared, i, most) : shared->count;
    }
    pthread_mutex_unlock(&shared->lock);
    return count;
}

static double build_on_thread(void *context, unsigned worker, double most) {
    struct shared_index *shared = context;
    struct node_task node;
    (void)worker;
    if (!take_nodes(shared, most, (double)shared->share, &node, 1))
        return 0;
    bool only_splits = node.count >= shared->builder->large;
    index_build_node(shared->builder, &node, false);
    return (double)node.count / (only_splits ? SPLIT_SHARE : 1);
}

/* Threads then split the nodes that the device has no room for, and leave their children. */
static void keep_nodes_within(struct shared_index *shared, size_t cores) {
    pthread_mutex_lock(&shared->lock);
    size_t large = shared->builder->large;
    shared->builder->large = MIN(large, cores);
    pthread_mutex_unlock(&shared->lock);
}

static void feed_portions(struct shared_index *shared, struct feeder *feeder,
                          struct device_part *part, struct node_task *taken) {
    double room = (double)device_part_room(part);
    double slack = PROBE_SLACK;
    keep_nodes_within(shared, device_part_room(part));
    while (feeder_ask(feeder)) {
        double limit = fmin(slack * feeder->portion, room);
        size_t count = take_nodes(shared, feeder->portion, limit, taken, shared->count);
        if (!count)
            return;
        device_part_build(part, taken, count);
        size_t cores = 0;
        for (size_t i = 0; i < count; i++)
            cores += taken[i].count;
        feeder_report(feeder, (double)cores);
        slack = 1;
    }
}

static void feed_some(struct shared_index *shared, struct feeder *feeder) {
    struct device *device = feeder->device;
    struct node_task *taken = budget_alloc(device->budget, shared->count, sizeof *taken);
    if (!taken) {
        device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the nodes of an index");
        return;
    }
    struct device_part part;
    if (device_part_open(&part, shared->builder, device, shared->words, shared->cores))
        feed_portions(shared, feeder, &part, taken);
    device_part_close(&part);
    budget_free(device->budget, taken);
}

static void feed_all(struct shared_index *shared, struct feeder *feeder) {
    size_t cores = shared->builder->trie->cores.count;
    struct device_part part;
    if (device_part_open(&part, shared->builder, feeder->device, shared->words, cores))
        shared->took_all = indexer_takes_all(&part.indexer);
    if (shared->took_all)
        device_part_build_all(&part);
    device_part_close(&part);
}

static void feed_index(void *context, struct feeder *feeder) {
    struct shared_index *shared = context;
    if (shared->wants_all)
        feed_all(shared, feeder);
    else
        feed_some(shared, feeder);
}

struct shared_index *shared_index_new(struct index_builder *builder, const struct frame *frame,
                                      const struct shape *shape) {
    struct search *search = frame->search;
    double cores = (double)builder->trie->cores.count;
    if (!cores || !offload_is_offered(frame, cores))
        return NULL;
    struct shared_index *shared = budget_alloc(search->budget, 1, sizeof *shared);
    if (!shared)
        return NULL;
    shared->builder = builder;
    shared->words = word_count(frame->table.letters, shape->steps);
    pthread_mutex_init(&shared->lock, NULL);
    bool is_parallel = cores >= layered_tuned(search, PARALLEL_SETS);
    double least = PORTION_FACTOR * devices_tuned(search->tuning, DEVICE_PORTION);
    sharing_open(&shared->sharing,
                 (struct shared_job){.frame = frame,
                                     .name = "the index",
                                     .cores = cores,
                                     .threads = is_parallel ? pool_threads(search->pool) : 1,
                                     .total = cores,
                                     .least = least,
                                     .follows_covers = offload_suits_covers(frame, shape),
                                     .feed = feed_index,
                                     .work = build_on_thread,
                                     .context = shared});
    return shared;
}

void shared_index_free(struct shared_index *shared) {
    if (!shared)
        return;
    sharing_close(&shared->sharing);
    pthread_mutex_destroy(&shared->lock);
    budget_free(shared->builder->search->budget, shared);
}

/* Only the covers can have shown that the device is fast enough to be given everything at once. */
bool shared_index_build_all(struct shared_index *shared) {
    if (!shared || shared->builder->partition)
        return false;
    if (!shared->sharing.job.follows_covers || sharing_workers(&shared->sharing) > 1)
        return false;
    shared->wants_all = true;
    sharing_run(&shared->sharing, shared->sharing.job.total);
    shared->wants_all = false;
    return shared->took_all;
}

size_t shared_index_build_some(struct shared_index *shared, struct node_task *nodes, size_t count,
                               size_t share) {
    if (!shared)
        return count;
    shared->nodes = nodes;
    shared->count = count;
    shared->share = share;
    shared->first_open = 0;
    shared->cores = 0;
    for (size_t i = 0; i < count; i++)
        shared->cores += nodes[i].count;
    sharing_run(&shared->sharing, (double)shared->cores);
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        if (nodes[i].count)
            nodes[left++] = nodes[i];
    return left;
}
