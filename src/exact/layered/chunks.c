#include "exact/layered/chunks.h"

#include "base/util.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A chunk that rank r holds has the state CLAIMED + r. */
enum { UNCLAIMED, REFUTED, CLAIMED };

/* Under several ranks, no claim is more than this part of one rank's share. */
enum { CLAIMS_A_RANK = 64 };

/* layered.chunks holds for up to this many ranks, and grows in proportion beyond. */
enum { RANKS_A_CHUNK_COUNT = 16 };

/* A rank indexes a part that others hold only for this much of a rank's usual work on a part. */
static const double WORTHWHILE_SHARE = 0.25;

unsigned chunks_ranks(const struct search *search) {
    return search->ledger && search->ledger->helpers ? search->ledger->helpers->ranks : 1;
}

uint32_t chunks_letters(const struct search *search, uint64_t most_letters, uint32_t parts) {
    size_t k = search->question.automaton->letters, count = 1;
    size_t most = (size_t)layered_tuned(search, CHUNK_COUNT) *
                  ceil_div(chunks_ranks(search), RANKS_A_CHUNK_COUNT);
    most = MIN(most, LEDGER_MOST_CHUNKS / parts);
    if (k > LEDGER_MOST_CHUNKS / parts)
        return 0;
    uint32_t letters = 0;
    for (; k > 1 && letters < most_letters && (count * k <= most || (!letters && most > 1));
         letters++)
        count *= k;
    return letters;
}

bool chunks_open(struct chunks *chunks, struct search *search, struct cut cut, uint64_t length,
                 bool pads) {
    size_t all = cut_chunks(cut, search->question.automaton->letters);
    *chunks = (struct chunks){.search = search,
                              .ranks = 1,
                              .cut = cut,
                              .pads = pads && !cut.division.parts,
                              .local_length = length,
                              .length = length,
                              .count = all / cut_parts(cut),
                              .open = all};
    pthread_mutex_init(&chunks->lock, NULL);
    for (uint32_t part = 0; part < cut_parts(cut); part++)
        chunks->queues[part].unclaimed = chunks->count;
    chunks->states = all ? budget_alloc(search->budget, all, sizeof *chunks->states) : NULL;
    chunks->held_parts = budget_alloc(search->budget, chunks_ranks(search), 1);
    if (chunks->held_parts && cut.division.parts)
        memset(chunks->held_parts, PART_NONE, chunks_ranks(search));
    return chunks->states && chunks->held_parts;
}

static size_t all_chunks(const struct chunks *chunks) {
    return chunks->count * cut_parts(chunks->cut);
}

static uint32_t *states_of(const struct chunks *chunks, uint32_t part) {
    assert(part < cut_parts(chunks->cut));
    return chunks->states + part * chunks->count;
}

double chunks_refuted_share(const struct chunks *chunks) {
    return 1 - (double)chunks->open / (double)all_chunks(chunks);
}

unsigned chunks_sharers(const struct chunks *chunks) {
    return (unsigned)ceil_div(chunks->ranks, cut_parts(chunks->cut));
}

bool chunks_set_fingerprint(struct chunks *chunks, uint64_t fingerprint) {
    if (chunks->mirrored && chunks->cut.division.fingerprint != fingerprint)
        return false;
    pthread_mutex_lock(&chunks->lock);
    chunks->cut.division.fingerprint = fingerprint;
    chunks->has_fingerprint = true;
    pthread_mutex_unlock(&chunks->lock);
    return true;
}

static void show_share(struct chunks *chunks) {
    chunks->search->share = chunks_refuted_share(chunks);
}

