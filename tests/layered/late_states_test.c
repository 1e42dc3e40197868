/* Cores name only the states that rank first. In random automata, the later ones are in hardly any
 * image, so a fault in how they are left out would not show there. */
#include "cores/core_list.h"
#include "layered/forced.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { LETTERS = 2, REGISTER_STATES = 128 };

static uint32_t *shuffled(uint32_t count, uint64_t *random) {
    uint32_t *names = calloc(count, sizeof *names);
    if (!names)
        abort();
    for (uint32_t q = 0; q < count; q++) {
        uint32_t other = random_below(random, q + 1);
        names[q] = names[other];
        names[other] = q;
    }
    return names;
}

/* A small Eulerian automaton that gets its letters late, through a shift register; in random order.
 * The whole is Eulerian too, so all states weigh the same, and every image has its share of those
 * that rank late. The register holds only the last letters, which keeps the oracle's work small. */
static synchro_automaton *evenly_visited(uint32_t small_states, uint64_t seed) {
    synchro_automaton *small =
        synchro_automaton_generate("eulerian", small_states, LETTERS, seed, 0, NULL);
    uint32_t states = small_states * REGISTER_STATES;
    synchro_automaton *product = automaton_alloc(states, LETTERS, NULL);
    uint32_t *names = shuffled(states, &seed);
    for (uint32_t q = 0; q < states; q++) {
        for (uint32_t a = 0; a < LETTERS; a++) {
            uint32_t oldest = q % REGISTER_STATES / (REGISTER_STATES / LETTERS);
            uint32_t moved = automaton_next(small, q / REGISTER_STATES, oldest);
            uint32_t shifted = (q * LETTERS + a) % REGISTER_STATES;
            uint32_t target = moved * REGISTER_STATES + shifted;
            product->next[names[q] * LETTERS + a] = (int32_t)names[target];
        }
    }
    free(names);
    synchro_automaton_free(small);
    return product;
}

Test(layered, states_that_matter_rank_past_those_that_cores_name) {
    enum { SEEDS = 20 / TRIAL_THRIFT };
    unsigned ran = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        synchro_automaton *automaton = evenly_visited(6 + seed % 4, seed);
        cr_assert_gt(automaton->states, GUARD_MAX_STATES);
        struct trial trial = forced_trial(seed);
        trial_tune(&trial, layered_tunables, "layered.relaxed-steps", (double)(3 + seed % 3));
        trial_tune(&trial, layered_tunables, "layered.carry", 4);
        trial_tune(&trial, layered_tunables, "layered.guard-mass", 1);
        ran += trial_expect_exact(&trial, (struct question){.automaton = automaton}, false);
        synchro_automaton_free(automaton);
    }
    cr_assert_geq(ran, SEEDS / 2);
}
