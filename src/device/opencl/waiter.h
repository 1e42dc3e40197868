/* Gives clWaitForEvents a timeout, by calling it on a thread of its own. Polling or a callback
 * would be slower: Intel's CPU runtime counts on the waiting thread to run kernels. */
#ifndef SYNCHRO_DEVICE_OPENCL_WAITER_H
#define SYNCHRO_DEVICE_OPENCL_WAITER_H

#include "device/opencl/api.h"

struct waiter;

/* NULL if there is no memory or thread for it. */
struct waiter *waiter_new(const struct opencl_api *api);
/* If `stuck`, it does not wait for the thread, which cleans up if it ever returns. Accepts NULL. */
void waiter_free(struct waiter *waiter, bool stuck);

/* Returns when the event has ended, or at `deadline` on clock_seconds. It may also return early:
 * only the event's status tells. */
void waiter_await(struct waiter *waiter, cl_event event, double deadline);

#endif