void chunks_inherit(struct chunks *chunks) {
    struct ledger *ledger = chunks->search->ledger;
    assert(ledger->count == all_chunks(chunks) && ledger->cut.tail == chunks->cut.tail);
    assert(chunks->length <= ledger->length && (chunks->pads || chunks->length == ledger->length));
    size_t refuted = 0;
    for (size_t i = 0; i < ledger->count; i++) {
        chunks->states[i] = ledger->refuted[i] ? REFUTED : UNCLAIMED;
        chunks->queues[i / chunks->count].unclaimed -= ledger->refuted[i];
        refuted += ledger->refuted[i];
    }
    chunks->open -= refuted;
    chunks->mirrored = true;
    if (ledger->inherited && !ledger->effort.inherited)
        ledger->effort.inherited = refuted;
    show_share(chunks);
}

void chunks_close(struct chunks *chunks) {
    budget_free(chunks->search->budget, chunks->states);
    budget_free(chunks->search->budget, chunks->held_parts);
    pthread_mutex_destroy(&chunks->lock);
    chunks->search = NULL;
}

/* Under the lock. */
static void give_back_claims(struct chunks *chunks, unsigned rank) {
    uint32_t part = chunks->held_parts[rank];
    if (part == PART_NONE)
        return;
    uint32_t *states = states_of(chunks, part);
    struct part_queue *queue = &chunks->queues[part];
    for (size_t i = 0; i < chunks->count; i++) {
        if (states[i] == CLAIMED + rank) {
            states[i] = UNCLAIMED;
            queue->unclaimed++;
            queue->next = MIN(queue->next, i);
        }
    }
}

void chunks_rewind(struct chunks *chunks) {
    pthread_mutex_lock(&chunks->lock);
    give_back_claims(chunks, 0);
    pthread_mutex_unlock(&chunks->lock);
}

void chunks_release(struct chunks *chunks, unsigned rank) {
    pthread_mutex_lock(&chunks->lock);
    give_back_claims(chunks, rank);
    uint32_t part = chunks->held_parts[rank];
    if (chunks->cut.division.parts && part != PART_NONE) {
        chunks->queues[part].holders--;
        chunks->held_parts[rank] = PART_NONE;
    }
    pthread_mutex_unlock(&chunks->lock);
}

/* The part where one more rank would get the most chunks. */
static uint32_t neediest_part(const struct chunks *chunks) {
    uint32_t parts = cut_parts(chunks->cut);
    double usual = (double)chunks->count * fmin((double)parts / chunks->ranks, 1);
    uint32_t neediest = PART_NONE;
    double most = 0;
    for (uint32_t part = 0; part < parts; part++) {
        const struct part_queue *queue = &chunks->queues[part];
        double share = (double)queue->unclaimed / (queue->holders + 1);
        bool is_worthwhile = !queue->holders || share >= WORTHWHILE_SHARE * usual;
        if (is_worthwhile && share > most) {
            neediest = part;
            most = share;
        }
    }
    return neediest;
}

uint32_t chunks_take_part(struct chunks *chunks, unsigned rank, uint64_t fingerprint) {
    chunks_release(chunks, rank);
    pthread_mutex_lock(&chunks->lock);
    uint32_t part = neediest_part(chunks);
    if (!chunks->has_fingerprint)
        part = PART_NOT_YET;
    else if (fingerprint != chunks->cut.division.fingerprint)
        part = PART_REFUSED;
    if (part < PART_NONE) {
        chunks->queues[part].holders++;
        chunks->held_parts[rank] = (uint8_t)part;
    }
    pthread_mutex_unlock(&chunks->lock);
    return part;
}

static bool all_unclaimed(const uint32_t *states, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (states[i] != UNCLAIMED)
            return false;
    return true;
}

/* Under the lock. */
static struct claim next_claim(struct chunks *chunks, uint32_t part, size_t most) {
    size_t k = chunks->search->question.automaton->letters;
    const uint32_t *states = states_of(chunks, part);
    struct part_queue *queue = &chunks->queues[part];
    while (queue->next < chunks->count && states[queue->next] != UNCLAIMED)
        queue->next++;
    struct claim claim = {queue->next, queue->next < chunks->count, chunks->cut.letters, part};
    while (claim.count && claim.letters && claim.count * k <= most &&
           claim.first % (claim.count * k) == 0 &&
           all_unclaimed(states + claim.first, claim.count * k)) {
        claim.count *= k;
        claim.letters--;
    }
    return claim;
}

