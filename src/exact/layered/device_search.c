#include "exact/layered/device_search.h"

#include "device/devices.h"
#include "device/offload/device_engine.h"
#include "exact/layered/descent.h"
#include "exact/layered/planter.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>

_Static_assert((int)DESCENT_PREFIX <= (int)LISTER_PREFIX, "a device takes any claim");

enum {
    CLAIMS_A_BATCH = 2,
    MOST_TRIES = 8, /* each with less memory than the last */
};

/* Shares of the device's room. Memory that it shares with the host must also serve the threads and
 * the word of a hit. */
static const double OWN_ROOM = 0.9, SHARED_ROOM = 0.4, LONE_SHARED_ROOM = 0.8;
/* What is left of that share after a buffer was refused. */
static const double AFTER_REFUSAL = 2.0 / 3;

struct device_search {
    struct device_job *job;
    struct device *device;
    struct claims *claims;
    struct device_engine engine;
    struct planter planter;
    struct device_share share;
    uint64_t joined; /* sets */
};

static bool is_over(const struct device_search *self) {
    return self->job->findings->abandoned || search_stopped(self->job->job.search);
}

static void refute_pending(struct device_search *self) {
    const struct pending *pending = &self->claims->pending;
    assert(pending->count >= pending->midway);
    size_t refuted = 0;
    for (size_t i = 0; i + pending->midway < pending->count; i++) {
        chunks_refute(self->job->findings->chunks, pending->claims[i]);
        refuted += pending->claims[i].count;
    }
    share_note_refuted(&self->share, refuted);
    claims_hand_over(self->claims);
}

/* Only a miss refutes, and only claims whose every set has been through a join. */
static bool join_batch(void *context) {
    struct device_search *self = context;
    struct findings *findings = self->job->findings;
    const struct plants *plants = &self->planter.plants;
    size_t count = lister_batch(&self->engine.lister)->count;
    uint64_t position = NO_POSITION;
    planter_draw(&self->planter, count);
    enum batch_verdict verdict = device_engine_join(&self->engine, plants, &position);
    if (verdict != BATCH_UNSETTLED)
        self->joined += count;
    if (verdict == BATCH_HIT && !atomic_exchange(&findings->abandoned, true)) {
        findings->position = position;
        findings->suspects = self->claims->pending;
        findings->finder = self->device;
    }
    if (verdict != BATCH_MISS)
        return false;
    if (!plants_all_found(plants, findings->frame))
        return device_fail_check(self->device, "audit: a join missed a planted set");
    audit_pass(self->job->job.search, plants->count);
    refute_pending(self);
    return true;
}

/* 0 if the device should claim nothing before its next join. */
static size_t claim_size(const struct device_search *self) {
    if (self->claims->pending.count == MOST_PENDING)
        return 0;
    double batch = (double)self->engine.job.batch_sets / fmax(self->job->chunk_sets, 1);
    size_t wanted = (size_t)fmax(batch / CLAIMS_A_BATCH, 1);
    size_t room = share_room(&self->share, claims_held(self->claims));
    return MIN(wanted, room);
}

static bool list_claim(struct device_search *self, struct claim claim) {
    uint32_t letters[DESCENT_PREFIX];
    claim_letters(claim, self->engine.job.cores->table->letters, letters);
    if (!lister_list(&self->engine.lister, letters, claim.letters))
        return false;
    self->claims->pending.midway = false;
    return true;
}

static void drain_chunks(struct device_search *self) {
    struct claims *claims = self->claims;
    for (;;) {
        size_t most = claim_size(self);
        bool is_new = !claims->orphans.count;
        const struct claim *claim = most ? claims_next(claims, self->job->findings, most) : NULL;
        if (claim && is_new)
            self->share.claimed += claim->count;
        if (!claim && !claims->pending.count)
            return;
        bool went_on = claim ? list_claim(self, *claim) : join_batch(self);
        if (!went_on)
            return;
    }
}

static struct batch_job wanted_job(const struct device_search *self) {
    struct batch_job job = self->job->job;
    const struct search *search = job.search;
    job.first_plants = audit_tuned(search, AUDIT_DEVICE_CHECKS);
    double list_sets =
        layered_tuned(search, LIST_SETS) * devices_tuned(search->tuning, DEVICE_LIST);
    job.list_sets = (size_t)list_sets;
    if (!runs_solo(self->device->info))
        job.batch_sets *= (size_t)devices_tuned(search->tuning, DEVICE_BATCH);
    job.list_sets = MIN(job.list_sets, job.batch_sets);
    return job;
}

static void try_with_room(struct device_search *self, double share) {
    struct batch_job job = wanted_job(self);
    if (device_engine_open(&self->engine, self->device, &job, share, join_batch, self)) {
        uint64_t seed = mix64(atomic_fetch_add(self->job->seeds, 1));
        if (planter_open(&self->planter, self->job->findings->frame, &self->engine.job, seed))
            drain_chunks(self);
        else
            device_fail(self->device, SYNCHRO_ERROR_MEMORY, "no room for the audit of a search");
        planter_close(&self->planter);
    }
    device_engine_close(&self->engine);
    claims_give_up(self->claims);
}

static double first_room_share(const struct device_search *self) {
    if (!self->device->info->shares_memory)
        return OWN_ROOM;
    return self->job->workers > 1 ? SHARED_ROOM : LONE_SHARED_ROOM;
}

static void try_until_it_fits(struct device_search *self) {
    struct device *device = self->device;
    double share = first_room_share(self);
    for (unsigned tries = 1; !is_over(self); tries++) {
        try_with_room(self, share);
        if (device->failure.code != SYNCHRO_ERROR_MEMORY)
            return;
        if (tries == MOST_TRIES) {
            devices_note_no_room(self->job->job.search->devices, device, "the backward search");
            return;
        }
        if (device->refused)
            share *= AFTER_REFUSAL;
        if (!device_recover(device))
            return;
    }
}

/* Without a gauge, a device counts for as much as all the threads. */
static double gauged_share(const struct device_search *self) {
    double threads = (double)self->job->workers - 1;
    if (threads == 0)
        return 1;
    double speed = devices_speed(self->job->job.search->devices, self->device);
    return speed > 0 ? speed / (speed + threads) : 0.5;
}

void search_on_device(struct device_job *job, struct device *device, struct claims *claims) {
    struct search *search = job->job.search;
    struct device_search self = {.job = job, .device = device, .claims = claims};
    audit_rely_on_device(search);
    share_begin(&self.share, &job->findings->shares, job->findings->chunks, gauged_share(&self));
    if (share_room(&self.share, 0))
        try_until_it_fits(&self);
    share_end(&self.share);
    if (device_ok(device) || device->failure.code == SYNCHRO_ERROR_MEMORY)
        job->closed = true;
    devices_release(search->devices, device, self.joined);
}
