#include "exact/baselines/sz2022/mark.h"

#include "base/util.h"
#include "exact/baselines/sz2022/brute.h"
#include "exact/baselines/sz2022/offload.h"

#include <assert.h>

enum {
    SCRATCH_DIVISOR = 16, /* of the free memory: the most that the chunks may take */
    LEAST_CHUNK = 256,    /* a shorter list is not worth sharing among threads */
    TASKS_PER_THREAD = 4,
};

/* A call that waits on the stack. Its sets of A agree on the states before `depth`, and B was
 * filtered by those. Every B is a suffix of the one before, so all of them share their end. */
struct mark_frame {
    const uint64_t *a;
    size_t a_count, depth;
    uint64_t *b;
};

struct marking {
    struct marker *marker;
    const struct rows *a, *b;
    uint64_t flip; /* all ones to work on the complements, which makes it MarkSubsets */
    bool proper;
    struct meeting *meeting; /* if not NULL, nothing is deleted and the first superset goes here */
    atomic_bool met;
    size_t chunk;
};

/* The audit: the host seeks a meeting in each chunk with a copy of a set of A among the sets of B.
 * Its tag is the size of B plus the number of the worker. A reduction needs no such check: a
 * superset that it misses only stays in the list. */
enum { PLANTS_A_CHUNK = 1 };

bool marker_open(struct marker *marker, struct search *search, const struct sz_settings *settings,
                 size_t limbs) {
    size_t threads = pool_threads(search->pool);
    size_t room = budget_left(search->budget) / SCRATCH_DIVISOR / threads / row_bytes(limbs);
    *marker = (struct marker){.search = search,
                              .settings = settings,
                              .chunk = MAX(1, MIN(MIN(settings->chunk, room), ROWS_MOST / threads)),
                              .frames_each = search->question.automaton->states + (size_t)1,
                              .scratch.limbs = limbs};
    marker->frames =
        budget_alloc(search->budget, threads * marker->frames_each, sizeof *marker->frames);
    marker->plant_found = budget_alloc(search->budget, threads, sizeof *marker->plant_found);
    size_t scratch_rows = threads * (marker->chunk + PLANTS_A_CHUNK);
    return marker->frames && marker->plant_found &&
           rows_reserve(&marker->scratch, search->budget, scratch_rows);
}

void marker_close(struct marker *marker) {
    if (!marker->search)
        return;
    budget_free(marker->search->budget, marker->frames);
    budget_free(marker->search->budget, marker->plant_found);
    rows_free(&marker->scratch, marker->search->budget);
}

/* `subset` is a row of A, and `index` the position in B of a superset of it. */
static void found(void *context, const uint64_t *subset, size_t index) {
    struct marking *job = context;
    if (index >= job->b->count)
        job->marker->plant_found[index - job->b->count] = true;
    else if (!job->meeting)
        rows_at(job->b, index)[job->b->limbs] = TAG_DELETED;
    else if (!atomic_exchange(&job->met, true))
        *job->meeting = (struct meeting){row_link(subset, job->a->limbs), index};
}

/* Checks each pair, and returns the end of B without its supersets. */
KERNEL uint64_t *brute_force(struct marking *job, struct mark_frame call, uint64_t *end,
                             uint64_t flip, struct pace *pace, size_t limbs) {
    size_t stride = limbs + 1;
    for (size_t done = 0; done < call.a_count; done += BRUTE_SETS) {
        struct brute brute;
        brute_load(&brute, call.a + done * stride, call.a_count - done, flip, limbs);
        if (pace_stopped(pace, (size_t)(end - call.b)))
            break;
        for (uint64_t *y = end; y != call.b;) {
            y -= stride;
            const uint64_t *x = brute_subset_of(&brute, y, flip, job->proper, limbs);
            if (x) {
                found(job, x, y[limbs]);
                row_copy(y, end -= stride, limbs);
            }
        }
    }
    return end;
}

/* Narrows B to the sets that have all the states from `depth` up to `split` that A has. The paper
 * spends a call on each of them, with nothing in A_0. */
