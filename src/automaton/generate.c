/* Published numbers rest on these generators: a seed must give the same automaton forever. */
#include "automaton/generate.h"

#include "automaton/grid.h"
#include "base/error.h"
#include "base/util.h"

#include <inttypes.h>
#include <string.h>

static void set(synchro_automaton *a, uint32_t state, uint32_t letter, uint32_t target) {
    a->next[(size_t)state * a->letters + letter] = (int32_t)target;
}

static void shuffle(int32_t *items, uint32_t count, size_t stride, uint64_t *random) {
    for (uint32_t i = count; i > 1; i--) {
        int32_t *a = &items[(i - 1) * stride], *b = &items[random_below(random, i) * stride];
        int32_t held = *a;
        *a = *b;
        *b = held;
    }
}

static void set_permutation(synchro_automaton *a, uint32_t letter, uint64_t *random) {
    for (uint32_t q = 0; q < a->states; q++)
        set(a, q, letter, q);
    shuffle(a->next + letter, a->states, a->letters, random);
}

static void fill_random(synchro_automaton *a, uint64_t *random) {
    for (size_t i = 0; i < (size_t)a->states * a->letters; i++)
        a->next[i] = (int32_t)random_below(random, a->states);
}

static void fill_one_permutation(synchro_automaton *a, uint64_t *random) {
    fill_random(a, random);
    set_permutation(a, 0, random);
}

static void fill_almost_permutation(synchro_automaton *a, uint64_t *random) {
    for (uint32_t letter = 0; letter < a->letters; letter++)
        set_permutation(a, letter, random);
    set(a, 0, 0, automaton_next(a, 1, 0));
}

static void fill_with_sink(synchro_automaton *a, uint64_t *random) {
    fill_random(a, random);
    for (uint32_t letter = 0; letter < a->letters; letter++)
        set(a, 0, letter, 0);
}

static void fill_eulerian(synchro_automaton *a, uint64_t *random) {
    uint32_t count = a->states * a->letters;
    for (uint32_t i = 0; i < count; i++)
        a->next[i] = (int32_t)(i % a->states);
    shuffle(a->next, count, 1, random);
}

/* Each new inner node of the code's tree replaces a random leaf; leaves lead back to the root. */
static void fill_prefix_decoder(synchro_automaton *a, uint64_t *random) {
    memset(a->next, 0, (size_t)a->states * a->letters * sizeof *a->next);
    for (uint32_t q = 1; q < a->states;) {
        int32_t *edge = &a->next[random_below(random, q * a->letters)];
        if (*edge == 0)
            *edge = (int32_t)q++;
    }
}

/* Letter 0 turns the ring by one place, and the others move each state by at most RING_REACH. */
static void fill_ring(synchro_automaton *a, uint64_t *random) {
    enum { RING_REACH = 2 };
    for (uint32_t q = 0; q < a->states; q++) {
        set(a, q, 0, (q + 1) % a->states);
        uint32_t furthest_back = q + RING_REACH * (a->states - 1);
        for (uint32_t letter = 1; letter < a->letters; letter++) {
            uint32_t target = furthest_back + random_below(random, 2 * RING_REACH + 1);
            set(a, q, letter, target % a->states);
        }
    }
}

static void fill_slowly_sink(synchro_automaton *a, uint64_t *random) {
    (void)random;
    for (uint32_t q = 0; q < a->states; q++)
        for (uint32_t letter = 0; letter < a->letters; letter++)
            set(a, q, letter, q);
    set(a, 1, 0, 0);
    for (uint32_t i = 1; i < a->letters; i++) {
        set(a, i, i, i + 1);
        set(a, i + 1, i, i);
    }
}

/* The slow series all start from a cycle on letter 0, with letter 1 standing still or following. */
static uint32_t set_cycle(synchro_automaton *a, uint32_t second_step) {
    for (uint32_t q = 0; q < a->states; q++) {
        set(a, q, 0, (q + 1) % a->states);
        set(a, q, 1, (q + second_step) % a->states);
    }
    return a->states - 1;
}

static void fill_cerny(synchro_automaton *a, uint64_t *random) {
    (void)random;
    set(a, set_cycle(a, 0), 1, 0);
}

static void fill_wielandt(synchro_automaton *a, uint64_t *random) {
    (void)random;
    set(a, set_cycle(a, 1), 1, 1);
}

static void fill_slow_d1(synchro_automaton *a, uint64_t *random) {
    fill_wielandt(a, random);
    set(a, a->states - 2, 1, 0);
}

static void fill_slow_d2(synchro_automaton *a, uint64_t *random) {
    fill_slow_d1(a, random);
    set(a, a->states - 1, 0, 1);
    set(a, a->states - 1, 1, 0);
}

