#include "plan/variant.h"

#include "base/util.h"

#include <assert.h>

static const uint32_t USELESS = UINT32_MAX;

static bool needs_dead_state(const struct goal *goal) {
    return goal->mortal || (goal->partial && goal->undefined != UNDEFINED_STAY);
}

static uint32_t completed(const struct goal *goal, uint32_t state, uint32_t letter) {
    int32_t target = goal->automaton->next[(size_t)state * goal->automaton->letters + letter];
    if (target != SYNCHRO_UNDEFINED)
        return (uint32_t)target;
    return goal->undefined == UNDEFINED_STAY ? state : goal->automaton->states;
}

enum { MOVES = 1, SPARES = 2 };

/* Hashes what each letter does, and flags whether it moves a state and whether it spares one. */
static void describe_letters(const struct goal *goal, uint64_t *hashes, uint32_t *flags) {
    uint32_t n = goal->automaton->states;
    for (uint32_t q = 0; q < n; q++) {
        for (uint32_t a = 0; a < goal->automaton->letters; a++) {
            uint32_t target = completed(goal, q, a);
            hashes[a] = mix64(hashes[a] + target + 1);
            if (target != q)
                flags[a] |= MOVES;
            if (target != n || goal->mortal)
                flags[a] |= SPARES;
        }
    }
}

/* The first letter with the hash of `letter`. A slot holds a letter plus one. */
static uint32_t first_alike(const uint64_t *hashes, uint32_t *slots, size_t slot_count,
                            uint32_t letter) {
    size_t slot = hashes[letter] % slot_count;
    while (slots[slot] && hashes[slots[slot] - 1] != hashes[letter])
        slot = (slot + 1) % slot_count;
    if (!slots[slot])
        slots[slot] = letter + 1;
    assert(slots[slot] - 1 <= letter);
    return slots[slot] - 1;
}

/* A shortest word has no letter that moves nothing, and none that kills everything unless that is
 * its aim. `twin[a]` becomes USELESS for those, and else the first letter with the hash of a. */
static bool pair_up_letters(const struct goal *goal, uint32_t *twin, struct budget *budget) {
    uint32_t k = goal->automaton->letters;
    size_t slot_count = 2 * (size_t)k;
    uint64_t *hashes = budget_alloc(budget, k, sizeof *hashes);
    uint32_t *slots = budget_alloc(budget, slot_count, sizeof *slots);
    bool fits = hashes && slots;
    if (fits) {
        describe_letters(goal, hashes, twin);
        for (uint32_t a = 0; a < k; a++) {
            bool useful = twin[a] == (MOVES | SPARES);
            twin[a] = useful ? first_alike(hashes, slots, slot_count, a) : USELESS;
        }
    }
    budget_free(budget, hashes);
    budget_free(budget, slots);
    return fits;
}

/* Leaves the letters to keep at the front of `twin`, and returns how many: at least one. Twins are
 * compared in full, so a collision of hashes loses no letter. */
static uint32_t keep_distinct_letters(const struct goal *goal, uint32_t *twin) {
    uint32_t k = goal->automaton->letters, kept = 0;
    for (uint32_t q = 0; q < goal->automaton->states; q++)
        for (uint32_t a = 0; a < k; a++)
            if (twin[a] < a && completed(goal, q, a) != completed(goal, q, twin[a]))
                twin[a] = a;
    for (uint32_t a = 0; a < k; a++)
        if (twin[a] == a)
            twin[kept++] = a;
    if (!kept)
        twin[kept++] = 0;
    return kept;
}

static bool build_table(struct variant *v, const struct goal *goal, uint32_t letters,
                        struct budget *budget) {
    uint32_t n = goal->automaton->states, states = n + needs_dead_state(goal);
    assert(letters >= 1 && letters <= goal->automaton->letters);
    v->question.automaton = goal->automaton;
    if (!goal->partial && states == n && letters == goal->automaton->letters)
        return true;
    int32_t *next = budget_alloc(budget, (size_t)states * letters, sizeof *next);
    if (!next)
        return false;
    v->reduced = (synchro_automaton){.states = states, .letters = letters, .next = next};
    v->question.automaton = &v->reduced;
    for (uint32_t q = 0; q < states; q++) {
        for (uint32_t a = 0; a < letters; a++) {
            uint32_t target = q < n ? completed(goal, q, v->original_letters[a]) : n;
            assert(target < states);
            next[(size_t)q * letters + a] = (int32_t)target;
        }
    }
    return true;
}

/* A word kills every state exactly when it resets the automaton with its dead state, which is a
 * sink. So a mortal word for all states is the plain question. */
static bool mark_ends(struct variant *v, const struct goal *goal, struct budget *budget) {
    uint32_t n = goal->automaton->states;
    bool dead = needs_dead_state(goal);
    if (goal->mortal && !goal->from)
        return true;
    v->flags = budget_alloc(budget, 2 * ((size_t)n + 1), sizeof *v->flags);
    if (!v->flags)
        return false;
    bool *start = v->flags, *target = v->flags + n + 1;
    for (uint32_t q = 0; q < n; q++) {
        start[q] = goal_starts_at(goal, q);
        target[q] = !goal->mortal && (goal->to == ANY_STATE || goal->to == (int32_t)q);
    }
    target[n] = goal->mortal;
    v->question.start = dead || goal->from ? start : NULL;
    v->question.target = dead || goal->to != ANY_STATE ? target : NULL;
    v->question.dropping = dead && !goal->mortal && goal->undefined == UNDEFINED_DROP;
    return true;
}

bool variant_init(struct variant *variant, const struct goal *goal, struct budget *budget) {
    uint32_t *letters = budget_alloc(budget, goal->automaton->letters, sizeof *letters);
    *variant = (struct variant){.original_letters = letters};
    if (!letters || !pair_up_letters(goal, letters, budget))
        return false;
    uint32_t kept = keep_distinct_letters(goal, letters);
    if (!build_table(variant, goal, kept, budget))
        return false;
    return mark_ends(variant, goal, budget);
}

void variant_restore_word(const struct variant *variant, uint32_t *word, uint64_t length) {
    for (uint64_t i = 0; i < length; i++) {
        assert(word[i] < variant->question.automaton->letters);
        word[i] = variant->original_letters[word[i]];
    }
}

void variant_free(struct variant *variant, struct budget *budget) {
    budget_free(budget, variant->reduced.next);
    budget_free(budget, variant->original_letters);
    budget_free(budget, variant->flags);
}