KERNEL uint64_t *narrow(struct mark_frame call, size_t split, uint64_t *end, uint64_t flip,
                        size_t limbs) {
    for (size_t w = call.depth / 64; 64 * w < split && call.b != end; w++) {
        uint64_t mask = call.a[w] ^ flip;
        if (call.depth > 64 * w)
            mask &= UINT64_MAX >> call.depth % 64;
        if (split < 64 * w + 64)
            mask &= ~(UINT64_MAX >> split % 64);
        if (mask)
            call.b = flip ? gather_most(call.b, end, w, mask, limbs)
                          : gather_few(call.b, end, w, mask, limbs);
    }
    return call.b;
}

/* How many sets of A lack `state`, the first on which they differ. */
KERNEL size_t count_without(struct mark_frame call, size_t state, size_t limbs) {
    size_t last = 0;
    for (size_t span = call.a_count; span > 1; span -= span / 2)
        last += row_has(call.a + (last + span / 2) * (limbs + 1), state) ? 0 : span / 2;
    return last + 1;
}

/* Algorithm 2 on one chunk of B, whose tags are positions in the whole list. The leaves go to
 * `offload` unless that is NULL. False if it was cut short. */
KERNEL bool walk(struct marking *job, struct mark_frame *stack, uint64_t *b, uint64_t *end,
                 struct offload *offload, uint64_t flip, size_t limbs) {
    const struct sz_settings *settings = job->marker->settings;
    size_t min =
        offload ? MIN(settings->device_mark_min, offload->capacity / 2) : settings->mark_min;
    struct pace pace = {job->marker->search, 0};
    size_t stride = limbs + 1, height = 0;
    stack[height++] = (struct mark_frame){job->a->data, job->a->count, 0, b};
    while (height && !atomic_load_explicit(&job->met, memory_order_relaxed)) {
        struct mark_frame call = stack[--height];
        if (pace_stopped(&pace, 64 + (size_t)(end - call.b)))
            return false;
        size_t split = row_difference(call.a, call.a + (call.a_count - 1) * stride, limbs);
        call.b = narrow(call, split, end, flip, limbs);
        if (call.b == end)
            continue;
        if (call.a_count < min) {
            if (!offload)
                end = brute_force(job, call, end, flip, &pace, limbs);
            else if (!offload_add(offload, call.a, call.a_count, call.b, end))
                return false;
            continue;
        }
        size_t low_count = count_without(call, split, limbs);
        struct mark_frame low = {call.a, low_count, split, call.b};
        struct mark_frame high = {call.a + low_count * stride, call.a_count - low_count, split,
                                  call.b};
        stack[height++] = flip ? low : high; /* A_1 */
        stack[height++] = flip ? high : low; /* A_0, which goes first */
    }
    return !offload || offload_flush(offload);
}

/* Adds the plant to the `count` rows of a chunk, at a random place. */
static void plant(const struct marking *job, uint64_t *chunk, size_t count, unsigned worker) {
    size_t limbs = job->b->limbs;
    uint64_t lot = mix64(*chunk + count);
    uint64_t *place = chunk + lot % (count + 1) * (limbs + 1);
    row_copy(chunk + count * (limbs + 1), place, limbs);
    row_copy(place, rows_at(job->a, (lot >> 32) % job->a->count), limbs);
    place[limbs] = job->b->count + worker;
    job->marker->plant_found[worker] = false;
}

KERNEL bool mark_chunk(struct marking *job, size_t first, unsigned worker, struct offload *offload,
                       size_t limbs) {
    const struct marker *marker = job->marker;
    size_t count = MIN(job->chunk, job->b->count - first), stride = limbs + 1;
    uint64_t *b = rows_at(&marker->scratch, worker * (marker->chunk + PLANTS_A_CHUNK));
    uint64_t flip = job->flip;
    const uint64_t *from = rows_at(job->b, first);
    for (size_t i = 0; i < count; i++) {
        for (size_t w = 0; w < limbs; w++)
            b[i * stride + w] = from[i * stride + w] ^ flip;
        b[i * stride + limbs] = first + i;
    }
    if (job->meeting && !offload) {
        plant(job, b, count, worker);
        count += PLANTS_A_CHUNK;
    }
    struct mark_frame *stack = marker->frames + worker * marker->frames_each;
    return flip ? walk(job, stack, b, b + count * stride, offload, UINT64_MAX, limbs)
                : walk(job, stack, b, b + count * stride, offload, 0, limbs);
}

