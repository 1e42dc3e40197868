#include "exact/layered/offload.h"

#include "device/devices.h"
#include "exact/layered/tuning.h"

bool offload_is_offered(const struct frame *frame, double sets) {
    struct search *search = frame->search;
    if (!devices_asked(search->devices) && sets < layered_tuned(search, PARALLEL_SETS))
        return false;
    return devices_available(search->devices);
}

struct device *offload_acquire(const struct frame *frame, double sets, unsigned worker) {
    if (!offload_is_offered(frame, sets))
        return NULL;
    return devices_acquire_if_fast(frame->search, worker, 2 * frame->table.limbs, sets);
}

/* The kernel tries every word, whereas threads skip all that begin by dooming every set. */
bool offload_suits_covers(const struct frame *frame, const struct shape *shape) {
    return shape->steps && frame->table.doomed >= frame->table.states;
}

double offload_core_cost(const struct search *search) {
    double cost = layered_tuned(search, CORE_COST);
    return devices_in_use(search->devices) ? cost * devices_tuned(search->tuning, DEVICE_CORE_COST)
                                           : cost;
}
