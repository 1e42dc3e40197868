/* The transition table, with the names that its file gave it. */
#ifndef SYNCHRO_AUTOMATON_AUTOMATON_H
#define SYNCHRO_AUTOMATON_AUTOMATON_H

#include "automaton/notes.h"

#include <stdbool.h>
#include <synchro/synchro.h>

/* Resolves spellings of a letter other than its name, such as any input vector of its class. */
struct letter_aliases {
    bool (*find)(const struct letter_aliases *aliases, const char *text, uint32_t *letter);
    void (*release)(struct letter_aliases *aliases);
};

/* Owns all that it points to. A list of names is NULL, or has a malloc'ed UTF-8 string for each. */
struct synchro_automaton {
    uint32_t states, letters;
    int32_t *next; /* next[state * letters + letter], or SYNCHRO_UNDEFINED */
    char **state_names, **letter_names;
    struct letter_aliases *aliases;
    struct notes notes; /* on how its file was read */
};

/* SYNCHRO_ERROR_INPUT with the cause if the sizes are zero or past the limits. */
synchro_code automaton_check_size(uint64_t states, uint64_t letters, synchro_error *error);
/* Every transition is undefined. It allows one state past the limits, for a dead state. */
synchro_automaton *automaton_alloc(uint32_t states, uint32_t letters, synchro_error *error);
bool automaton_is_complete(const synchro_automaton *automaton);

/* For complete automata. */
static inline uint32_t automaton_next(const synchro_automaton *automaton, uint32_t state,
                                      uint32_t letter) {
    return (uint32_t)automaton->next[(size_t)state * automaton->letters + letter];
}

#endif
