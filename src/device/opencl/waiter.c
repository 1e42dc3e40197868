#include "device/opencl/waiter.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

struct waiter {
    struct opencl_api api;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    cl_event event; /* retained while the thread has it; otherwise NULL */
    bool closing, detached;
};

static void destroy(struct waiter *waiter) {
    pthread_cond_destroy(&waiter->changed);
    pthread_mutex_destroy(&waiter->lock);
    free(waiter);
}

/* NULL once the waiter is closing and has no event left. */
static cl_event next_event(struct waiter *waiter) {
    pthread_mutex_lock(&waiter->lock);
    while (!waiter->event && !waiter->closing)
        pthread_cond_wait(&waiter->changed, &waiter->lock);
    cl_event event = waiter->event;
    pthread_mutex_unlock(&waiter->lock);
    return event;
}

static void *serve(void *argument) {
    struct waiter *waiter = argument;
    for (cl_event event = next_event(waiter); event; event = next_event(waiter)) {
        waiter->api.clWaitForEvents(1, &event);
        pthread_mutex_lock(&waiter->lock);
        waiter->event = NULL;
        pthread_mutex_unlock(&waiter->lock);
        pthread_cond_broadcast(&waiter->changed);
        waiter->api.clReleaseEvent(event);
    }
    if (waiter->detached)
        destroy(waiter);
    return NULL;
}

struct waiter *waiter_new(const struct opencl_api *api) {
    struct waiter *waiter = calloc(1, sizeof *waiter);
    if (!waiter)
        return NULL;
    waiter->api = *api;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&waiter->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&waiter->lock, NULL);
    if (pthread_create(&waiter->thread, NULL, serve, waiter)) {
        destroy(waiter);
        return NULL;
    }
    return waiter;
}

void waiter_free(struct waiter *waiter, bool stuck) {
    if (!waiter)
        return;
    pthread_t thread = waiter->thread;
    pthread_mutex_lock(&waiter->lock);
    waiter->closing = true;
    waiter->detached = stuck;
    pthread_cond_broadcast(&waiter->changed);
    pthread_mutex_unlock(&waiter->lock);
    if (stuck) {
        pthread_detach(thread);
        return;
    }
    pthread_join(thread, NULL);
    destroy(waiter);
}

void waiter_await(struct waiter *waiter, cl_event event, double deadline) {
    struct timespec until = {.tv_sec = (time_t)deadline};
    until.tv_nsec = (long)(1e9 * (deadline - (double)until.tv_sec));
    pthread_mutex_lock(&waiter->lock);
    if (!waiter->event) {
        waiter->api.clRetainEvent(event);
        waiter->event = event;
        pthread_cond_broadcast(&waiter->changed);
    }
    pthread_cond_timedwait(&waiter->changed, &waiter->lock, &until);
    pthread_mutex_unlock(&waiter->lock);
}