bool chunks_claim_for(struct chunks *chunks, unsigned rank, size_t most, struct claim *claim) {
    if (chunks_sharers(chunks) > 1)
        most = MIN(most, chunks->count / chunks_sharers(chunks) / CLAIMS_A_RANK);
    pthread_mutex_lock(&chunks->lock);
    uint32_t part = chunks->held_parts[rank];
    *claim = (struct claim){0};
    if (part != PART_NONE) {
        *claim = next_claim(chunks, part, most);
        for (size_t i = 0; i < claim->count; i++)
            states_of(chunks, part)[claim->first + i] = CLAIMED + rank;
        chunks->queues[part].unclaimed -= claim->count;
    }
    pthread_mutex_unlock(&chunks->lock);
    return claim->count;
}

/* An older record gives way only now that there is something to put in its place. */
static void mirror(struct chunks *chunks, unsigned rank, struct claim claim) {
    struct ledger *ledger = chunks->search->ledger;
    pthread_mutex_lock(&ledger->lock);
    if (!chunks->mirrored)
        chunks->mirrored = ledger_reset(ledger, chunks->length, chunks->cut, all_chunks(chunks));
    if (chunks->mirrored) {
        ledger->length = chunks->length;
        for (size_t i = claim.first; i < claim.first + claim.count; i++)
            ledger->refuted[claim.part * chunks->count + i] = true;
    }
    ledger->effort.helped += rank ? claim.count : 0;
    pthread_mutex_unlock(&ledger->lock);
}

/* Refutations at different lengths add up at the shortest of them, and only by padding. */
void chunks_refute_for(struct chunks *chunks, unsigned rank, uint64_t length, struct claim claim) {
    assert(claim.first + claim.count <= chunks->count);
    pthread_mutex_lock(&chunks->lock);
    if (chunks->pads || length == chunks->length) {
        chunks->length = MIN(chunks->length, length);
        uint32_t *states = states_of(chunks, claim.part);
        for (size_t i = claim.first; i < claim.first + claim.count; i++) {
            chunks->open -= states[i] != REFUTED;
            chunks->queues[claim.part].unclaimed -= states[i] == UNCLAIMED;
            states[i] = REFUTED;
        }
        show_share(chunks);
        forecast_advance(&chunks->search->forecast, length, chunks->search->share, clock_seconds());
        if (chunks->search->ledger)
            mirror(chunks, rank, claim);
    }
    pthread_mutex_unlock(&chunks->lock);
}

bool chunks_claim(struct chunks *chunks, size_t most, struct claim *claim) {
    if (chunks->search->upper <= chunks->local_length)
        return false;
    if (chunks->remote_queue)
        return chunks->remote_queue->claim(chunks->remote_queue, chunks->local_length, most, claim);
    return chunks_claim_for(chunks, 0, most, claim);
}

size_t chunks_unclaimed_for(struct chunks *chunks, unsigned rank) {
    pthread_mutex_lock(&chunks->lock);
    uint32_t part = chunks->held_parts[rank];
    size_t unclaimed = part == PART_NONE ? 0 : chunks->queues[part].unclaimed;
    pthread_mutex_unlock(&chunks->lock);
    return ceil_div(unclaimed, chunks_sharers(chunks));
}

size_t chunks_unclaimed(struct chunks *chunks) {
    if (chunks->remote_queue)
        return chunks->remote_queue->unclaimed(chunks->remote_queue);
    return chunks_unclaimed_for(chunks, 0);
}

void chunks_refute(struct chunks *chunks, struct claim claim) {
    if (chunks->remote_queue)
        chunks->remote_queue->refute(chunks->remote_queue, chunks->local_length, claim);
    else
        chunks_refute_for(chunks, 0, chunks->local_length, claim);
}
