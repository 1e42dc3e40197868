#include "exact/subsets/store.h"

#include <assert.h>
#include <string.h>

static uint32_t *first_slot(const struct store *store, const uint64_t *set) {
    uint64_t hash = 0;
    for (size_t w = 0; w < store->limbs; w++)
        hash = (hash ^ hash >> 31 ^ set[w]) * 0x9e3779b97f4a7c15U;
    return store->slots + (mix64(hash) & (store->slot_count - 1));
}

static uint32_t *next_slot(const struct store *store, uint32_t *slot) {
    return slot + 1 == store->slots + store->slot_count ? store->slots : slot + 1;
}

bool store_has(const struct store *store, const uint64_t *set) {
    if (!store->slots)
        return false;
    for (uint32_t *slot = first_slot(store, set); *slot; slot = next_slot(store, slot)) {
        const uint64_t *held = store_set(store, *slot - 1);
        size_t w = 0;
        while (w < store->limbs && held[w] == set[w])
            w++;
        if (w == store->limbs)
            return true;
    }
    return false;
}

static void file(struct store *store, size_t number) {
    uint32_t *slot = first_slot(store, store_set(store, number));
    while (*slot)
        slot = next_slot(store, slot);
    *slot = (uint32_t)number + 1;
}

static bool rehash(struct store *store) {
    store_seal(store);
    store->slot_count = MAX(2 * store->slot_count, 64);
    store->slots =
        budget_alloc(store->effort->search->budget, store->slot_count, sizeof *store->slots);
    for (size_t i = 0; store->slots && i < store->count; i++) {
        file(store, i);
        if (effort_spend(store->effort, 8 + store->limbs))
            store_seal(store);
    }
    return store->slots;
}

bool store_add(struct store *store, const uint64_t *set, struct step step) {
    if ((store->count && !store->slots) || store->count == NO_SET - 1)
        return false;
    if (2 * store->count >= store->slot_count && !rehash(store))
        return false;
    uint64_t *records = room_for(store->effort->search->budget, store->records, &store->capacity,
                                 store->count + 1, (store->limbs + 1) * sizeof *records);
    if (!records) {
        store_seal(store);
        return false;
    }
    assert(step.parent == NO_SET || step.parent < store->count);
    store->records = records;
    uint64_t *record = records + store->count * (store->limbs + 1);
    record[0] = (uint64_t)step.parent << 32 | step.letter;
    memcpy(record + 1, set, store->limbs * sizeof *set);
    file(store, store->count++);
    return true;
}

void store_seal(struct store *store) {
    budget_free(store->effort->search->budget, store->slots);
    store->slots = NULL;
}

void store_free(struct store *store) {
    store_seal(store);
    budget_free(store->effort->search->budget, store->records);
}

struct step store_step(const struct store *store, size_t number) {
    uint64_t packed = store_set(store, number)[-1];
    return (struct step){(uint32_t)(packed >> 32), (uint32_t)packed};
}

size_t store_depth(const struct store *store, size_t number) {
    size_t depth = 0;
    while ((number = store_step(store, number).parent) != NO_SET)
        depth++;
    return depth;
}

void store_trace(const struct store *store, size_t number, uint32_t *word, ptrdiff_t stride) {
    struct step step = store_step(store, number);
    for (ptrdiff_t at = 0; step.parent != NO_SET;
         step = store_step(store, step.parent), at += stride)
        word[at] = step.letter;
}

void row_image(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
               uint64_t *image) {
    size_t limbs = set_limbs(automaton->states);
    memset(image, 0, limbs * sizeof *image);
    for (uint32_t w = 0; w < limbs; w++)
        for (uint64_t bits = set[w]; bits; bits &= bits - 1)
            set_add(image, automaton_next(automaton, 64 * w + __builtin_ctzll(bits), letter));
}

void row_preimage(const synchro_automaton *automaton, const uint64_t *set, uint32_t letter,
                  uint64_t *preimage) {
    for (uint32_t first = 0; first < automaton->states; first += 64) {
        uint64_t bits = 0;
        for (uint32_t q = MIN(first + 64, automaton->states); q-- > first;)
            bits = 2 * bits + set_has(set, automaton_next(automaton, q, letter));
        preimage[first / 64] = bits;
    }
}
