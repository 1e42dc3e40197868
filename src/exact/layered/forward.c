#include "exact/layered/forward.h"

#include "base/util.h"
#include "cores/sieve.h"
#include "device/devices.h"
#include "exact/layered/offload.h"
#include "exact/layered/tuning.h"

enum {
    TASKS_A_THREAD = 64, /* more evens out the threads, and repeats the first steps more often */
    HELD_CORES = 1024,   /* that a thread gathers before it files them */
    WORDS_A_LOOK = 64,   /* between looks at the limits, if they make few cores */
};

struct hand {
    struct coverer coverer;
    struct core_list held;
};

struct maker {
    struct search *search;
    struct core_list *out;
    atomic_size_t made; /* goes on past the capacity, to tell how much would be needed */
    uint64_t words, task_words;
    struct hand *hands; /* one for each thread */
};

static void file_cores(struct maker *maker, struct core_list *held) {
    size_t at = atomic_fetch_add(&maker->made, held->count);
    devices_count_cpu(maker->search->devices, held->count);
    if (at + held->count <= maker->out->capacity)
        core_list_copy(maker->out, at, held);
    held->count = 0;
}

static void run_task(void *context, size_t task, unsigned worker) {
    struct maker *maker = context;
    struct hand *hand = &maker->hands[worker];
    uint64_t word_id = task * maker->task_words,
             end = MIN(word_id + maker->task_words, maker->words);
    while (word_id < end && !search_stopped(maker->search)) {
        for (int i = 0; i < WORDS_A_LOOK && word_id < end && hand->held.count < HELD_CORES; i++)
            word_id = coverer_run(&hand->coverer, word_id, &hand->held);
        file_cores(maker, &hand->held);
    }
}

static size_t hand_bytes(const struct cover_rule *rule) {
    return coverer_bytes(rule) +
           (HELD_CORES + rule->base->count) * core_bytes(guards_for(rule->core_size));
}

/* Counts the cores in `made`, and writes them if they fit. False if the budget refuses. */
static bool make_on_cpu(const struct frame *frame, const struct shape *shape, struct core_list *out,
                        size_t *made) {
    struct search *search = frame->search;
    struct cover_rule rule = shape_rule(frame, shape);
    struct maker maker = {search, out, 0, word_count(frame->table.letters, rule.depth), 0, NULL};
    size_t threads = pool_threads(search->pool);
    if (shape->cores < layered_tuned(search, PARALLEL_SETS) ||
        threads * hand_bytes(&rule) > budget_left(search->budget) / 2)
        threads = 1;
    maker.task_words = ceil_div(maker.words, threads > 1 ? TASKS_A_THREAD * threads : 1);
    maker.hands = budget_alloc(search->budget, threads, sizeof *maker.hands);
    bool fits = maker.hands;
    for (size_t i = 0; fits && i < threads; i++) {
        struct hand *hand = &maker.hands[i];
        hand->held.guards_each = out->guards_each;
        fits = coverer_open(&hand->coverer, &rule, frame->simd, search->budget) &&
               core_list_resize(&hand->held, search->budget, HELD_CORES + frame->base.count);
    }
    if (fits && threads > 1)
        pool_for(search->pool, ceil_div(maker.words, maker.task_words), run_task, &maker);
    else if (fits)
        run_task(&maker, 0, 0);
    for (size_t i = 0; maker.hands && i < threads; i++) {
        coverer_close(&maker.hands[i].coverer, search->budget);
        core_list_free(&maker.hands[i].held, search->budget);
    }
    budget_free(search->budget, maker.hands);
    *made = maker.made;
    return fits;
}

bool forward_cores(const struct frame *frame, const struct shape *shape, struct core_list *cores,
                   struct device **maker) {
    *cores = (struct core_list){.guards_each = guards_for(shape->core_size)};
    struct search *search = frame->search;
    struct cover_rule rule = shape_rule(frame, shape);
    size_t left = budget_left(search->budget), made = 0;
    size_t room = (left - MIN(left, hand_bytes(&rule))) / core_bytes(cores->guards_each);
    size_t most = word_count(frame->table.letters, rule.depth) * frame->base.count;
    size_t capacity = MIN(MIN((size_t)(2 * shape_covered(frame, shape)) + 64, most), room / 8 * 7);
    /* If the estimate was too low, the second round knows the number. */
    for (;; capacity = made) {
        if (capacity >= INT32_MAX || !core_list_resize(cores, search->budget, capacity))
            return false;
        *maker = offload_cores(frame, shape, cores, &made);
        if (!*maker && !make_on_cpu(frame, shape, cores, &made))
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
        (void)sieve_make(cores, layered_tuned(search, SIEVE_SHARE), frame->simd, search->budget);
    if (!cores_compose(cores, search->budget))
        return false;
    return forward_cores(frame, shape, covers, &cores->maker);
}
