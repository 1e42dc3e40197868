#include "device/opencl/bell.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

struct bell {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool rung;
    unsigned holders; /* its owner, and each callback that is still to come */
};

struct bell *bell_new(void) {
    struct bell *bell = calloc(1, sizeof *bell);
    if (!bell)
        return NULL;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&bell->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&bell->lock, NULL);
    bell->holders = 1;
    return bell;
}

void bell_release(struct bell *bell) {
    if (!bell)
        return;
    pthread_mutex_lock(&bell->lock);
    bell->holders--;
    bool last = bell->holders == 0;
    pthread_mutex_unlock(&bell->lock);
    if (!last)
        return;
    pthread_cond_destroy(&bell->changed);
    pthread_mutex_destroy(&bell->lock);
    free(bell);
}

static void CL_CALLBACK ring(cl_event event, cl_int status, void *context) {
    struct bell *bell = context;
    (void)event, (void)status;
    pthread_mutex_lock(&bell->lock);
    bell->rung = true;
    pthread_mutex_unlock(&bell->lock);
    pthread_cond_signal(&bell->changed);
    bell_release(bell);
}

void bell_ring_after(struct bell *bell, const struct opencl_api *api, cl_event event) {
    pthread_mutex_lock(&bell->lock);
    bell->holders++;
    pthread_mutex_unlock(&bell->lock);
    cl_int status = api->clSetEventCallback(event, CL_COMPLETE, ring, bell);
    if (status != CL_SUCCESS)
        bell_release(bell);
}

void bell_await(struct bell *bell, double deadline) {
    struct timespec until = {.tv_sec = (time_t)deadline};
    until.tv_nsec = (long)(1e9 * (deadline - (double)until.tv_sec));
    pthread_mutex_lock(&bell->lock);
    if (!bell->rung)
        pthread_cond_timedwait(&bell->changed, &bell->lock, &until);
    bell->rung = false;
    pthread_mutex_unlock(&bell->lock);
}
