#include "api/desks.h"

#include "api/result.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* More keeps the desks busy past a slower automaton, and spills out of the cache. */
    QUEUED_PER_THREAD = 256,
    /* The queue may take one part in this many of the ceiling, which a hard automaton then lacks.
     */
    QUEUE_DIVISOR = 32,
    /* Charged for each automaton beside its table: the small blocks, and a short word's result. */
    ENTRY_BYTES = 1536,
    NAME_BYTES = 64,
    LEAST_DESK_BYTES = 4 << 20,
    CACHE_LINE = 64,
};

/* Between callbacks while the caller waits. */
static const double REPORT_SECONDS = 0.05;
static const uint64_t NO_TICKET = UINT64_MAX;

/* Automata get tickets in the order in which they are pushed. From its claim until `done`, an entry
 * belongs to the desk that claimed it; at all other times to the caller. */
struct queue_entry {
    _Alignas(CACHE_LINE) const synchro_automaton *automaton;
    struct attempt attempt;
    atomic_bool done;
};

struct queue_desk {
    _Alignas(CACHE_LINE) struct desk desk; /* first, so that its callback finds the rest */
    struct desks *desks;
    uint64_t ticket; /* of its attempt */
};

struct desks {
    synchro_solver *solver;
    struct queue_entry *entries; /* a ring */
    size_t capacity, allowance;
    struct queue_desk *all; /* one for each of the solver's threads */
    unsigned count;         /* of those, the ones in use; changes only while they are closed */
    atomic_bool open, caller_waits;
    atomic_uint helping;         /* desks at work, other than the caller's */
    atomic_size_t surplus_bytes; /* of results that ENTRY_BYTES does not cover */
    _Atomic uint64_t cancelled;  /* a ticket */

    /* The next ticket for each step; popped <= claimed <= pushed. */
    _Alignas(CACHE_LINE) _Atomic uint64_t claimed;
    _Alignas(CACHE_LINE) _Atomic uint64_t pushed;
    _Alignas(CACHE_LINE) _Atomic uint64_t popped;
    size_t entry_bytes;

    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t finished;
    synchro_progress progress; /* the latest of an attempt on the oldest automaton */
    uint64_t progress_ticket;
};

static struct queue_entry *entry_of(const struct desks *desks, uint64_t ticket) {
    return &desks->entries[ticket % desks->capacity];
}

static size_t bytes_of(const synchro_automaton *automaton) {
    size_t bytes = ENTRY_BYTES + solver_table_bytes(automaton);
    if (automaton->state_names)
        bytes += (size_t)automaton->states * NAME_BYTES;
    if (automaton->letter_names)
        bytes += (size_t)automaton->letters * NAME_BYTES;
    return bytes;
}

static size_t surplus_of(const synchro_result *result) {
    if (!result || !result->word)
        return 0;
    size_t bytes = result->upper * sizeof *result->word + result_of(result)->details.capacity;
    return bytes > ENTRY_BYTES / 2 ? bytes : 0;
}

/* Tells the solver's callback of the oldest automaton, which a nonzero return cancels. */
static void report(struct desks *desks) {
    const synchro_solver *solver = desks->solver;
    synchro_progress progress = {.stage = "", .upper = SYNCHRO_NO_WORD, .share = -1};
    pthread_mutex_lock(&desks->lock);
    if (desks->progress_ticket == desks->popped)
        progress = desks->progress;
    pthread_mutex_unlock(&desks->lock);
    if (solver->callback && solver->callback(&progress, solver->user))
        desks->cancelled = desks->popped;
}

static bool some_desk_idles(const struct desks *desks) {
    return !desks->open || desks->caller_waits || desks->helping + 1 < desks->count;
}

/* Whether the caller has better things to do than its attempt on a later automaton. */
static bool head_needs_caller(const struct desks *desks) {
    const struct queue_entry *head = entry_of(desks, desks->popped);
    return desks->cancelled == desks->popped || (head->done && !head->attempt.result);
}

/* A long attempt goes on only while every other thread has work too. A warning ends it as well,
 * and the whole solver then gives that warning in its proper place. */
