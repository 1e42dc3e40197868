#include "exact/layered/offload.h"

#include "device/devices.h"
#include "device/offload/covers.h"
#include "exact/layered/tuning.h"

struct device *offload_acquire(const struct frame *frame, double sets, unsigned worker) {
    struct search *search = frame->search;
    if (!devices_asked(search->devices) && sets < layered_tuned(search, PARALLEL_SETS))
        return NULL;
    return devices_acquire_for(search, worker, 2 * frame->table.limbs);
}

double offload_core_cost(const struct search *search) {
    double cost = layered_tuned(search, CORE_COST);
    return devices_in_use(search->devices) ? cost * devices_tuned(search->tuning, DEVICE_CORE_COST)
                                           : cost;
}

static bool is_stopped(void *search) {
    return search_stopped(search);
}

/* The kernel tries every word, whereas threads skip all that begin by dooming every set. */
struct device *offload_cores(const struct frame *frame, const struct shape *shape,
                             struct core_list *out, size_t *made) {
    bool suits = shape->steps && frame->table.doomed >= frame->table.states;
    struct device *device = suits ? offload_acquire(frame, shape->cores, 0) : NULL;
    if (!device)
        return NULL;
    audit_rely_on_device(frame->search);
    struct covers_job job = {shape_rule(frame, shape), shape_covered(frame, shape), is_stopped,
                             frame->search};
    *made = covers_make(device, &job, out);
    return devices_release(frame->search->devices, device, *made) ? device : NULL;
}
