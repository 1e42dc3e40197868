#include "exact/history/letters.h"

#include "exact/subsets/store.h"

#include <string.h>

/* A set of letters is a list of its words that are not zero, since it thins out fast. */
struct letter_limb {
    uint64_t bits;
    size_t at;
};

enum { LEAVES_SET = 1, HAS_LETTERS = 2 };

void sieve_open(struct letter_sieve *sieve, struct effort *effort, uint32_t most_sifted) {
    struct budget *budget = effort->search->budget;
    size_t states = effort->search->question.automaton->states;
    if (!edges_build(&sieve->edges, effort))
        return;
    size_t limbs = sieve->edges.limbs;
    sieve->most_sifted = most_sifted;
    sieve->adds = budget_alloc(budget, states * limbs, sizeof *sieve->adds);
    sieve->varying = budget_alloc(budget, states, sizeof *sieve->varying);
    sieve->members = budget_alloc(budget, states, sizeof *sieve->members);
    sieve->kinds = budget_alloc(budget, states, sizeof *sieve->kinds);
    sieve->open = budget_alloc(budget, limbs, sizeof *sieve->open);
    sieve->best = budget_alloc(budget, limbs, sizeof *sieve->best);
    if (!sieve->adds || !sieve->varying || !sieve->members || !sieve->kinds || !sieve->open ||
        !sieve->best)
        sieve_close(sieve, budget);
}

void sieve_close(struct letter_sieve *sieve, struct budget *budget) {
    edges_free(&sieve->edges, budget);
    budget_free(budget, sieve->adds);
    budget_free(budget, sieve->varying);
    budget_free(budget, sieve->members);
    budget_free(budget, sieve->kinds);
    budget_free(budget, sieve->open);
    budget_free(budget, sieve->best);
    *sieve = (struct letter_sieve){0};
}

static void gather_letters(struct letter_sieve *sieve, struct effort *effort, size_t edge,
                           uint32_t state) {
    size_t limbs = sieve->edges.limbs;
    const uint64_t *letters = edge_letters(&sieve->edges, edge);
    uint64_t *adds = sieve->adds + state * limbs;
    if (sieve->kinds[state] & HAS_LETTERS) {
        for (size_t w = 0; w < limbs; w++)
            adds[w] |= letters[w];
    } else {
        memcpy(adds, letters, limbs * sizeof *adds);
        sieve->kinds[state] |= HAS_LETTERS;
        sieve->varying[sieve->varying_count++] = (uint16_t)state;
    }
    effort_spend(effort, limbs / 2 + 2);
}

void sieve_start(struct letter_sieve *sieve, struct effort *effort, const uint64_t *set,
                 bool backward) {
    const synchro_automaton *automaton = effort->search->question.automaton;
    const struct edges *edges = &sieve->edges;
    sieve->next = sieve->sifted = 0;
    if (!edges->count)
        return;
    memset(sieve->kinds, 0, automaton->states);
    sieve->varying_count = 0;
    /* A state whose edges all enter the set is in each preimage, so it tells no letters apart. */
    for (size_t e = 0; backward && e < edges->count; e++)
        sieve->kinds[edges->edge[e].from] |= set_has(set, edges->edge[e].to) ? 0 : LEAVES_SET;
    for (size_t e = 0; e < edges->count; e++) {
        struct edge edge = edges->edge[e];
        if (!backward && set_has(set, edge.from))
            gather_letters(sieve, effort, e, edge.to);
        else if (backward && set_has(set, edge.to) && sieve->kinds[edge.from] & LEAVES_SET)
            gather_letters(sieve, effort, e, edge.from);
    }
    for (size_t w = 0; w < edges->limbs; w++)
        sieve->open[w] = (struct letter_limb){UINT64_MAX, w};
    sieve->open[edges->limbs - 1].bits >>= 64 * edges->limbs - automaton->letters;
    sieve->open_count = edges->limbs;
    effort_spend(effort, 3 * edges->count + edges->limbs);
}

/* Keeps the letters outside `adds` and returns how many words they fill. If none, `to` is as it
 * was.
 */
static size_t keep_outside(const struct letter_limb *from, size_t count, const uint64_t *adds,
                           struct letter_limb *to) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        struct letter_limb limb = {from[i].bits & ~adds[from[i].at], from[i].at};
        if (limb.bits)
            to[kept++] = limb;
    }
    return kept;
}

/* Narrows the open letters to those that avoid each state in turn, wherever some do. Their common
 * result is minimal, and every letter that adds all of its states is then ruled out. */
static uint32_t sift(struct letter_sieve *sieve, struct effort *effort) {
    size_t limbs = sieve->edges.limbs, count = sieve->open_count, members = 0, kept = 0, work = 0;
    const struct letter_limb *best = sieve->open;
    for (size_t i = 0; i < sieve->varying_count; i++) {
        size_t left =
            keep_outside(best, count, sieve->adds + sieve->varying[i] * limbs, sieve->best);
        work += count;
        if (left) {
            best = sieve->best;
            count = left;
        } else {
            sieve->members[members++] = sieve->varying[i];
        }
    }
    uint32_t letter = (uint32_t)(64 * best->at + __builtin_ctzll(best->bits));
    for (size_t i = 0; i < sieve->open_count; i++) {
        struct letter_limb limb = sieve->open[i];
        uint64_t covered = limb.bits;
        for (size_t m = 0; m < members && covered; m++, work++)
            covered &= sieve->adds[sieve->members[m] * limbs + limb.at];
        limb.bits &= ~covered;
        sieve->open[kept] = limb;
        kept += limb.bits != 0;
    }
    sieve->open_count = kept;
    effort_spend(effort, 2 * work);
    return letter;
}

uint32_t sieve_next(struct letter_sieve *sieve, struct effort *effort) {
    if (!sieve->edges.count)
        return sieve->next < effort->search->question.automaton->letters ? sieve->next++
                                                                         : NO_LETTER;
    if (!sieve->open_count)
        return NO_LETTER;
    if (sieve->sifted++ < sieve->most_sifted)
        return sift(sieve, effort);
    struct letter_limb *limb = &sieve->open[sieve->open_count - 1];
    uint32_t letter = (uint32_t)(64 * limb->at + __builtin_ctzll(limb->bits));
    limb->bits &= limb->bits - 1;
    sieve->open_count -= !limb->bits;
    return letter;
}
