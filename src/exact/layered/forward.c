#include "exact/layered/forward.h"

#include "base/util.h"
#include "cores/sieve.h"
#include "device/offload/covers.h"
#include "exact/layered/offload.h"
#include "exact/layered/sharing.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>

enum {
    TASKS_A_THREAD = 64, /* more evens out the threads, and repeats the first steps more often */
    HELD_CORES = 1024,   /* that a thread gathers before it files them */
    WORDS_A_LOOK = 64,   /* between looks at the limits, if they make few cores */
};

struct hand {
    struct coverer coverer;
    struct core_list held;
};

/* The words from `first` on, and below `end`. */
struct word_range {
    uint64_t first, end;
};

struct maker {
    const struct frame *frame;
    struct search *search;
    struct cover_rule rule;
    double word_cores; /* an estimate */
    struct core_list *out;
    atomic_size_t made; /* goes on past the capacity, to tell how much would be needed */
    size_t threads;
    struct hand *hands; /* one for each thread */
    uint64_t task_words;
    pthread_mutex_t lock;
    /* The words that nobody has taken: those given at first, and what failed devices gave back. */
    struct word_range open[1 + DEVICES_MOST];
    size_t open_count;
};

/* About `most` words, and at least one, unless none is left. */
static struct word_range take_words(struct maker *maker, double most) {
    struct word_range taken = {0};
    pthread_mutex_lock(&maker->lock);
    if (maker->open_count) {
        struct word_range *from = &maker->open[maker->open_count - 1];
        taken = *from;
        if (most < (double)(from->end - from->first))
            taken.end = from->first + (uint64_t)ceil(most);
        from->first = taken.end;
        maker->open_count -= from->first == from->end;
    }
    pthread_mutex_unlock(&maker->lock);
    return taken;
}

static void give_back(struct maker *maker, struct word_range words) {
    pthread_mutex_lock(&maker->lock);
    assert(maker->open_count < COUNT_OF(maker->open));
    maker->open[maker->open_count++] = words;
    pthread_mutex_unlock(&maker->lock);
}

static void file_cores(struct maker *maker, const struct core_list *cores) {
    size_t at = atomic_fetch_add(&maker->made, cores->count);
    if (at + cores->count <= maker->out->capacity)
        core_list_copy(maker->out, at, cores);
}

/* Returns how many words it took. */
static double cover_on_thread(void *context, unsigned worker, double most) {
    struct maker *maker = context;
    struct hand *hand = &maker->hands[worker];
    struct word_range words = take_words(maker, fmin(most, (double)maker->task_words));
    uint64_t word_id = words.first;
    while (word_id < words.end && !search_stopped(maker->search)) {
        hand->held.count = 0;
        for (int i = 0; i < WORDS_A_LOOK && word_id < words.end && hand->held.count < HELD_CORES;
             i++)
            word_id = coverer_run(&hand->coverer, word_id, &hand->held);
        devices_count_cpu(maker->search->devices, hand->held.count);
        file_cores(maker, &hand->held);
    }
    return (double)(words.end - words.first);
}

static void finish_on_thread(void *context, size_t index, unsigned worker) {
    struct maker *maker = context;
    (void)index;
    bool some_left = true;
    while (some_left && !search_stopped(maker->search))
        some_left = cover_on_thread(maker, worker, INFINITY) > 0;
}

/* False if the device did not get through them. */
static bool cover_on_device(struct maker *maker, struct feeder *feeder, struct covers *covers,
                            struct word_range words) {
    while (words.first < words.end && !search_stopped(maker->search)) {
        words.first = covers_run(covers, words.first, words.end);
        if (!device_ok(feeder->device)) {
            give_back(maker, words);
            return false;
        }
        file_cores(maker, &covers->made);
        feeder->credit += covers->made.count;
    }
    return words.first == words.end;
}

static void feed_covers(void *context, struct feeder *feeder) {
    struct maker *maker = context;
    struct covers covers;
    covers_open(&covers, feeder->device, &maker->rule, maker->word_cores);
    while (feeder_ask(feeder)) {
        struct word_range words = take_words(maker, feeder->portion);
        if (words.first == words.end || !cover_on_device(maker, feeder, &covers, words))
            break;
        feeder_report(feeder, (double)(words.end - words.first));
    }
    covers_close(&covers);
}

static void share_with_devices(struct maker *maker, const struct shape *shape, double words) {
    double least_cores = devices_tuned(maker->search->tuning, DEVICE_PORTION);
    struct sharing sharing;
    sharing_open(&sharing, (struct shared_job){.frame = maker->frame,
                                               .name = "the covers",
                                               .cores = shape->cores,
                                               .threads = (unsigned)maker->threads,
                                               .total = words,
                                               .least = least_cores / maker->word_cores,
                                               .feed = feed_covers,
                                               .work = cover_on_thread,
                                               .context = maker});
    sharing_run(&sharing, words);
    sharing_close(&sharing);
}