CLONED void mark_on_host(struct marking *job, size_t first, unsigned worker) {
    BY_WIDTH(job->b->limbs, mark_chunk, job, first, worker, NULL);
}

static bool mark_on_device(struct marking *job, size_t first, unsigned worker) {
    const struct marker *marker = job->marker;
    if (job->a->count * MIN(job->chunk, job->b->count) < marker->settings->device_least_pairs ||
        !devices_available(marker->search->devices))
        return false;
    struct offload offload = {.search = marker->search,
                              .worker = worker,
                              .limbs = job->b->limbs,
                              .flip = job->flip,
                              .proper = job->proper,
                              .needs_subset = job->meeting != NULL,
                              .found = found,
                              .context = job};
    bool done = offload_open(&offload, marker->settings->device_batch) &&
                mark_chunk(job, first, worker, &offload, job->b->limbs);
    offload_close(&offload);
    return done;
}

/* Marking a set twice does no harm, so the host can redo a chunk that a device left unfinished. */
static void mark_task(void *context, size_t task, unsigned worker) {
    struct marking *job = context;
    struct search *search = job->marker->search;
    size_t first = task * job->chunk;
    if (job->met || search_stopped(search))
        return;
    if (mark_on_device(job, first, worker) || search->limit)
        return;
    mark_on_host(job, first, worker);
    if (job->meeting && !job->met && !search->limit)
        audit_check(search, job->marker->plant_found[worker], "the meet condition");
}

#ifndef NDEBUG
/* A search that is stopped may leave a list half sorted, and proves nothing with it. */
static bool is_sorted_or_stopped(const struct rows *rows, const struct search *search) {
    for (size_t i = 1; i < rows->count && !search->limit; i++)
        if (row_before(rows_at(rows, i), rows_at(rows, i - 1), rows->limbs))
            return false;
    return true;
}
#endif

static void run(struct marking *job) {
    struct search *search = job->marker->search;
    assert(!job->a->count || job->a->limbs == job->b->limbs);
    assert(is_sorted_or_stopped(job->a, search));
    size_t threads = pool_threads(search->pool);
    size_t fair = threads == 1 ? SIZE_MAX : ceil_div(job->b->count, TASKS_PER_THREAD * threads);
    job->chunk = MIN(job->marker->chunk, MAX(fair, LEAST_CHUNK));
    if (job->a->count)
        pool_for(search->pool, ceil_div(job->b->count, job->chunk), mark_task, job);
}

static void mark(struct marker *marker, const struct rows *a, struct rows *b, uint64_t flip,
                 bool proper) {
    run(&(struct marking){.marker = marker, .a = a, .b = b, .flip = flip, .proper = proper});
    rows_compact(b, marker->search);
}

void mark_supersets(struct marker *marker, const struct rows *a, struct rows *b) {
    mark(marker, a, b, 0, false);
}

void mark_proper_supersets(struct marker *marker, const struct rows *a, struct rows *b) {
    mark(marker, a, b, 0, true);
}

void mark_subsets(struct marker *marker, const struct rows *a, struct rows *b) {
    mark(marker, a, b, UINT64_MAX, false);
}

void mark_proper_subsets(struct marker *marker, const struct rows *a, struct rows *b) {
    mark(marker, a, b, UINT64_MAX, true);
}

bool mark_meeting(struct marker *marker, const struct rows *a, const struct rows *b,
                  struct meeting *meeting) {
    struct marking job = {.marker = marker, .a = a, .b = b, .meeting = meeting};
    run(&job);
    return job.met;
}
