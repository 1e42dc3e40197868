/* Makes one kernel of a device go wrong, behind the back of everything above its driver. */
#ifndef SYNCHRO_TESTS_DEVICES_HARM_H
#define SYNCHRO_TESTS_DEVICES_HARM_H

#include "device/device.h"

enum harm_kind {
    HARM_SKIP_GROUPS,  /* each group of a launch is left out with this chance */
    HARM_FLIP_BITS,    /* each u32 that a launch changes gets a bit flipped with it */
    HARM_LOSE_RESULTS, /* each such u32 goes back to what it was */
    HARM_KINDS
};

struct harm {
    enum kernel kernel;
    enum harm_kind kind;
    uint32_t one_in;
    uint64_t seed;
};

/* For a device that has passed its self-test, and has no buffers. One device in a process. */
void harm_begin(struct device *device, struct harm harm);
/* How many groups or u32s it has harmed. */
uint64_t harm_done(void);

#endif
