#include "automaton/automaton.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

synchro_code automaton_check_size(uint64_t states, uint64_t letters, synchro_error *error) {
    if (!states || !letters)
        return fail(error, SYNCHRO_ERROR_INPUT, "an automaton needs at least one %s",
                    states ? "letter" : "state");
    if (states > SYNCHRO_MAX_STATES)
        return fail(error, SYNCHRO_ERROR_INPUT, "%" PRIu64 " states are past the limit of %d",
                    states, SYNCHRO_MAX_STATES);
    if (letters > SYNCHRO_MAX_LETTERS)
        return fail(error, SYNCHRO_ERROR_INPUT, "%" PRIu64 " letters are past the limit of %d",
                    letters, SYNCHRO_MAX_LETTERS);
    if (states * letters > SYNCHRO_MAX_TRANSITIONS)
        return fail(error, SYNCHRO_ERROR_INPUT, "%" PRIu64 " transitions are past the limit of %d",
                    states * letters, SYNCHRO_MAX_TRANSITIONS);
    return SYNCHRO_OK;
}

synchro_automaton *automaton_alloc(uint32_t states, uint32_t letters, synchro_error *error) {
    if (automaton_check_size(states > 1 ? states - 1 : states, letters, error))
        return NULL;
    size_t bytes = (size_t)states * letters * sizeof(int32_t);
    synchro_automaton *automaton = malloc(sizeof *automaton);
    int32_t *next = malloc(bytes);
    if (!automaton || !next) {
        free(automaton);
        free(next);
        (void)fail_memory(error, "the transition table");
        return NULL;
    }
    memset(next, 0xff, bytes);
    *automaton = (synchro_automaton){.states = states, .letters = letters, .next = next};
    return automaton;
}

bool automaton_is_complete(const synchro_automaton *automaton) {
    for (size_t i = 0; i < (size_t)automaton->states * automaton->letters; i++)
        if (automaton->next[i] == SYNCHRO_UNDEFINED)
            return false;
    return true;
}

synchro_automaton *synchro_automaton_new(uint32_t states, uint32_t letters, const int32_t *targets,
                                         synchro_error *error) {
    if (automaton_check_size(states, letters, error))
        return NULL;
    if (!targets) {
        error_set(error, SYNCHRO_ERROR_USAGE, "the table of targets is NULL");
        return NULL;
    }
    size_t count = (size_t)states * letters;
    for (size_t i = 0; i < count; i++) {
        if (targets[i] < SYNCHRO_UNDEFINED || targets[i] >= (int32_t)states) {
            error_set(error, SYNCHRO_ERROR_INPUT, "state %zu, letter %zu: no state %" PRId32,
                      i / letters, i % letters, targets[i]);
            return NULL;
        }
    }
    synchro_automaton *automaton = automaton_alloc(states, letters, error);
    if (automaton)
        memcpy(automaton->next, targets, count * sizeof *targets);
    return automaton;
}

static void free_names(char **names, uint32_t count) {
    for (uint32_t i = 0; names && i < count; i++)
        free(names[i]);
    free(names);
}

/* NULL if memory runs out, or if there are no names. */
static char **copy_names(const char *const *names, uint32_t count) {
    char **copies = names ? calloc(count, sizeof *copies) : NULL;
    for (uint32_t i = 0; copies && i < count; i++) {
        copies[i] = strdup(names[i]);
        if (!copies[i]) {
            free_names(copies, i);
            return NULL;
        }
    }
    return copies;
}

static bool lacks_a_name(const char *const *names, uint32_t count) {
    for (uint32_t i = 0; names && i < count; i++)
        if (!names[i])
            return true;
    return false;
}

synchro_code synchro_automaton_set_names(synchro_automaton *automaton, const char *const *states,
                                         const char *const *letters, synchro_error *error) {
    if (!automaton)
        return fail(error, SYNCHRO_ERROR_USAGE, "the automaton is NULL");
    if (lacks_a_name(states, automaton->states) || lacks_a_name(letters, automaton->letters))
        return fail(error, SYNCHRO_ERROR_USAGE, "a name is NULL");
    char **state_names = copy_names(states, automaton->states);
    char **letter_names = copy_names(letters, automaton->letters);
    if ((states && !state_names) || (letters && !letter_names)) {
        free_names(state_names, automaton->states);
        free_names(letter_names, automaton->letters);
        return fail_memory(error, "the names");
    }
    free_names(automaton->state_names, automaton->states);
    free_names(automaton->letter_names, automaton->letters);
    automaton->state_names = state_names;
    automaton->letter_names = letter_names;
    return SYNCHRO_OK;
}

void synchro_automaton_free(synchro_automaton *automaton) {
    if (!automaton)
        return;
    if (automaton->aliases)
        automaton->aliases->release(automaton->aliases);
    free_names(automaton->state_names, automaton->states);
    free_names(automaton->letter_names, automaton->letters);
    notes_free(&automaton->notes);
    free(automaton->next);
    free(automaton);
}

uint32_t synchro_automaton_states(const synchro_automaton *automaton) {
    return automaton->states;
}

uint32_t synchro_automaton_letters(const synchro_automaton *automaton) {
    return automaton->letters;
}

int32_t synchro_automaton_target(const synchro_automaton *automaton, uint32_t state,
                                 uint32_t letter) {
    if (state >= automaton->states || letter >= automaton->letters)
        return SYNCHRO_UNDEFINED;
    return automaton->next[(size_t)state * automaton->letters + letter];
}

const int32_t *synchro_automaton_targets(const synchro_automaton *automaton) {
    return automaton->next;
}

const char *synchro_state_name(const synchro_automaton *automaton, uint32_t state) {
    char **names = automaton->state_names;
    return names && state < automaton->states ? names[state] : NULL;
}

const char *synchro_letter_name(const synchro_automaton *automaton, uint32_t letter) {
    char **names = automaton->letter_names;
    return names && letter < automaton->letters ? names[letter] : NULL;
}

const char *synchro_automaton_note(const synchro_automaton *automaton, size_t index) {
    return index < automaton->notes.count ? automaton->notes.lines[index] : NULL;
}
