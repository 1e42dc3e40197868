/* The inside of `struct devices`, which devices.c keeps and lending.c lends from. */
#ifndef SYNCHRO_DEVICE_SLOTS_H
#define SYNCHRO_DEVICE_SLOTS_H

#include "base/topology.h"
#include "device/device.h"
#include "device/devices.h"
#include "device/survey.h"

#include <pthread.h>

enum { MOST_U32S = (SYNCHRO_MAX_STATES + 2) / 32 };

/* While `busy`, the first group of fields is the holder's alone. The lock guards the second. */
struct slot {
    struct device device;
    struct near_cpus *near_cpus;
    uint8_t tested[MOST_U32S / 2 + 1]; /* kernels, by the limbs in a set */
    struct binding holder_binding;     /* to give back, if it is known */
    bool ready;                        /* for its holder's work */
    bool made_cores, kept_pace;
    double speed, gauged_at;

    struct survey_entry *entry;
    bool busy, retired, warned, fed_from_afar;
    bool overran; /* the limit of the present search */
    double reserved_until;
    bool resting;                                   /* out of service until the devices next wake */
    char note[sizeof(synchro_error) + DEVICE_TEXT]; /* why it was last left out of some work */
    /* The first such note, as a warning. */
    char notice[sizeof(synchro_error) + (size_t)3 * DEVICE_TEXT];
    bool noticed;
    uint64_t work, chunks, redone;
    char warning[sizeof(synchro_error) + (size_t)2 * DEVICE_TEXT];
};

enum phase { PHASE_WAITING, PHASE_SURVEYING, PHASE_READY, PHASE_NO_DEVICE };

struct devices {
    struct budget *budget;
    bool asked, exclusive, promising;
    double start_after, join_after, least_memory, patience, began;
    double least_speed, slowness, gauge_from;
    _Atomic double wake_at; /* 0 while no device rests */
    enum kernel_shape shape;
    /* That of the solver's own thread. A driver may start threads in any call, and may count the
     * cores by its caller's binding, so a worker gives up its one core while it calls a driver. */
    struct binding binding;
    _Atomic int phase; /* the survey, `count` and `slots` may be read from PHASE_READY on */
    struct survey *survey;
    size_t count;
    struct slot *slots; /* one for each entry of the survey */
    _Atomic uint64_t cpu_work;
    pthread_mutex_t lock;
    pthread_cond_t released;
};

bool slot_in_service(const struct devices *devices, const struct slot *slot);
/* After a slot has entered or left the service. */
void devices_update_phase(struct devices *devices);

#endif
