/* The families that synchro_automaton_generate knows. */
#ifndef SYNCHRO_AUTOMATON_GENERATE_H
#define SYNCHRO_AUTOMATON_GENERATE_H

#include "automaton/automaton.h"

enum family_letters { LETTERS_ANY, LETTERS_TWO, LETTERS_FOUR, LETTERS_STATES_LESS_ONE };

struct family {
    const char *name, *about;
    uint32_t least_states;
    enum family_letters letters;
    /* Defines every transition, or none if memory runs out. */
    void (*fill)(synchro_automaton *automaton, uint64_t *random);
};

/* Ends with an entry whose name is NULL. */
extern const struct family families[];

#endif
