#include "device/device.h"
#include "device/devices.h"

const struct tunable devices_tunables[] = {
    [START_AFTER] = {"devices.start-after", 0.5, 0, 1e9,
                     "seconds on one automaton before auto loads the drivers: spares more jobs "
                     "the start-up, and delays the help"},
    [JOIN_AFTER] = {"devices.join-after", 0.02, 0, 1e9,
                    "seconds on each later automaton before auto uses a device: spares more jobs "
                    "the transfers, and delays the help"},
    [LEAST_MEMORY] = {"devices.least-memory", 1 << 30, 0, 1e18,
                      "bytes of budget below which auto loads no driver: it leaves small budgets "
                      "more room, and fewer jobs get help"},
    [DEVICE_LIST] =
        {"devices.list", 128, 0, 1e6,
         "times as long as a thread's are a device's lists: fuller launches, more memory"},
    [DEVICE_BATCH] = {"devices.batch", 4, 0, 1e6,
                      "the same for a GPU's batch: fuller blocks, more memory"},
    [DEVICE_CORE_COST] = {"devices.core-cost", 3, 0, 1e6,
                          "scales layered.core-cost while a device searches, since every core "
                          "passes through the host: moves work to the device"},
    [DEVICE_CANDIDATES] = {"devices.candidates", 1 << 23, 0, 1e8,
                           "candidates that a join gathers before it tests them: fuller launches, "
                           "more memory"},
    [DEVICE_FUEL] = {"devices.fuel", 1 << 16, 0, 1e9,
                     "sets and cores that a group of a join handles in one launch: fewer "
                     "launches, and longer ones"},
    [DEVICE_PAGE] = {"devices.page", 1 << 30, 0, 1 << 30,
                     "bytes of cores in one buffer, at most: fewer launches, larger allocations"},
    [DEVICE_BEAM] = {"devices.beam", 1 << 17, 0, 1e18,
                     "limbs (64 bits) in a level from which the beam uses a device: spares more "
                     "passes the round trips, and helps fewer"},
    [DEVICE_SHAPE] = {"devices.shape", SHAPE_BY_DEVICE, SHAPE_BY_DEVICE, SHAPE_GROUP,
                      "who runs a block of sets: 0 as suits the device, 1 one work-item (for "
                      "CPUs), 2 a work-group (for GPUs)"},
    [DEVICE_PATIENCE] = {"devices.patience", DEVICE_PATIENCE_SECONDS, 0, 1e9,
                         "seconds that a device may stay busy after a limit or a signal: fewer "
                         "slow ones are retired, and one that hangs delays the result"},
    [DEVICE_PORTION] = {"devices.portion", 1024, 0, 1e18,
                        "the fewest cores that a device makes at once, and an eighth of those that "
                        "it indexes: fuller launches, and more time lost on a slow device"},
    [DEVICE_SLOWNESS] = {"devices.slowness", 8, 0, 1e18,
                         "times slower than the threads that a device on the host's own cores may "
                         "be, and still keep its work: more tests of it, slower searches"},
    [LEAST_SPEED] = {"devices.least-speed", 1, 0, 1e9,
                     "threads that a device must be worth, or it rests (0: none is gauged): more "
                     "leaves out slow devices sooner, and some that would help"},
    [GAUGE_FROM] = {"devices.gauge-from", 20000, 0, 1e18,
                    "sets in some work from which a device is gauged first: spares more jobs some "
                    "milliseconds, and a slow device delays them longer"},
    {0},
};
