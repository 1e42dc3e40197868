#include "exact/tuples/audit.h"

#include <string.h>

/* A check of a triple costs about as much as finding this many. */
enum { TRIPLE_CHECK_COST = 8, TRIPLE_CHECK_WORK = 100 };
/* Planting takes at most 1 / (PLANT_PAUSE * tuples.audit-period) of the work. */
enum { PLANT_PAUSE = 8 };

static bool triple_is_sound(const struct tuples *tuples, uint32_t p, uint32_t q, uint32_t s) {
    uint32_t distance = triple_distance(&tuples->triples, p, q, s);
    if (p == q && q == s && set_has(tuples->target, p))
        return distance == 0;
    uint32_t nearest = TRIPLE_FAR;
    for (uint32_t letter = 0; letter < tuples->table.letters; letter++) {
        const uint16_t *map = table_map(&tuples->table, letter);
        uint32_t after = triple_distance(&tuples->triples, map[p], map[q], map[s]);
        nearest = MIN(nearest, after + 1);
    }
    return distance == nearest;
}

void audit_triples(struct tuples *tuples) {
    uint32_t states = tuples->table.states;
    size_t checks = 1 + triple_row(states, 0) / TRIPLE_CHECK_COST / tuples->audit_period;
    struct effort effort = {.search = tuples->search};
    for (size_t i = 0; i < checks; i++) {
        if (effort_spend(&effort, TRIPLE_CHECK_WORK))
            return;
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

/* All states that the last `left` letters of the best word take to where that word ends. */
static void answered_set(const struct tuples *tuples, uint32_t left, uint64_t *set) {
    const struct table *table = &tuples->table;
    const uint32_t *word = tuples->search->word;
    uint64_t length = tuples->search->upper;
    uint32_t end = 0;
    while (!set_has(tuples->start, end))
        end++;
    for (uint64_t i = 0; i < length; i++)
        end = table_map(table, word[i])[end];
    memset(set, 0, table->limbs * sizeof *set);
    for (uint32_t q = 0; q < table->states; q++) {
        uint32_t state = q;
        for (uint64_t i = length - left; i < length; i++)
            state = table_map(table, word[i])[state];
        if (state == end)
            set_add(set, q);
    }
}

void audit_planted_set(struct tuples *tuples) {
    struct search *search = tuples->search;
    if (tuples->work < tuples->next_plant || !search->word)
        return;
    uint64_t set[MAX_SET_LIMBS];
    pthread_mutex_lock(&search->lock);
    uint32_t left = random_below(&tuples->random, (uint32_t)MIN(search->upper, tuples->length) + 1);
    answered_set(tuples, left, set);
    pthread_mutex_unlock(&search->lock);
    uint64_t work = search->upper + (uint64_t)left * tuples->table.states;
    tuples->next_plant = tuples->work + work * PLANT_PAUSE * tuples->audit_period;

    struct walker *walker = &tuples->walkers[0];
    struct witnesses witnesses = {.tuples = walker->planted_tuples};
    walker_find_witnesses(walker, set, left, &witnesses);
    audit_check(search, witnesses.count == 0, "the search for witnesses");
}
