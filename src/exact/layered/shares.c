#include "exact/layered/shares.h"

#include <math.h>

static const double MILLION = 1e6;
/* The gauge counts for as much as the work on this part of all chunks. */
static const double GAUGE_WEIGHT = 1.0 / 16;
/* A worker holds this much of its share of what is left, in case the shares are misjudged. */
static const double CAUTION = 2.0 / 3;
/* A device holds this part of that until it has finished some chunks: the gauge times no join. */
static const double TRIAL = 0.4;
/* It may hold its whole share of this last part of all chunks, since small batches are slow. */
static const double LAST_PART = 1.0 / 8;
/* A batch that has this much of what a device may hold is not topped up with small claims. */
static const double NEARLY = 0.75;
/* Devices with a smaller share than this are not worth smaller batches of the threads. */
static const double LEAST_RIVAL = 0.1;

static double chunks_of_rank(const struct chunks *chunks) {
    return (double)chunks->count / chunks_sharers(chunks);
}

static void set_value(struct device_share *share, double value) {
    share->shares->of_devices += lround(MILLION * value) - lround(MILLION * share->value);
    share->value = value;
}

void share_begin(struct device_share *share, struct shares *shares, struct chunks *chunks,
                 double gauged) {
    *share = (struct device_share){
        .shares = shares, .chunks = chunks, .gauged = gauged, .claimed_before = shares->claimed};
    set_value(share, gauged);
}

/* What the others have claimed counts as done, which errs against the device. */
void share_note_refuted(struct device_share *share, size_t chunks) {
    share->refuted += chunks;
    double others = (double)(share->shares->claimed - share->claimed_before - share->claimed);
    double weight = GAUGE_WEIGHT * chunks_of_rank(share->chunks);
    double own = (double)share->refuted;
    set_value(share, (own + share->gauged * weight) / (own + others + weight));
}

void share_end(struct device_share *share) {
    set_value(share, 0);
}

/* `left` includes what the worker holds. */
static double most_held(const struct chunks *chunks, double share, double left) {
    return share * fmax(CAUTION * left, fmin(left, LAST_PART * chunks_of_rank(chunks)));
}

size_t share_room(const struct device_share *share, size_t held) {
    if (share->gauged == 1)
        return SIZE_MAX;
    double unclaimed = (double)chunks_unclaimed(share->chunks);
    double trust = share->refuted ? 1 : TRIAL;
    double most = trust * most_held(share->chunks, share->value, unclaimed + (double)held);
    if (held)
        return (double)held < NEARLY * most ? (size_t)most - held : 0;
    bool finishes_one_in_time = trust * share->value * unclaimed >= 1 - share->value;
    return (size_t)fmax(most, finishes_one_in_time);
}

bool shares_are_ripe(const struct shares *shares, struct chunks *chunks, size_t held) {
    double of_devices = fmin((double)shares->of_devices / MILLION, 1);
    if (of_devices < LEAST_RIVAL)
        return false;
    double left = (double)(chunks_unclaimed(chunks) + held);
    return (double)held >= most_held(chunks, 1 - of_devices, left);
}
