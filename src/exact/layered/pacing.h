/* How much of some divisible work each device gets beside the threads, by the speeds measured so
 * far. It reads no clock, and needs a lock around it.
 *
 * A device starts on a small portion, and the next ones grow. Since it keeps a thread waiting, it
 * must soon be as fast as that thread. It never gets more than it can finish before the others. */
#ifndef SYNCHRO_EXACT_LAYERED_PACING_H
#define SYNCHRO_EXACT_LAYERED_PACING_H

#include "device/devices.h"

struct device_pace {
    double portion; /* the largest so far */
    double speed;   /* in the last that was about as large */
    double seconds; /* for all its portions */
    bool working;
    bool dismissed; /* as too slow or too small: it gets no more */
};

/* Work is in any one unit. Zero the fields that are not set. */
struct pacing {
    double total, left;
    double least;     /* portion that is worth a launch */
    unsigned threads; /* that could work */
    /* The devices are the host's own cores. All threads then rest for one that is at most this many
     * times slower than they are. 0 for other devices. */
    double slowness;
    double thread_work, thread_seconds;
    struct device_pace devices[DEVICES_MOST];
};

/* A portion that is short even for a very slow device, and long enough to be timed. */
double pacing_probe(const struct pacing *pacing);
/* Whether a thread must be timed before the device can get its next portion. */
bool pacing_lacks_thread(const struct pacing *pacing, size_t device);
/* The most that the device should take now, or 0 if it should stop. */
double pacing_portion(struct pacing *pacing, size_t device);

void pacing_time_thread(struct pacing *pacing, double work, double seconds);
void pacing_time_device(struct pacing *pacing, size_t device, double work, double seconds);

#endif
