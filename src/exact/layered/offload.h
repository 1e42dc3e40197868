/* What the layered search gives to a device, beside the chunks of a backward search. */
#ifndef SYNCHRO_EXACT_LAYERED_OFFLOAD_H
#define SYNCHRO_EXACT_LAYERED_OFFLOAD_H

#include "exact/layered/shape.h"

struct device;

/* An idle device for lists of about `sets` in all, or NULL. Release it through devices.h. */
struct device *offload_acquire(const struct frame *frame, double sets, unsigned worker);

/* The planner's work for one core. The host indexes it, so a device makes it dearer. */
double offload_core_cost(const struct search *search);

/* Makes the cores on a device. Writes those that fit the capacity of `out`, and counts them all in
 * `made`. Returns the device, also if the search was stopped; or NULL if none did it. */
struct device *offload_cores(const struct frame *frame, const struct shape *shape,
                             struct core_list *out, size_t *made);

#endif
