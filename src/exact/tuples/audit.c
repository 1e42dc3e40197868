#include "exact/tuples/audit.h"

#include <string.h>

/* A check of a triple costs about as much as finding this many. */
enum { TRIPLE_CHECK_COST = 8 };

static bool triple_is_sound(const struct tuples *tuples, uint32_t p, uint32_t q, uint32_t s) {
    const struct question *question = &tuples->search->question;
    const synchro_automaton *automaton = question->automaton;
    uint32_t distance = triple_distance(&tuples->triples, p, q, s);
    if (p == q && q == s && (!question->target || question->target[p]))
        return distance == 0;
    uint32_t nearest = TRIPLE_FAR;
    for (uint32_t letter = 0; letter < automaton->letters; letter++) {
        uint32_t after = triple_distance(&tuples->triples, automaton_next(automaton, p, letter),
                                         automaton_next(automaton, q, letter),
                                         automaton_next(automaton, s, letter));
        nearest = MIN(nearest, after + 1);
    }
    return distance == nearest;
}

void audit_triples(struct tuples *tuples) {
    uint32_t states = tuples->table.states;
    size_t checks = 1 + triple_row(states, 0) / TRIPLE_CHECK_COST / tuples->audit_period;
    for (size_t i = 0; i < checks; i++) {
        uint32_t p = random_below(&tuples->random, states);
        uint32_t q = random_below(&tuples->random, states);
        uint32_t s = random_below(&tuples->random, states);
        if (!triple_is_sound(tuples, p, q, s)) {
            audit_check(tuples->search, false, "the distances of triples");
            return;
        }
    }
    audit_pass(tuples->search, checks);
}

/* A witness of up to three states has its exact distance in the table. */
static bool agrees_with_table(const struct tuples *tuples, const uint64_t *tuple, uint32_t bound) {
    enum { TRIPLE = 3 };
    if (set_size(tuple, tuples->table.limbs) > TRIPLE)
        return true;
    uint32_t members[TRIPLE] = {0};
    size_t count = 0;
    for (size_t w = 0; w < tuples->table.limbs; w++)
        for (uint64_t bits = tuple[w]; bits; bits &= bits - 1)
            members[count++] = (uint32_t)(64 * w) + (uint32_t)__builtin_ctzll(bits);
    if (!count)
        return false;
    uint32_t distance =
        triple_distance(&tuples->triples, members[0], members[count / 2], members[count - 1]);
    return distance >= MIN(bound, TRIPLE_FAR);
}

static bool holds_a_witness(const struct tuples *tuples, const uint64_t *image,
                            const struct witnesses *witnesses, uint32_t bound) {
    uint32_t limbs = tuples->table.limbs;
    for (size_t i = 0; i < witnesses->count; i++) {
        const uint64_t *tuple = witnesses->tuples + i * limbs;
        if (witnesses->bounds[i] >= bound && set_within(tuple, image, limbs))
            return agrees_with_table(tuples, tuple, witnesses->bounds[i]);
    }
    return false;
}

void audit_learned_tuple(struct walker *walker, const struct witnesses *witnesses,
                         const uint64_t *tuple, uint32_t bound) {
    const struct tuples *tuples = walker->tuples;
    uint64_t image[MAX_SET_LIMBS];
    bool sound = true;
    for (uint32_t letter = 0; sound && letter < tuples->table.letters; letter++) {
        table_image(&tuples->table, tuple, letter, image);
        sound = holds_a_witness(tuples, image, &witnesses[letter], bound - 1);
    }
    audit_check(tuples->search, sound, "a learned tuple");
}

void audit_planted_set(struct tuples *tuples) {
    struct search *search = tuples->search;
    const synchro_automaton *automaton = search->question.automaton;
    if (!search->word)
        return;
    uint64_t length = search->upper;
    uint32_t left = random_below(&tuples->random, (uint32_t)MIN(length, tuples->length) + 1);
    uint32_t end = 0;
    while (!set_has(tuples->start, end))
        end++;
    for (uint64_t i = 0; i < length; i++)
        end = automaton_next(automaton, end, search->word[i]);

    uint64_t sets[2][MAX_SET_LIMBS];
    memset(sets[0], 0, tuples->table.limbs * sizeof(uint64_t));
    set_add(sets[0], end);
    for (uint32_t i = 0; i < left; i++)
        table_preimage(&tuples->table, sets[i % 2], search->word[length - 1 - i], sets[1 - i % 2]);

    struct walker *walker = &tuples->walkers[0];
    struct witnesses witnesses = {.tuples = walker->root_witnesses.tuples};
    walker_find_witnesses(walker, sets[left % 2], left, &witnesses);
    audit_check(search, witnesses.count == 0, "the search for witnesses");
}
