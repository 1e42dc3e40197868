/* Wakes the host when a command ends. OpenCL's own waits have no timeout. */
#ifndef SYNCHRO_DEVICE_OPENCL_BELL_H
#define SYNCHRO_DEVICE_OPENCL_BELL_H

#include "device/opencl/api.h"

struct bell;

/* NULL if memory runs out. */
struct bell *bell_new(void);
/* A driver may ring it at any later time, so it lasts until the last ring. Accepts NULL. */
void bell_release(struct bell *bell);

/* A ring is only a hint: it may come late or never, or from an earlier event. */
void bell_ring_after(struct bell *bell, const struct opencl_api *api, cl_event event);
/* Returns once it has rung since the last call, or at `deadline` on clock_seconds. */
void bell_await(struct bell *bell, double deadline);

#endif
