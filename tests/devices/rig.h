/* What the tests of the device layer share. */
#ifndef SYNCHRO_TESTS_DEVICES_RIG_H
#define SYNCHRO_TESTS_DEVICES_RIG_H

#include "device/leaves.h"
#include "support/fake_cuda.h"

/* These two skip the test if their back end is not there. With $SYNCHRO_REQUIRE_OPENCL set, as in
 * CI, the second fails it instead. */
struct fake_cuda *rig_cuda(void);
void rig_opencl(void);
/* So that auto finds no OpenCL platform, whatever this machine has. */
void rig_hide_opencl(void);

/* Under auto, they start at once. */
struct devices *rig_devices(const char *backend, const char *selection, struct budget *budget);

/* Offers a seeded batch of leaves over at most `most_sets` sets, and returns whether a device did
 * it. Asserts that its marks are all right if so, and that none is false if not. */
bool rig_leaves(struct devices *devices, unsigned worker, uint64_t seed, size_t limbs,
                uint32_t most_sets);
/* The same within the limits of a search. */
bool rig_leaves_for(struct search *search, unsigned worker, uint64_t seed, size_t limbs,
                    uint32_t most_sets);

/* A field of the entry `id` of devices_report. */
double rig_reported(const struct devices *devices, const char *id, const char *field);

/* The test program stands in for some OpenCL calls, to pass the real device off as another. */
extern struct disguise {
    bool gpu;        /* with its own memory, and the PCI address of the first fake CUDA device */
    bool no_devices; /* on a platform named rusticl */
    long fail_at;    /* the number of the call that fails, from 1 */
    bool slow_start; /* listing devices takes long enough for another thread to come in */
    _Atomic long calls, compilations;
    _Atomic long listing, overlaps; /* threads that list devices now; times that two did */
} disguise;

#endif
