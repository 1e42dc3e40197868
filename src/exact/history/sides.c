#include "exact/history/sides.h"

#include "base/error.h"
#include "exact/history/history.h"
#include "heuristics/reach.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* The words of a candidate. The slot's low half is its size, and its high half says which candidate
 * takes this place in the order. */
enum { SLOT, STEP, SET };

bool history_step(struct history *h, const struct side *side, const uint64_t *set, uint32_t letter,
                  uint64_t *next) {
    const synchro_automaton *automaton = h->search->question.automaton;
    effort_spend(&h->effort, CANDIDATE_WORK + automaton->states);
    if (side->backward) {
        row_preimage(automaton, set, letter, next);
        return true;
    }
    row_image(automaton, set, letter, next);
    return !sets_meet(next, h->doomed, h->limbs);
}

bool history_meet(struct history *h, const struct side *side, const uint64_t *set, uint32_t root,
                  const uint32_t *letters, size_t count) {
    const struct side *other = &h->sides[!side->backward];
    for (size_t w = 0; w < h->limbs; w++)
        h->scratch[w] = h->all[w] & ~set[w];
    uint32_t partner = index_find(&other->index, h->scratch, set_size(h->scratch, h->limbs));
    if (partner == NO_SET)
        return false;
    assert(!sets_meet(set, store_set(&other->store, partner), h->limbs));
    const struct store *forward = &h->sides[0].store, *backward = &h->sides[1].store;
    uint32_t left = side->backward ? partner : root, right = side->backward ? root : partner;
    size_t head = store_depth(forward, left), length = head + count + store_depth(backward, right);
    uint32_t *word = malloc((length + 1) * sizeof *word);
    if (!word) {
        h->code = fail_memory(h->error, "the word");
        return true;
    }
    if (head)
        store_trace(forward, left, word + head - 1, -1);
    for (size_t i = 0; i < count; i++)
        word[head + i] = letters[side->backward ? count - 1 - i : i];
    store_trace(backward, right, word + head + count, 1);
    h->code = search_offer(h->search, word, length, h->error);
    free(word);
    return true;
}

static uint64_t *candidate(const struct history *h, size_t at) {
    return h->batch + at * (h->limbs + SET);
}

/* A counting sort: with small sets first, none is kept before a subset of it. */
static void order_batch(struct history *h) {
    uint32_t least = UINT32_MAX, most = 0, *starts = h->size_starts, placed = 0;
    for (size_t i = 0; i < h->batch_count; i++) {
        uint32_t size = (uint32_t)candidate(h, i)[SLOT];
        least = MIN(least, size);
        most = MAX(most, size);
        starts[size]++;
    }
    for (uint32_t size = least; size <= most; size++) {
        placed += starts[size];
        starts[size] = placed - starts[size];
    }
    for (size_t i = 0; i < h->batch_count; i++)
        candidate(h, starts[(uint32_t)candidate(h, i)[SLOT]]++)[SLOT] |= (uint64_t)i << 32;
    for (uint32_t size = least; size <= most; size++)
        starts[size] = 0;
}

static bool keep(struct side *side, const uint64_t *set, struct step step) {
    return store_add(&side->store, set, step) &&
           index_add(&side->index, (uint32_t)side->store.count - 1);
}

/* A superset of a set found no later is dropped: whatever completes it completes that one too. */
static enum level_outcome flush(struct history *h, struct side *side, size_t most_sets) {
    order_batch(h);
    size_t count = h->batch_count;
    h->batch_count = 0;
    /* The level that reaches the upper bound will never be expanded. */
    bool last = h->sides[0].depth + h->sides[1].depth + 2 >= h->search->upper;
    for (size_t i = 0; i < count && !h->effort.stopped; i++) {
        const uint64_t *record = candidate(h, candidate(h, i)[SLOT] >> 32), *set = record + SET;
        struct step step = {(uint32_t)(record[STEP] >> 32), (uint32_t)record[STEP]};
        uint32_t size = (uint32_t)record[SLOT];
        assert(step.parent >= side->level_begin && step.parent < side->level_end);
        if (!last && (store_has(&side->store, set) ||
                      (size && index_find(&side->index, set, size - 1) != NO_SET)))
            continue;
        if (history_meet(h, side, set, step.parent, &step.letter, 1))
            return LEVEL_ENDED;
        if (!last && (side->store.count >= most_sets || !keep(side, set, step)))
            return h->effort.stopped ? LEVEL_ENDED : LEVEL_NO_ROOM;
    }
    return h->effort.stopped ? LEVEL_ENDED : LEVEL_ADDED;
}

/* False if the batch has to be flushed first. */
static bool batch_has_room(struct history *h) {
    if (h->batch_count < h->batch_capacity)
        return h->batch_count < h->batch_limit;
    size_t bytes = (h->limbs + SET) * sizeof *h->batch;
    if (h->batch_count * bytes > budget_left(h->search->budget) / 8)
        return false;
    uint64_t *batch =
        room_for(h->search->budget, h->batch, &h->batch_capacity, h->batch_count + 1, bytes);
    h->batch = batch ? batch : h->batch;
    return batch;
}

