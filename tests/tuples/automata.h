/* The automata that the tests of the tuples engine share. */
#ifndef SYNCHRO_TESTS_TUPLES_AUTOMATA_H
#define SYNCHRO_TESTS_TUPLES_AUTOMATA_H

#include "base/util.h"
#include "small/questions.h"

/* Every other automaton is geometric, where the search learns the most. */
static inline synchro_automaton *some_automaton(uint64_t seed, uint32_t most_states) {
    const char *const geometric[] = {"room", "cave", "ring"};
    if (seed % 2)
        return trial_automaton(seed, MIN(most_states, 14));
    uint32_t states = most_states - (uint32_t)(mix64(seed) % (most_states / 2));
    return synchro_automaton_generate(geometric[seed / 2 % 3], states, 0, seed, 0, NULL);
}

/* Any kind but the dropping one, in step with no family. */
static inline void pose_some(struct posed *posed, uint64_t seed, uint32_t most_states) {
    pose(posed, some_automaton(seed, most_states), (enum kind)(seed / 6 % DROPPING), seed);
}

#endif
