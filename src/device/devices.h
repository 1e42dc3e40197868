/* The devices of one solver, and how the workers of its pool share them. A task of pool_for does:
 *
 *     struct device *device = devices_acquire(devices, worker, words);
 *     if (device)
 *         run the chunk there;
 *     if (!device || !devices_release(devices, device, work)) {
 *         run the chunk on the CPU;
 *         devices_count_cpu(devices, work);
 *     }
 *
 * Every function but devices_new accepts NULL, which stands for the CPU alone. */
#ifndef SYNCHRO_DEVICE_DEVICES_H
#define SYNCHRO_DEVICE_DEVICES_H

#include "base/budget.h"
#include "base/tuning.h"

#include <cJSON.h>
#include <synchro/synchro.h>

struct device;
struct devices;
struct search;

enum { DEVICES_MOST = 64 };

enum devices_tunable {
    START_AFTER,
    JOIN_AFTER,
    LEAST_MEMORY,
    DEVICE_LIST,
    DEVICE_BATCH,
    DEVICE_CORE_COST,
    DEVICE_CANDIDATES,
    DEVICE_FUEL,
    DEVICE_PAGE,
    DEVICE_BEAM,
    DEVICE_SHAPE,
    DEVICE_PATIENCE,
    DEVICE_PORTION,
    DEVICE_SLOWNESS,
    LEAST_SPEED,
    GAUGE_FROM,
};

extern const struct tunable devices_tunables[];

/* The settings from DEVICE_LIST to DEVICE_BEAM count as 1 at least. */
static inline double devices_tuned(const struct tuning *tuning, enum devices_tunable which) {
    double value = tuned(tuning, &devices_tunables[which]);
    return value < 1 ? 1 : value;
}

/* `backend` is auto (or NULL), cpu, opencl or cuda; `selection` is the value of --device, or NULL.
 * What was asked for is looked up now, and is SYNCHRO_ERROR_DEVICE if it is missing. Under auto no
 * driver is loaded until a search has run for a while. `budget` must outlive the result. */
struct devices *devices_new(const char *backend, const char *selection, struct budget *budget,
                            synchro_error *error);
void devices_free(struct devices *devices);
void devices_tune(struct devices *devices, const struct tuning *tuning);

/* For the plan, while no stage runs. */

/* Before each automaton: restarts the clock and the counters. */
void devices_begin(struct devices *devices);
/* SYNCHRO_ERROR_DEVICE once every device that was asked for has failed. Never under auto, and not
 * for the search whose limit a device overran: that one ends with its bounds. */
synchro_code devices_check(const struct devices *devices, synchro_error *error);
/* What did work since devices_begin: "cpu" if no device, or "opencl", "cuda" or "cuda+opencl". */
const char *devices_backend_used(const struct devices *devices);
/* An array with the work of the CPU and of each chosen device; empty if no device was chosen.
 * The caller owns it. NULL if memory runs out. */
cJSON *devices_report(const struct devices *devices);

/* All that follows is thread-safe. */

/* One for each device that failed or was left out, then NULL. The text lasts as long as `devices`.
 */
const char *devices_take_warning(struct devices *devices);

/* Whether devices_acquire may succeed now. Cheap: ask before gathering a batch for it. */
bool devices_available(struct devices *devices);
/* Whether some device is in service. Unlike devices_available, it never loads a driver. */
bool devices_in_use(const struct devices *devices);
/* Whether the user named a back end or a device, which small jobs then use too. */
bool devices_asked(const struct devices *devices);
/* Whether the chosen devices are the host's own cores, as with PoCL. Workers should not compete
 * with them, so devices_acquire then waits for its turn. */
bool devices_exclusive(struct devices *devices);

/* An idle device, self-tested and loaded for sets of `u32s` u32s, an even number; or NULL. `worker`
 * is the caller's number in the pool. Hold one device at a time. Under auto, do not ask for chunks
 * that take the CPU less than about a millisecond. */
struct device *devices_acquire(struct devices *devices, unsigned worker, uint32_t u32s);
/* The same from the search's devices, with the kernels over blocks tested too, and with waits that
 * its limits bound. NULL also if the search is stopped during the test. */
struct device *devices_acquire_for(struct search *search, unsigned worker, uint32_t u32s);
/* The same for work on about so many sets. For long work the device is gauged first. If it is
 * slower than the thread that would feed it, there is none, and it rests for some seconds. */
struct device *devices_acquire_if_fast(struct search *search, unsigned worker, uint32_t u32s,
                                       double sets);
/* Gauges the devices in use ahead of such work, while none is held. Returns whether that has left
 * none, so that a plan which counted on them is wrong. */
bool devices_prove_slow(struct search *search, uint32_t u32s, double sets);
/* As devices_acquire_for, with only the kernels tested that device/leaves.h needs. */
struct device *devices_acquire_for_leaves(struct search *search, unsigned worker, uint32_t u32s);
/* Waits for the queues. True: the results hold, and `work` (in the engine's units) is credited.
 * False: redo the chunk elsewhere. The device is then retired, unless it only lacked room. */
bool devices_release(struct devices *devices, struct device *device, uint64_t work);
/* For its holder: the threads that it is worth, or 0 if it has not been gauged. */
double devices_speed(const struct devices *devices, const struct device *device);
/* For its holder: tells the user that the device's present failure leaves `work` to the CPU. */
void devices_note_no_room(struct devices *devices, const struct device *device, const char *work);
/* Retires a device that nobody holds, for a result that has turned out to be wrong. */
void devices_convict(struct search *search, struct device *device, const char *message);
void devices_count_cpu(struct devices *devices, uint64_t work);

/* For its holder: the device has had a part in making or indexing cores for this automaton, and was
 * fast enough or not. */
void devices_note_maker(struct devices *devices, const struct device *device, bool kept_pace);
/* For its holder: what was last noted, or false. */
bool devices_kept_pace(const struct devices *devices, const struct device *device);
/* While no device is held. Makers that were convicted no longer count. */
bool devices_made_cores(const struct devices *devices);
/* Convicts them all, since a wrong core does not tell whose it is. False if no device is to blame.
 */
bool devices_convict_makers(struct search *search, const char *message);

/* Below DEVICES_MOST: index by it the buffers that stay on a device between chunks. After the
 * pool_for, free them through the same `device` pointer, whether or not it was retired. */
size_t devices_index(const struct devices *devices, const struct device *device);

#endif