static int on_progress(const synchro_progress *progress, void *context) {
    struct queue_desk *self = context;
    struct desks *desks = self->desks;
    if (self->ticket == desks->popped && !progress->warning) {
        pthread_mutex_lock(&desks->lock);
        desks->progress = *progress;
        desks->progress_ticket = self->ticket;
        pthread_mutex_unlock(&desks->lock);
    }
    bool is_caller = self == desks->all;
    if (is_caller)
        report(desks);
    if (desks->cancelled == self->ticket)
        return true;
    if (progress->warning || some_desk_idles(desks) || (is_caller && head_needs_caller(desks)))
        self->desk.given_up = true;
    return self->desk.given_up;
}

static bool may_claim(const struct desks *desks, uint64_t ticket) {
    if (!desks->open || ticket == desks->pushed)
        return false;
    return desks->surplus_bytes <= desks->allowance || ticket == desks->popped;
}

static uint64_t claim(struct desks *desks) {
    uint64_t ticket = desks->claimed;
    while (may_claim(desks, ticket))
        if (atomic_compare_exchange_weak(&desks->claimed, &ticket, ticket + 1))
            return ticket;
    return NO_TICKET;
}

/* False if there was nothing to claim. */
static bool attempt_next(struct queue_desk *self) {
    struct desks *desks = self->desks;
    self->ticket = claim(desks);
    if (self->ticket == NO_TICKET)
        return false;
    struct queue_entry *entry = entry_of(desks, self->ticket);
    entry->attempt = attempt_run(desks->solver, &self->desk, entry->automaton);
    size_t surplus = surplus_of(entry->attempt.result);
    if (surplus)
        desks->surplus_bytes += surplus;
    /* The caller sets its flag before it looks at `done`, so one of the two sees the other. */
    entry->done = true;
    if (desks->caller_waits) {
        pthread_mutex_lock(&desks->lock);
        pthread_cond_signal(&desks->finished);
        pthread_mutex_unlock(&desks->lock);
    }
    return true;
}

static void help(void *context, unsigned worker) {
    struct desks *desks = context;
    if (worker >= desks->count)
        return;
    desks->helping++;
    while (attempt_next(&desks->all[worker]))
        continue;
    desks->helping--;
}

/* A helper that is just leaving may miss this. The caller can do all the work, and asks again. */
static void rouse_helpers(struct desks *desks) {
    if (desks->helping + 1 < desks->count && may_claim(desks, desks->claimed))
        pool_post(desks->solver->pool, help, desks);
}

static void wait_for(struct desks *desks, const struct queue_entry *entry, double deadline) {
    double whole = 0;
    double part = modf(deadline, &whole);
    struct timespec until = {(time_t)whole, (long)(part * 1e9)};
    pthread_mutex_lock(&desks->lock);
    desks->caller_waits = true;
    int timed_out = 0;
    while (!entry->done && !timed_out)
        timed_out = pthread_cond_timedwait(&desks->finished, &desks->lock, &until);
    pthread_mutex_unlock(&desks->lock);
}

static void await_attempt(struct desks *desks, const struct queue_entry *entry) {
    double due = clock_seconds() + REPORT_SECONDS;
    while (!entry->done) {
        rouse_helpers(desks);
        bool head_is_claimed = desks->claimed > desks->popped;
        bool stays_free = head_is_claimed && desks->cancelled == desks->popped;
        if (stays_free || !attempt_next(desks->all))
            wait_for(desks, entry, due);
        if (!entry->done && clock_seconds() >= due) {
            report(desks);
            due = clock_seconds() + REPORT_SECONDS;
        }
    }
    if (desks->caller_waits)
        desks->caller_waits = false;
}

bool desks_head_is_solved(const struct desks *desks) {
    const struct queue_entry *head = entry_of(desks, desks->popped);
    return desks_pending(desks) && head->done && head->attempt.result;
}

struct queue_head desks_pop(struct desks *desks) {
    uint64_t ticket = desks->popped;
    struct queue_entry *entry = entry_of(desks, ticket);
    if (!entry->done && desks->open)
        await_attempt(desks, entry);
    else if (!entry->done)
        desks->claimed++;
    struct queue_head head = {entry->automaton, entry->attempt, desks->cancelled == ticket};
    entry->attempt = (struct attempt){0};
    size_t surplus = surplus_of(head.attempt.result);
    if (surplus)
        desks->surplus_bytes -= surplus;
    desks->entry_bytes -= bytes_of(head.automaton);
    atomic_store_explicit(&desks->popped, ticket + 1, memory_order_release);
    return head;
}

