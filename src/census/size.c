#include "census/size.h"

#include "base/duration.h"
#include "base/error.h"
#include "base/util.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>

/* Counts must fit 64 bits, with room for the error of log_count. */
static const double LOG_MOST_AUTOMATA = 19;

/* A sum over all renamings is the count times n!, which stays below 2^128 for every size that
 * passes, except with one letter. There it is taken modulo a prime above the count. */
static const uint64_t UNARY_MODULUS = (UINT64_C(1) << 61) - 1;

struct burnside {
    unsigned states, letters;
    unsigned cycles[UNARY_MOST_STATES + 1]; /* of the renaming, by length */
    wide sum;
};

static wide times(const struct burnside *burnside, wide a, wide b) {
    if (burnside->letters > 1)
        return a * b;
    return a % UNARY_MODULUS * (b % UNARY_MODULUS) % UNARY_MODULUS;
}

/* The maps that a power of the renaming keeps: each of its cycles goes to one whose length divides
 * its own. */
static wide kept_maps(const struct burnside *burnside, unsigned power) {
    wide maps = 1;
    for (unsigned length = 1; length <= burnside->states; length++) {
        unsigned pieces = (unsigned)common_divisor(length, power);
        unsigned targets = 0;
        for (unsigned other = 1; other <= burnside->states; other++)
            if (length / pieces * power % other == 0)
                targets += other * burnside->cycles[other];
        for (unsigned i = 0; i < pieces * burnside->cycles[length]; i++)
            maps = times(burnside, maps, targets);
    }
    return maps;
}

/* The multisets of maps that the renaming keeps, by Newton's identities. */
static wide kept_automata(const struct burnside *burnside) {
    wide maps[CENSUS_MOST_LETTERS + 1];
    wide multisets[CENSUS_MOST_LETTERS + 1] = {1};
    for (unsigned size = 1; size <= burnside->letters; size++) {
        maps[size] = kept_maps(burnside, size);
        for (unsigned power = 1; power <= size; power++)
            multisets[size] += maps[power] * multisets[size - power];
        multisets[size] /= size;
    }
    return multisets[burnside->letters];
}

/* `renamings` is n! over the symmetries of the cycles chosen so far. */
static void add_cycle_types(struct burnside *burnside, unsigned left, unsigned longest,
                            wide renamings) {
    if (!left)
        burnside->sum += times(burnside, renamings, kept_automata(burnside));
    for (unsigned length = MIN(left, longest); length; length--) {
        unsigned symmetries = length * ++burnside->cycles[length];
        add_cycle_types(burnside, left - length, length, renamings / symmetries);
        burnside->cycles[length]--;
    }
}

uint64_t size_count(unsigned states, unsigned letters) {
    struct burnside burnside = {.states = states, .letters = letters};
    wide renamings = 1;
    for (unsigned factor = 2; factor <= states; factor++)
        renamings *= factor;
    add_cycle_types(&burnside, states, states, renamings);
    if (letters > 1) {
        assert(burnside.sum % renamings == 0);
        return (uint64_t)(burnside.sum / renamings);
    }
    /* Divides by Fermat's little theorem. */
    wide count = burnside.sum;
    for (uint64_t exponent = UNARY_MODULUS - 2; exponent; exponent /= 2) {
        if (exponent % 2)
            count = times(&burnside, count, renamings);
        renamings = times(&burnside, renamings, renamings);
    }
    return (uint64_t)count;
}

/* The decimal logarithm of the identity's term in the lemma, which is nearly all of a large count
 * with two letters or more. */
static double log_count(uint32_t states, uint32_t letters) {
    double log_maps = states * log10(states);
    double sum = 0;
    for (uint32_t i = 0; i < letters; i++)
        sum += log_maps + log10((1 + i * pow(10, -log_maps)) / (i + 1));
    for (uint32_t factor = 2; factor <= states; factor++)
        sum -= log10(factor);
    return sum;
}

/* Roughly, on one thread. */
static double seconds_each(uint32_t letters) {
    return 25e-9 * letters;
}

static synchro_code refuse_huge(uint32_t states, uint32_t letters, synchro_error *error) {
    double automata = log_count(states, letters);
    double years = automata + log10(seconds_each(letters) / YEAR);
    return fail(error, SYNCHRO_ERROR_USAGE,
                "there are about 10^%.0f automata with %u states and %u letters, which would take "
                "about 10^%.0f years on one thread; a census takes at most %d states and 10^%.0f "
                "automata",
                automata, states, letters, years, MAP_MOST_STATES, LOG_MOST_AUTOMATA);
}

synchro_code size_check(uint32_t states, uint32_t letters, synchro_error *error) {
    if (!states || states > SYNCHRO_MAX_STATES)
        return fail(error, SYNCHRO_ERROR_USAGE, "an automaton has 1 to %d states",
                    SYNCHRO_MAX_STATES);
    if (!letters || letters > SYNCHRO_MAX_LETTERS)
        return fail(error, SYNCHRO_ERROR_USAGE, "an automaton has 1 to %d letters",
                    SYNCHRO_MAX_LETTERS);
    if (letters == 1 && states > UNARY_MOST_STATES)
        return fail(error, SYNCHRO_ERROR_USAGE, "a census with one letter takes at most %d states",
                    UNARY_MOST_STATES);
    if (letters == 1)
        return SYNCHRO_OK;
    if (states > MAP_MOST_STATES || log_count(states, letters) > LOG_MOST_AUTOMATA)
        return refuse_huge(states, letters, error);
    if (letters > CENSUS_MOST_LETTERS)
        return fail(error, SYNCHRO_ERROR_USAGE, "a census takes at most %d letters",
                    CENSUS_MOST_LETTERS);
    return SYNCHRO_OK;
}

bool size_warning(const struct census_question *question, unsigned threads, char *text,
                  size_t size) {
    if (question->letters == 1)
        return false;
    double automata = (double)size_count(question->states, question->letters);
    automata /= (double)question->shards;
    double seconds = automata * seconds_each(question->letters) / threads;
    if (seconds < DAY)
        return false;
    snprintf(text, size,
             "this census has about %.1e automata, and would take roughly %s on %u thread%s; see "
             "--checkpoint and --shard",
             automata, duration_format(seconds).text, threads, threads == 1 ? "" : "s");
    return true;
}
