/* The sharing of work by speed, played through on a made-up clock. */
#include "exact/layered/pacing.h"

#include <criterion/criterion.h>
#include <math.h>

enum { MOST_PLAYED = 2 };

/* A thread does one unit of work in a second. */
static const double TOTAL = 16;

struct played_device {
    double speed, latency;
    double busy_until, portion, work; /* no portion: its thread works for itself */
    bool has_stopped;
    unsigned portions;
};

struct play {
    unsigned threads;
    double slowness;
    size_t count;
    struct played_device devices[MOST_PLAYED];
    struct pacing pacing;
    double now, untaken;
};

static double work_on_thread(struct play *play, double most) {
    double work = fmin(most, play->untaken);
    play->untaken -= work;
    pacing_time_thread(&play->pacing, work, work);
    return work;
}

static void feed(struct play *play, size_t index) {
    struct played_device *device = &play->devices[index];
    if (device->portion > 0)
        pacing_time_device(&play->pacing, index, device->portion,
                           device->latency + device->portion / device->speed);
    device->busy_until = play->now;
    if (play->untaken > 0 && pacing_lacks_thread(&play->pacing, index))
        device->busy_until += work_on_thread(play, pacing_probe(&play->pacing));
    device->portion = play->untaken > 0 ? pacing_portion(&play->pacing, index) : 0;
    device->portion = fmin(device->portion, play->untaken);
    device->has_stopped = device->portion == 0;
    device->portions += !device->has_stopped;
    play->pacing.devices[index].working = !device->has_stopped;
    play->untaken -= device->portion;
    device->work += device->portion;
    device->busy_until += device->latency + device->portion / device->speed;
}

/* Returns the seconds until all is done. */
static double run(struct play *play) {
    const double tick = 1e-4;
    play->pacing = (struct pacing){.total = TOTAL,
                                   .left = TOTAL,
                                   .least = 1e-3,
                                   .threads = play->threads,
                                   .slowness = play->slowness};
    play->untaken = TOTAL;
    for (;;) {
        unsigned feeders = 0;
        for (size_t i = 0; i < play->count; i++) {
            if (!play->devices[i].has_stopped && play->now >= play->devices[i].busy_until)
                feed(play, i);
            feeders += !play->devices[i].has_stopped;
        }
        if (!feeders && play->untaken <= 0)
            return play->now;
        if (!feeders || play->slowness == 0)
            work_on_thread(play, (play->threads - feeders) * tick);
        play->now += tick;
    }
}

Test(pacing, a_slow_device_costs_little) {
    static const double speeds[] = {0.9, 0.3, 0.05, 0.025};
    for (unsigned threads = 1; threads <= 16; threads *= 4) {
        for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
            struct play play = {.threads = threads, .count = 1, .devices = {{speeds[i], 1e-3}}};
            double cost = run(&play) / (TOTAL / threads) - 1;
            cr_assert_lt(cost, 0.16, "%u threads, speed %g: %.3f", threads, speeds[i], cost);
            cr_assert_lt(play.devices[0].work, 0.05 * TOTAL);
        }
    }
}

Test(pacing, a_fast_device_adds_its_speed_in_few_portions) {
    static const double speeds[] = {2, 10, 100};
    for (unsigned threads = 1; threads <= 16; threads *= 4) {
        for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
            struct play play = {.threads = threads, .count = 1, .devices = {{speeds[i], 1e-3}}};
            double best = TOTAL / (threads - 1 + speeds[i]);
            double seconds = run(&play);
            double probe = pacing_probe(&play.pacing);
            cr_assert_lt(seconds, 1.1 * best + probe, "%u threads, speed %g", threads, speeds[i]);
            cr_assert_lt(play.devices[0].portions, 16);
        }
    }
}

Test(pacing, unequal_devices_finish_together) {
    struct play play = {.threads = 4, .count = 2, .devices = {{30, 1e-3}, {3, 1e-3}}};
    cr_assert_lt(run(&play), 1.1 * TOTAL / (2 + 30 + 3));
    cr_assert_gt(play.devices[1].work, 0.05 * TOTAL);
    cr_assert_gt(play.devices[0].work, 0.75 * TOTAL);
}

Test(pacing, the_hosts_own_cores_keep_the_work_unless_they_are_far_slower) {
    struct play near = {.threads = 2, .slowness = 8, .count = 1, .devices = {{0.7, 1e-3}}};
    run(&near);
    cr_assert_gt(near.devices[0].work, 0.99 * TOTAL);
    struct play far = {.threads = 2, .slowness = 8, .count = 1, .devices = {{0.05, 1e-3}}};
    cr_assert_lt(run(&far), 1.1 * TOTAL / 2);
}