static void fill_slow_e(synchro_automaton *a, uint64_t *random) {
    (void)random;
    set_cycle(a, 0);
    set(a, 0, 0, 2);
    set(a, 0, 1, 1);
    set(a, 1, 1, 2);
}

static void fill_slow_h(synchro_automaton *a, uint64_t *random) {
    (void)random;
    uint32_t last = set_cycle(a, 0);
    set(a, last - 1, 0, 0);
    set(a, last, 0, 2);
    set(a, 0, 1, last);
    set(a, last, 1, 0);
}

static void fill_slow_f(synchro_automaton *a, uint64_t *random) {
    (void)random;
    set(a, set_cycle(a, 0), 1, 1);
}

static void fill_slow_b(synchro_automaton *a, uint64_t *random) {
    fill_slow_f(a, random);
    set(a, a->states - 2, 1, 0);
}

const struct family families[] = {
    {"random", "every transition uniformly random", 1, LETTERS_ANY, fill_random},
    {"one-permutation", "random, with letter 0 a permutation", 1, LETTERS_ANY,
     fill_one_permutation},
    {"almost-permutation", "random permutations, but letter 0 merges two states", 2, LETTERS_ANY,
     fill_almost_permutation},
    {"with-sink", "random, with state 0 a sink", 1, LETTERS_ANY, fill_with_sink},
    {"eulerian", "random, with k edges into every state", 1, LETTERS_ANY, fill_eulerian},
    {"prefix-decoder", "the decoder of a random maximal prefix code", 1, LETTERS_ANY,
     fill_prefix_decoder},
    {"cerny", "threshold (n-1)^2", 1, LETTERS_TWO, fill_cerny},
    {"slowly-sink", "a sink and n-1 letters; threshold n(n-1)/2", 2, LETTERS_STATES_LESS_ONE,
     fill_slowly_sink},
    {"wielandt", "threshold n^2-3n+3", 3, LETTERS_TWO, fill_wielandt},
    {"slow-d1", "threshold n^2-3n+4", 4, LETTERS_TWO, fill_slow_d1},
    {"slow-d2", "threshold n^2-3n+2", 4, LETTERS_TWO, fill_slow_d2},
    {"slow-e", "threshold n^2-3n+2", 4, LETTERS_TWO, fill_slow_e},
    {"slow-h", "threshold n^2-4n+6", 4, LETTERS_TWO, fill_slow_h},
    {"slow-f", "threshold n^2-3n+3 for odd n", 4, LETTERS_TWO, fill_slow_f},
    {"slow-b", "threshold n^2-3n+2 for odd n", 4, LETTERS_TWO, fill_slow_b},
    {"room", "a blind robot in a square, a quarter of whose cells are walls", 1, LETTERS_FOUR,
     grid_fill_room},
    {"cave", "a blind robot on the first n cells of a random walk", 1, LETTERS_FOUR,
     grid_fill_cave},
    {"ring", "letter 0 turns a ring; the others move each state by at most two", 1, LETTERS_ANY,
     fill_ring},
    {0},
};

static uint32_t default_letters(const struct family *family, uint32_t states) {
    if (family->letters == LETTERS_STATES_LESS_ONE)
        return states - 1;
    return family->letters == LETTERS_FOUR ? GRID_LETTERS : 2;
}

synchro_automaton *synchro_automaton_generate(const char *name, uint32_t states, uint32_t letters,
                                              uint64_t seed, uint64_t index, synchro_error *error) {
    const struct family *family = families;
    while (family->name && (!name || strcmp(family->name, name) != 0))
        family++;
    if (!family->name) {
        error_set(error, SYNCHRO_ERROR_USAGE, "unknown family '%s'", name ? name : "");
        return NULL;
    }
    if (states < family->least_states) {
        error_set(error, SYNCHRO_ERROR_USAGE, "%s needs n >= %" PRIu32, name, family->least_states);
        return NULL;
    }
    uint32_t own = default_letters(family, states);
    if (letters && letters != own && family->letters != LETTERS_ANY) {
        error_set(error, SYNCHRO_ERROR_USAGE, "%s with %" PRIu32 " states has %" PRIu32 " letters",
                  name, states, own);
        return NULL;
    }
    letters = letters ? letters : own;
    if (automaton_check_size(states, letters, error))
        return NULL;
    synchro_automaton *automaton = automaton_alloc(states, letters, error);
    uint64_t random = mix64(mix64(mix64(seed) + ((uint64_t)states << 32 | letters)) + index);
    if (!automaton)
        return NULL;
    family->fill(automaton, &random);
    if (automaton->next[0] != SYNCHRO_UNDEFINED)
        return automaton;
    synchro_automaton_free(automaton);
    (void)fail_memory(error, "the automaton");
    return NULL;
}
