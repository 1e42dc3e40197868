#include "exact/layered/pacing.h"

#include <math.h>

/* Probes in a thread's part of the work: more wastes less on a slow device, in more portions. */
static const double PROBES_A_THREAD = 256;
/* From one portion to the next: more fills a device sooner, and trusts a short timing further. */
static const double GROWTH = 8;
/* The share of the threads' time that a device gets to show its speed, which a small portion
 * understates. */
static const double TRIAL_SHARE = 0.03;
/* A portion takes this share of the time that is left, in case the speeds are misjudged. */
static const double CAUTION = 0.7;
/* Work that takes a device less than this is not worth a comparison. */
static const double BRIEF_SECONDS = 0.002;
/* For a clock that has not moved. */
static const double LEAST_SECONDS = 1e-9;

double pacing_probe(const struct pacing *pacing) {
    return fmax(pacing->total / (PROBES_A_THREAD * pacing->threads), pacing->least);
}

static bool rest_is_brief(const struct pacing *pacing, const struct device_pace *own) {
    return pacing->left <= fmax(own->speed * BRIEF_SECONDS, pacing->least);
}

bool pacing_lacks_thread(const struct pacing *pacing, size_t device) {
    const struct device_pace *own = &pacing->devices[device];
    return own->portion > 0 && !rest_is_brief(pacing, own) && pacing->thread_work == 0;
}

static double thread_speed(const struct pacing *pacing) {
    return pacing->thread_work / fmax(pacing->thread_seconds, LEAST_SECONDS);
}

/* What a device must reach to be worth the threads that wait for it. */
static double speed_to_beat(const struct pacing *pacing) {
    if (pacing->slowness > 0)
        return thread_speed(pacing) * pacing->threads / pacing->slowness;
    return thread_speed(pacing);
}

/* Of everyone who works beside the device. */
static double speed_of_others(const struct pacing *pacing, size_t device) {
    if (pacing->slowness > 0)
        return 0;
    double speed = thread_speed(pacing) * (pacing->threads - 1);
    for (size_t other = 0; other < DEVICES_MOST; other++)
        if (other != device && pacing->devices[other].working)
            speed += pacing->devices[other].speed - thread_speed(pacing);
    return speed;
}

static double seconds_allowed(const struct pacing *pacing, size_t device) {
    double others = speed_of_others(pacing, device);
    if (others <= 0)
        return INFINITY;
    return CAUTION * pacing->left / (pacing->devices[device].speed + others);
}

static double trial_seconds(const struct pacing *pacing) {
    double threads_alone = pacing->total / (thread_speed(pacing) * pacing->threads);
    return fmax(TRIAL_SHARE * threads_alone, BRIEF_SECONDS);
}

double pacing_portion(struct pacing *pacing, size_t device) {
    struct device_pace *own = &pacing->devices[device];
    if (own->dismissed)
        return 0;
    if (own->portion == 0)
        return pacing_probe(pacing);
    if (rest_is_brief(pacing, own))
        return INFINITY;
    double portion = fmin(GROWTH * own->portion, own->speed * seconds_allowed(pacing, device));
    if (own->speed >= speed_to_beat(pacing))
        return portion;
    /* Only a larger portion could show a higher speed. */
    portion = fmin(portion, own->speed * (trial_seconds(pacing) - own->seconds));
    own->dismissed = portion <= own->portion;
    return own->dismissed ? 0 : portion;
}

void pacing_time_thread(struct pacing *pacing, double work, double seconds) {
    pacing->left -= work;
    pacing->thread_work += work;
    pacing->thread_seconds += seconds;
}

/* A smaller portion fills a device less, so it does not count against it. */
void pacing_time_device(struct pacing *pacing, size_t device, double work, double seconds) {
    struct device_pace *own = &pacing->devices[device];
    double speed = work / fmax(seconds, LEAST_SECONDS);
    own->speed = work < own->portion / 2 ? fmax(own->speed, speed) : speed;
    own->portion = fmax(own->portion, work);
    own->seconds += seconds;
    pacing->left -= work;
}
