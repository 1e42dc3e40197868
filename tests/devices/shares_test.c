/* A device beside threads of any speed, simulated chunk by chunk. */
#include "exact/layered/shares.h"

#include <criterion/criterion.h>
#include <math.h>

enum { CHUNKS = 1024, BATCH = 200 };

/* The threads do one chunk in a unit of time. Returns when all are done, over the time that a
 * perfect division would take. */
static double lateness(double speed, double gauged_speed) {
    uint8_t part = 0;
    struct chunks chunks = {.ranks = 1, .count = CHUNKS, .held_parts = &part};
    size_t *unclaimed = &chunks.queues[part].unclaimed;
    *unclaimed = CHUNKS;
    pthread_mutex_init(&chunks.lock, NULL);
    struct shares shares = {0};
    struct device_share share;
    share_begin(&share, &shares, &chunks, gauged_speed / (gauged_speed + 1));
    double threads_time = 0;
    double device_time = 0;
    size_t held = 0;
    bool has_left = false;
    while (*unclaimed) {
        size_t claimed = 1;
        if (has_left || threads_time < device_time) {
            threads_time++;
        } else {
            share_note_refuted(&share, held);
            held = (size_t)fmin((double)share_room(&share, 0), fmin(BATCH, (double)*unclaimed));
            has_left = !held;
            device_time += (double)held / speed;
            share.claimed += held;
            claimed = held;
        }
        *unclaimed -= claimed;
        shares.claimed += claimed;
    }
    share_end(&share);
    cr_assert_eq(shares.of_devices, 0);
    pthread_mutex_destroy(&chunks.lock);
    return fmax(threads_time, device_time) / (CHUNKS / (1 + speed));
}

Test(shares, no_device_delays_the_end) {
    static const double speeds[] = {0.0005, 0.01, 0.05, 0.3, 1, 4, 20};
    static const double misjudged[] = {0.3, 1, 2};
    for (size_t s = 0; s < sizeof speeds / sizeof *speeds; s++) {
        for (size_t m = 0; m < sizeof misjudged / sizeof *misjudged; m++) {
            double late = lateness(speeds[s], speeds[s] * misjudged[m]);
            cr_assert_lt(late, 1.05, "speed %g, gauged %g times: %g", speeds[s], misjudged[m],
                         late);
        }
    }
}
