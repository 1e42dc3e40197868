#include "exact/layered/chunks.h"

#include "base/util.h"
#include "exact/layered/tuning.h"

#include <assert.h>

/* A chunk that rank r holds has the state CLAIMED + r. */
enum { UNCLAIMED, REFUTED, CLAIMED };

/* Under several ranks, no claim is more than this part of one rank's share. */
enum { CLAIMS_A_RANK = 64 };

/* layered.chunks holds for up to this many ranks, and grows in proportion beyond. */
enum { RANKS_A_CHUNK_COUNT = 16 };

unsigned chunks_ranks(const struct search *search) {
    return search->ledger && search->ledger->helpers ? search->ledger->helpers->ranks : 1;
}

uint32_t chunks_letters(const struct search *search, uint64_t most_letters) {
    size_t k = search->question.automaton->letters, count = 1;
    size_t most = (size_t)layered_tuned(search, CHUNK_COUNT) *
                  ceil_div(chunks_ranks(search), RANKS_A_CHUNK_COUNT);
    most = MIN(most, LEDGER_MOST_CHUNKS);
    uint32_t letters = 0;
    for (; k > 1 && letters < most_letters && (count * k <= most || (!letters && most > 1));
         letters++)
        count *= k;
    return letters;
}

bool chunks_open(struct chunks *chunks, struct search *search, struct cut cut, uint64_t length,
                 bool pads) {
    size_t count = cut_chunks(cut, search->question.automaton->letters);
    *chunks = (struct chunks){.search = search,
                              .ranks = 1,
                              .tail = cut.tail,
                              .letters = cut.letters,
                              .pads = pads,
                              .local_length = length,
                              .length = length,
                              .count = count,
                              .open = count,
                              .unclaimed = count};
    pthread_mutex_init(&chunks->lock, NULL);
    chunks->states = count ? budget_alloc(search->budget, count, sizeof *chunks->states) : NULL;
    return chunks->states;
}

double chunks_refuted_share(const struct chunks *chunks) {
    return 1 - (double)chunks->open / (double)chunks->count;
}

static void show_share(struct chunks *chunks) {
    chunks->search->share = chunks_refuted_share(chunks);
}

void chunks_inherit(struct chunks *chunks) {
    struct ledger *ledger = chunks->search->ledger;
    assert(ledger->count == chunks->count && ledger->cut.tail == chunks->tail);
    assert(chunks->length <= ledger->length && (chunks->pads || chunks->length == ledger->length));
    for (size_t i = 0; i < chunks->count; i++) {
        chunks->states[i] = ledger->refuted[i] ? REFUTED : UNCLAIMED;
        chunks->unclaimed -= ledger->refuted[i];
    }
    chunks->open = chunks->unclaimed;
    chunks->mirrored = true;
    if (ledger->inherited && !ledger->effort.inherited)
        ledger->effort.inherited = chunks->count - chunks->open;
    show_share(chunks);
}

void chunks_close(struct chunks *chunks) {
    budget_free(chunks->search->budget, chunks->states);
    pthread_mutex_destroy(&chunks->lock);
}

void chunks_rewind_for(struct chunks *chunks, unsigned rank) {
    pthread_mutex_lock(&chunks->lock);
    for (size_t i = 0; i < chunks->count; i++) {
        if (chunks->states[i] == CLAIMED + rank) {
            chunks->states[i] = UNCLAIMED;
            chunks->unclaimed++;
            chunks->next = MIN(chunks->next, i);
        }
    }
    pthread_mutex_unlock(&chunks->lock);
}

static bool all_unclaimed(const struct chunks *chunks, size_t first, size_t count) {
    for (size_t i = first; i < first + count; i++)
        if (chunks->states[i] != UNCLAIMED)
            return false;
    return true;
}

bool chunks_claim_for(struct chunks *chunks, unsigned rank, size_t most, struct claim *claim) {
    size_t k = chunks->search->question.automaton->letters;
    if (chunks->ranks > 1)
        most = MIN(most, chunks->count / chunks->ranks / CLAIMS_A_RANK);
    pthread_mutex_lock(&chunks->lock);
    while (chunks->next < chunks->count && chunks->states[chunks->next] != UNCLAIMED)
        chunks->next++;
    *claim = (struct claim){chunks->next, chunks->next < chunks->count, chunks->letters};
    while (claim->count && claim->letters && claim->count * k <= most &&
           claim->first % (claim->count * k) == 0 &&
           all_unclaimed(chunks, claim->first, claim->count * k)) {
        claim->count *= k;
        claim->letters--;
    }
    for (size_t i = 0; i < claim->count; i++)
        chunks->states[chunks->next++] = CLAIMED + rank;
    chunks->unclaimed -= claim->count;
    pthread_mutex_unlock(&chunks->lock);
    return claim->count;
}

/* An older record gives way only now that there is something to put in its place. */
static void mirror(struct chunks *chunks, unsigned rank, struct claim claim) {
    struct ledger *ledger = chunks->search->ledger;
    pthread_mutex_lock(&ledger->lock);
    if (!chunks->mirrored)
        chunks->mirrored = ledger_reset(ledger, chunks->length,
                                        (struct cut){chunks->tail, chunks->letters}, chunks->count);
    if (chunks->mirrored) {
        ledger->length = chunks->length;
        for (size_t i = claim.first; i < claim.first + claim.count; i++)
            ledger->refuted[i] = true;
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
        for (size_t i = claim.first; i < claim.first + claim.count; i++) {
            chunks->open -= chunks->states[i] != REFUTED;
            chunks->unclaimed -= chunks->states[i] == UNCLAIMED;
            chunks->states[i] = REFUTED;
        }
        show_share(chunks);
        forecast_advance(&chunks->search->forecast, length, chunks->search->share, clock_seconds());
        if (chunks->search->ledger)
            mirror(chunks, rank, claim);
    }
    pthread_mutex_unlock(&chunks->lock);
}

void chunks_rewind(struct chunks *chunks) {
    chunks_rewind_for(chunks, 0);
}

bool chunks_claim(struct chunks *chunks, size_t most, struct claim *claim) {
    if (chunks->search->upper <= chunks->local_length)
        return false;
    if (chunks->remote_queue)
        return chunks->remote_queue->claim(chunks->remote_queue, chunks->local_length, most, claim);
    return chunks_claim_for(chunks, 0, most, claim);
}

size_t chunks_unclaimed(struct chunks *chunks) {
    if (chunks->remote_queue)
        return chunks->remote_queue->unclaimed(chunks->remote_queue);
    pthread_mutex_lock(&chunks->lock);
    size_t left = ceil_div(chunks->unclaimed, chunks->ranks);
    pthread_mutex_unlock(&chunks->lock);
    return left;
}

void chunks_refute(struct chunks *chunks, struct claim claim) {
    if (chunks->remote_queue)
        chunks->remote_queue->refute(chunks->remote_queue, chunks->local_length, claim);
    else
        chunks_refute_for(chunks, 0, chunks->local_length, claim);
}