void desks_push(struct desks *desks, const synchro_automaton *automaton) {
    uint64_t ticket = desks->pushed;
    struct queue_entry *entry = entry_of(desks, ticket);
    entry->automaton = automaton;
    atomic_store_explicit(&entry->done, false, memory_order_relaxed);
    desks->entry_bytes += bytes_of(automaton);
    atomic_store_explicit(&desks->pushed, ticket + 1, memory_order_release);
    rouse_helpers(desks);
}

size_t desks_capacity(const struct desks *desks) {
    return desks->capacity;
}

size_t desks_pending(const struct desks *desks) {
    return desks->pushed - desks->popped;
}

size_t desks_bytes(const struct desks *desks) {
    return desks->entry_bytes + desks->surplus_bytes;
}

bool desks_have_room(const struct desks *desks) {
    return desks_pending(desks) < desks->capacity && desks->entry_bytes <= desks->allowance;
}

/* The desks share half of the budget. The rest is for the queue, which may yet grow, and for what
 * the allocator keeps for each thread. */
void desks_open(struct desks *desks, double seconds) {
    synchro_solver *solver = desks->solver;
    solver_open_budget(solver, desks_bytes(desks));
    size_t shared = budget_left(&solver->budget) / 2;
    desks->count = (unsigned)MIN(pool_threads(solver->pool), shared / LEAST_DESK_BYTES);
    if (desks->count < 2)
        return;
    for (unsigned i = 0; i < desks->count; i++) {
        budget_init(&desks->all[i].desk.budget, shared / desks->count);
        desks->all[i].desk.most_seconds = seconds;
    }
    desks->open = true;
    rouse_helpers(desks);
}

bool desks_are_open(const struct desks *desks) {
    return desks->open;
}

void desks_close(struct desks *desks) {
    if (!desks->open)
        return;
    desks->open = false;
    pool_recall(desks->solver->pool);
}

static void *aligned_zeros(size_t count, size_t size) {
    void *block = aligned_alloc(CACHE_LINE, count * size);
    if (block)
        memset(block, 0, count * size);
    return block;
}

static bool make_desks(struct desks *desks, unsigned threads) {
    desks->all = aligned_zeros(threads, sizeof *desks->all);
    if (!desks->all)
        return false;
    for (unsigned i = 0; i < threads; i++) {
        desks->all[i].desks = desks;
        desks->all[i].desk.callback = on_progress;
        desks->all[i].desk.pool = pool_new(1);
        if (!desks->all[i].desk.pool)
            return false;
    }
    return true;
}

struct desks *desks_new(synchro_solver *solver) {
    struct desks *desks = aligned_zeros(1, sizeof *desks);
    if (!desks)
        return NULL;
    unsigned threads = pool_threads(solver->pool);
    desks->solver = solver;
    desks->allowance = solver->ceiling / QUEUE_DIVISOR;
    desks->capacity = MIN((size_t)threads * QUEUED_PER_THREAD, desks->allowance / ENTRY_BYTES + 1);
    desks->cancelled = NO_TICKET;
    desks->progress_ticket = NO_TICKET;
    pthread_mutex_init(&desks->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&desks->finished, &monotonic);
    pthread_condattr_destroy(&monotonic);
    desks->entries = aligned_zeros(desks->capacity, sizeof *desks->entries);
    if (desks->entries && make_desks(desks, threads))
        return desks;
    desks_free(desks);
    return NULL;
}

void desks_free(struct desks *desks) {
    desks_close(desks);
    for (uint64_t ticket = desks->popped; ticket < desks->pushed; ticket++)
        attempt_free(&entry_of(desks, ticket)->attempt);
    for (unsigned i = 0; desks->all && i < pool_threads(desks->solver->pool); i++)
        pool_free(desks->all[i].desk.pool);
    pthread_cond_destroy(&desks->finished);
    pthread_mutex_destroy(&desks->lock);
    free(desks->all);
    free(desks->entries);
    free(desks);
}