static enum level_outcome fill_level(struct history *h, struct side *side, uint64_t give_up) {
    size_t most_sets = (size_t)tuned(h->search->tuning, &history_tunables[HISTORY_MOST_SETS]);
    for (size_t at = side->level_begin; at < side->level_end; at++) {
        sieve_start(&h->sieve, &h->effort, store_set(&side->store, at), side->backward);
        for (uint32_t letter; (letter = sieve_next(&h->sieve, &h->effort)) != NO_LETTER;) {
            if (h->effort.stopped || h->effort.work > give_up)
                return h->effort.stopped ? LEVEL_ENDED : LEVEL_TOO_COSTLY;
            if (!batch_has_room(h)) {
                enum level_outcome outcome =
                    h->batch_count ? flush(h, side, most_sets) : LEVEL_NO_ROOM;
                if (outcome != LEVEL_ADDED)
                    return outcome;
                give_up = UINT64_MAX;
            }
            uint64_t *record = candidate(h, h->batch_count);
            if (!history_step(h, side, store_set(&side->store, at), letter, record + SET) ||
                store_has(&side->store, record + SET))
                continue;
            record[SLOT] = set_size(record + SET, h->limbs);
            record[STEP] = (uint64_t)at << 32 | letter;
            h->batch_count++;
        }
    }
    return flush(h, side, most_sets);
}

enum level_outcome history_add_level(struct history *h, struct side *side, uint64_t allowance) {
    uint64_t before = h->effort.work;
    h->batch_count = 0;
    enum level_outcome outcome = fill_level(h, side, before + allowance);
    uint64_t work = h->effort.work - before;
    if (outcome == LEVEL_TOO_COSTLY) {
        /* A set kept from an abandoned level would pass for one of the level before. */
        assert(side->store.count == side->level_end);
        side->estimate = 2 * work;
    }
    if (outcome == LEVEL_ADDED) {
        side->work += work;
        side->level_begin = side->level_end;
        side->level_end = side->store.count;
        side->depth++;
        side->estimate = side->work / side->level_begin * (side->level_end - side->level_begin);
    }
    return outcome;
}

static bool plant(struct history *h, const uint32_t *reach) {
    const struct question *question = &h->search->question;
    uint32_t states = question->automaton->states;
    uint64_t *set = h->scratch;
    for (uint32_t q = 0; q < states; q++) {
        set_add(h->all, q);
        if (reach[q] == NEVER)
            set_add(h->doomed, q);
        if (!question->start || question->start[q])
            set_add(set, q);
    }
    bool hopeless = !set_size(set, h->limbs) || sets_meet(set, h->doomed, h->limbs);
    if (!hopeless && !keep(&h->sides[0], set, (struct step){NO_SET, 0}))
        return false;
    for (uint32_t q = 0; q < states && !hopeless && !h->effort.stopped; q++) {
        memcpy(set, h->all, h->limbs * sizeof *set);
        set_remove(set, q);
        if ((!question->target || question->target[q]) &&
            !keep(&h->sides[1], set, (struct step){NO_SET, 0}))
            return false;
    }
    for (int i = 0; i < 2; i++)
        h->sides[i].level_end = h->sides[i].store.count;
    return true;
}

enum level_outcome history_open(struct history *h, struct search *search, synchro_error *error) {
    const synchro_automaton *automaton = search->question.automaton;
    const struct tuning *tuning = search->tuning;
    size_t limbs = set_limbs(automaton->states);
    *h = (struct history){
        .effort = {.search = search},
        .search = search,
        .limbs = limbs,
        .doomed = budget_alloc(search->budget, 3 * limbs, sizeof *h->doomed),
        .batch_limit = (size_t)tuned(tuning, &history_tunables[HISTORY_BATCH]),
        .size_starts = budget_alloc(search->budget, automaton->states + 1, sizeof *h->size_starts),
        .error = error};
    for (int i = 0; i < 2; i++)
        h->sides[i] = (struct side){
            .backward = i,
            .store = {.effort = &h->effort, .limbs = limbs},
            .index = {.store = &h->sides[i].store,
                      .states = automaton->states,
                      .leaf_sets = (uint32_t)tuned(tuning, &history_tunables[HISTORY_LEAF])}};
    /* The backward side goes first, since most singletons have no preimage worth keeping. */
    h->sides[0].estimate = 1;
    uint32_t *reach = reach_distances(&search->question, search->budget);
    bool fits = reach && h->doomed && h->size_starts;
    if (fits) {
        h->all = h->doomed + limbs;
        h->scratch = h->all + limbs;
        fits = plant(h, reach);
    }
    budget_free(search->budget, reach);
    if (h->effort.stopped || !fits)
        return h->effort.stopped ? LEVEL_ENDED : LEVEL_NO_ROOM;
    if (h->sides[0].level_end &&
        history_meet(h, &h->sides[0], store_set(&h->sides[0].store, 0), 0, NULL, 0))
        return LEVEL_ENDED;
    if (automaton->letters >= tuned(tuning, &history_tunables[HISTORY_SLICED_LETTERS]))
        sieve_open(&h->sieve, &h->effort,
                   (uint32_t)tuned(tuning, &history_tunables[HISTORY_SLICED_SETS]));
    return LEVEL_ADDED;
}

void history_close(struct history *h) {
    struct budget *budget = h->search->budget;
    for (int i = 0; i < 2; i++) {
        index_free(&h->sides[i].index);
        store_free(&h->sides[i].store);
    }
    sieve_close(&h->sieve, budget);
    budget_free(budget, h->doomed);
    budget_free(budget, h->batch);
    budget_free(budget, h->size_starts);
}
