/* What the layered search gives to a device, beside the chunks of a backward search. */
#ifndef SYNCHRO_EXACT_LAYERED_OFFLOAD_H
#define SYNCHRO_EXACT_LAYERED_OFFLOAD_H

#include "exact/layered/shape.h"

struct device;

/* Whether work on about so many sets or cores should ask for a device. */
bool offload_is_offered(const struct frame *frame, double sets);
/* An idle device for lists of about `sets` in all, or NULL. Release it through devices.h. */
struct device *offload_acquire(const struct frame *frame, double sets, unsigned worker);

/* Whether devices may make the covers. */
bool offload_suits_covers(const struct frame *frame, const struct shape *shape);

/* The planner's work for one core. It passes through the host, so a device makes it dearer. */
double offload_core_cost(const struct search *search);

#endif
