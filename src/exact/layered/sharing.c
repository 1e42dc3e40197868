#include "exact/layered/sharing.h"

#include "base/util.h"
#include "device/device.h"
#include "exact/layered/offload.h"

#include <math.h>

static struct search *search_of(const struct sharing *sharing) {
    return sharing->job.frame->search;
}

void sharing_open(struct sharing *sharing, struct shared_job job) {
    struct search *search = job.frame->search;
    *sharing = (struct sharing){.job = job};
    pthread_mutex_init(&sharing->lock, NULL);
    struct pacing *pacing = &sharing->pacing;
    pacing->total = job.total;
    pacing->least = job.least;
    pacing->threads = job.threads;
    if (devices_exclusive(search->devices))
        pacing->slowness = devices_tuned(search->tuning, DEVICE_SLOWNESS);
}

void sharing_close(struct sharing *sharing) {
    pthread_mutex_destroy(&sharing->lock);
}

unsigned sharing_workers(const struct sharing *sharing) {
    return sharing->pacing.slowness > 0 ? 1 : sharing->job.threads;
}

/* False if there was none. */
static bool do_piece(struct sharing *sharing, unsigned worker, double most) {
    double began = clock_seconds();
    double work = sharing->job.work(sharing->job.context, worker, most);
    if (work == 0)
        return false;
    pthread_mutex_lock(&sharing->lock);
    pacing_time_thread(&sharing->pacing, work, clock_seconds() - began);
    pthread_mutex_unlock(&sharing->lock);
    return true;
}

static size_t index_of(const struct feeder *feeder) {
    return devices_index(search_of(feeder->sharing)->devices, feeder->device);
}

bool feeder_ask(struct feeder *feeder) {
    struct sharing *sharing = feeder->sharing;
    if (!device_ok(feeder->device) || search_stopped(search_of(sharing)))
        return false;
    pthread_mutex_lock(&sharing->lock);
    bool lacks_thread = pacing_lacks_thread(&sharing->pacing, index_of(feeder));
    pthread_mutex_unlock(&sharing->lock);
    if (lacks_thread && !do_piece(sharing, feeder->worker, pacing_probe(&sharing->pacing)))
        return false;
    pthread_mutex_lock(&sharing->lock);
    feeder->portion = pacing_portion(&sharing->pacing, index_of(feeder));
    pthread_mutex_unlock(&sharing->lock);
    feeder->asked_at = clock_seconds();
    return feeder->portion > 0;
}

void feeder_report(struct feeder *feeder, double work) {
    struct sharing *sharing = feeder->sharing;
    double seconds = clock_seconds() - feeder->asked_at;
    pthread_mutex_lock(&sharing->lock);
    pacing_time_device(&sharing->pacing, index_of(feeder), work, seconds);
    pthread_mutex_unlock(&sharing->lock);
}

/* Returns whether the device is still wanted. */
static bool set_working(const struct feeder *feeder, bool working, bool is_unfit) {
    struct sharing *sharing = feeder->sharing;
    struct device_pace *pace = &sharing->pacing.devices[index_of(feeder)];
    pthread_mutex_lock(&sharing->lock);
    pace->dismissed |= is_unfit;
    bool is_wanted = !pace->dismissed;
    pace->working = working && is_wanted;
    pthread_mutex_unlock(&sharing->lock);
    return is_wanted;
}

static void feed_device(struct feeder *feeder) {
    struct sharing *sharing = feeder->sharing;
    struct search *search = search_of(sharing);
    struct device *device = feeder->device;
    bool has_lagged = sharing->job.follows_covers && !devices_kept_pace(search->devices, device);
    if (!set_working(feeder, true, has_lagged))
        return;
    audit_rely_on_device(search);
    sharing->job.feed(sharing->job.context, feeder);
    bool kept_pace = set_working(feeder, false, !device_ok(device));
    devices_note_maker(search->devices, device, kept_pace);
    if (device->failure.code == SYNCHRO_ERROR_MEMORY)
        devices_note_no_room(search->devices, device, sharing->job.name);
}

static void run_worker(void *context, size_t index, unsigned worker) {
    struct sharing *sharing = context;
    struct feeder feeder = {.sharing = sharing, .worker = worker};
    (void)index;
    feeder.device = offload_acquire(sharing->job.frame, sharing->job.cores, worker);
    if (feeder.device) {
        feed_device(&feeder);
        devices_release(search_of(sharing)->devices, feeder.device, feeder.credit);
    }
    sharing->feeders--;
    bool some_left = true;
    while (some_left && sharing->feeders && !search_stopped(search_of(sharing)))
        some_left = do_piece(sharing, worker, INFINITY);
}

void sharing_run(struct sharing *sharing, double left) {
    if (!offload_is_offered(sharing->job.frame, sharing->job.cores))
        return;
    sharing->pacing.left = left;
    sharing->feeders = sharing_workers(sharing);
    pool_for(search_of(sharing)->pool, sharing_workers(sharing), run_worker, sharing);
}
