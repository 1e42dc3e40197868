#include "base/pool.h"

#include "base/topology.h"
#include "base/util.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

/* A thread looks for news this long before it sleeps. Waking it can take half a millisecond on a
 * virtual machine, which is as long as many jobs. */
static const double ALERT_SECONDS = 0.002;

struct pool_thread {
    struct pool *pool;
    pthread_t thread;
};

struct pool {
    unsigned threads, started; /* `started` counts the caller; 0 before the first job */
    struct pool_thread *workers;
    struct placement *placement;
    pthread_mutex_t lock;
    pthread_cond_t posted, drained;
    bool closing;
    /* These two change only under the lock. */
    atomic_ulong job;   /* counts the jobs posted, and the closing */
    atomic_ulong busy;  /* workers other than the caller inside the current job */
    pool_task task;     /* NULL once the job takes no more workers */
    pool_errand errand; /* instead of a task; NULL likewise */
    void *context;
    size_t count;
    atomic_size_t next;
};

static void drain(struct pool *pool, pool_task task, unsigned worker) {
    for (size_t i; (i = atomic_fetch_add(&pool->next, 1)) < pool->count;)
        task(pool->context, i, worker);
}

/* Lets go of the lock while the value is still `seen`, for a short time at most. */
static void stay_alert(struct pool *pool, const atomic_ulong *value, unsigned long seen) {
    pthread_mutex_unlock(&pool->lock);
    for (double end = clock_seconds() + ALERT_SECONDS; *value == seen && clock_seconds() < end;)
        sched_yield();
    pthread_mutex_lock(&pool->lock);
}

static void *serve(void *argument) {
    struct pool_thread *self = argument;
    struct pool *pool = self->pool;
    unsigned worker = (unsigned)(self - pool->workers);
    placement_bind(pool->placement, worker);
    pthread_mutex_lock(&pool->lock);
    for (unsigned long seen = 0; !pool->closing;) {
        if (seen == pool->job)
            stay_alert(pool, &pool->job, seen);
        while (seen == pool->job)
            pthread_cond_wait(&pool->posted, &pool->lock);
        seen = pool->job;
        pool_task task = pool->task;
        pool_errand errand = pool->errand;
        void *context = pool->context;
        if (!task && !errand)
            continue;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);
        if (task)
            drain(pool, task, worker);
        else
            errand(context, worker);
        pthread_mutex_lock(&pool->lock);
        if (--pool->busy == 0)
            pthread_cond_signal(&pool->drained);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* If the system refuses a thread, those that did start share its work. */
static void start(struct pool *pool) {
    pool->placement = placement_claim(pool->threads);
    for (pool->started = 1; pool->started < pool->threads; pool->started++) {
        struct pool_thread *worker = &pool->workers[pool->started];
        worker->pool = pool;
        if (pthread_create(&worker->thread, NULL, serve, worker))
            break;
    }
}

struct pool *pool_new(unsigned threads) {
    struct pool *pool = calloc(1, sizeof *pool);
    if (!pool)
        return NULL;
    pool->threads = threads ? threads : 1;
    pool->workers = calloc(pool->threads, sizeof *pool->workers);
    if (!pool->workers) {
        free(pool);
        return NULL;
    }
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->drained, NULL);
    return pool;
}

void pool_free(struct pool *pool) {
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pool->job++;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 1; i < pool->started; i++)
        pthread_join(pool->workers[i].thread, NULL);
    placement_release(pool->placement);
    pthread_cond_destroy(&pool->posted);
    pthread_cond_destroy(&pool->drained);
    pthread_mutex_destroy(&pool->lock);
    free(pool->workers);
    free(pool);
}

unsigned pool_threads(const struct pool *pool) {
    return pool->threads;
}

void pool_for(struct pool *pool, size_t count, pool_task task, void *context) {
    if (count < 2 || pool->threads == 1) {
        for (size_t i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    if (!pool->started)
        start(pool);
    pthread_mutex_lock(&pool->lock);
    pool->task = task;
    pool->context = context;
    pool->count = count;
    atomic_store(&pool->next, 0);
    pool->job++;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);

    drain(pool, task, 0);
    pool_recall(pool);
}

void pool_post(struct pool *pool, pool_errand errand, void *context) {
    if (!pool->started)
        start(pool);
    pthread_mutex_lock(&pool->lock);
    pool->errand = errand;
    pool->context = context;
    pool->job++;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
}

void pool_recall(struct pool *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->task = NULL;
    pool->errand = NULL;
    for (unsigned long busy = 0; pool->busy && pool->busy != busy;)
        stay_alert(pool, &pool->busy, busy = pool->busy);
    while (pool->busy)
        pthread_cond_wait(&pool->drained, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}