static size_t hand_bytes(const struct cover_rule *rule) {
    return coverer_bytes(rule) +
           (HELD_CORES + rule->base->count) * core_bytes(guards_for(rule->core_size));
}

/* False if the budget refuses; close them either way. */
static bool open_hands(struct maker *maker, const struct shape *shape) {
    struct budget *budget = maker->search->budget;
    maker->threads = pool_threads(maker->search->pool);
    if (shape->cores < layered_tuned(maker->search, PARALLEL_SETS) ||
        maker->threads * hand_bytes(&maker->rule) > budget_left(budget) / 2)
        maker->threads = 1;
    maker->hands = budget_alloc(budget, maker->threads, sizeof *maker->hands);
    if (!maker->hands)
        return false;
    for (size_t i = 0; i < maker->threads; i++) {
        struct hand *hand = &maker->hands[i];
        hand->held.guards_each = maker->out->guards_each;
        if (!coverer_open(&hand->coverer, &maker->rule, maker->frame->simd, budget))
            return false;
        if (!core_list_resize(&hand->held, budget, HELD_CORES + maker->rule.base->count))
            return false;
    }
    return true;
}

static void close_hands(struct maker *maker) {
    struct budget *budget = maker->search->budget;
    for (size_t i = 0; maker->hands && i < maker->threads; i++) {
        coverer_close(&maker->hands[i].coverer, budget);
        core_list_free(&maker->hands[i].held, budget);
    }
    budget_free(budget, maker->hands);
}

static void cover_words(struct maker *maker, const struct shape *shape, struct word_range words) {
    uint64_t count = words.end - words.first;
    maker->open[0] = words;
    maker->open_count = count > 0;
    maker->task_words = ceil_div(count, maker->threads > 1 ? TASKS_A_THREAD * maker->threads : 1);
    if (offload_suits_covers(maker->frame, shape))
        share_with_devices(maker, shape, (double)count);
    if (maker->open_count)
        pool_for(maker->search->pool, maker->threads, finish_on_thread, maker);
}

/* Counts the cores of the words in `made`, and writes them if they fit. False if the budget
 * refuses. */
static bool make_cores(const struct frame *frame, const struct shape *shape,
                       struct word_range words, struct core_list *out, size_t *made) {
    struct maker maker = {
        .frame = frame, .search = frame->search, .rule = shape_rule(frame, shape), .out = out};
    double all_words = (double)word_count(frame->table.letters, maker.rule.depth);
    maker.word_cores = fmax(shape_covered(frame, shape) / all_words, 1);
    pthread_mutex_init(&maker.lock, NULL);
    bool fits = open_hands(&maker, shape);
    if (fits)
        cover_words(&maker, shape, words);
    close_hands(&maker);
    pthread_mutex_destroy(&maker.lock);
    *made = maker.made;
    return fits;
}

bool forward_cores(const struct frame *frame, const struct shape *shape, struct core_list *cores) {
    *cores = (struct core_list){.guards_each = guards_for(shape->core_size)};
    struct search *search = frame->search;
    struct cover_rule rule = shape_rule(frame, shape);
    size_t left = budget_left(search->budget), made = 0;
    size_t room = (left - MIN(left, hand_bytes(&rule))) / core_bytes(cores->guards_each);
    struct word_range words = {0, word_count(frame->table.letters, rule.depth)};
    size_t most = words.end * frame->base.count;
    size_t capacity = MIN(MIN((size_t)(2 * shape_covered(frame, shape)) + 64, most), room / 8 * 7);
    /* If the estimate was too low, the second round knows the number. */
    for (;; capacity = made) {
        if (capacity >= INT32_MAX || !core_list_resize(cores, search->budget, capacity))
            return false;
        if (!make_cores(frame, shape, words, cores, &made))
            return false;
        if (search_stopped(search))
            return false;
        if (made <= capacity)
            break;
    }
    cores->count = made;
    return core_list_resize(cores, search->budget, made);
}

bool forward_side(const struct frame *frame, const struct shape *shape, struct cores *cores,
                  struct core_list *covers) {
    struct search *search = frame->search;
    *cores = (struct cores){.table = &frame->table,
                            .base = &frame->base,
                            .depth = shape->steps,
                            .trie.limbs = frame->guard_limbs};
    /* Without room for a sieve, every candidate gets the exact test. */
    if (shape->sieved)
        (void)sieve_make(cores, layered_tuned(search, SIEVE_SHARE), frame->simd, search->pool,
                         search->budget);
    if (!cores_compose(cores, search->budget))
        return false;
    return forward_cores(frame, shape, covers);
}
