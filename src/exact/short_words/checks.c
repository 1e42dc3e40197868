#include "exact/short_words/checks.h"

#include "base/util.h"
#include "sets/list.h"

#include <string.h>

/* Differs between automata, so that a file of many is checked in many places. */
static uint64_t seed_of(const struct prefixes *prefixes) {
    uint64_t seed = 0;
    for (uint32_t q = 0; q < prefixes->question->automaton->states; q++)
        seed = 3 * seed + prefixes_row(prefixes, q)[0];
    return seed;
}

/* Writes where the word takes each state. */
static void follow(const synchro_automaton *automaton, const uint32_t *word, uint32_t length,
                   uint32_t *ends) {
    for (uint32_t q = 0; q < automaton->states; q++)
        ends[q] = q;
    for (uint32_t i = 0; i < length; i++)
        for (uint32_t q = 0; q < automaton->states; q++)
            ends[q] = automaton_next(automaton, ends[q], word[i]);
}

void check_prefixes(struct search *search, const struct prefixes *prefixes) {
    const struct question *question = prefixes->question;
    uint32_t states = question->automaton->states;
    uint32_t number = (uint32_t)(mix64(seed_of(prefixes)) % prefixes->count);
    uint32_t word[MOST_PREFIX_LETTERS];
    uint32_t ends[SUFFIX_STATES] = {0};
    prefixes_spell(prefixes, number, word);
    follow(question->automaton, word, prefixes->length, ends);

    uint64_t image[SUFFIX_LIMBS] = {0};
    for (uint32_t q = 0; q < states; q++)
        if (!question->start || question->start[q])
            set_add(image, ends[q]);
    bool same = true;
    for (uint32_t q = 0; q < states; q++)
        same &= set_has(image, q) == set_has(prefixes_row(prefixes, q), number);
    audit_check(search, same, "the prefixes of short words");
}

/* The target in which most states end, or the number of states if none ends in one. */
static uint32_t commonest_target(const struct question *question, const uint32_t *ends) {
    uint32_t states = question->automaton->states;
    uint16_t counts[SUFFIX_STATES + 1] = {0};
    uint32_t best = states;
    for (uint32_t q = 0; q < states; q++) {
        uint32_t end = ends[q];
        counts[end] += !question->target || question->target[end];
        if (counts[end] > counts[best])
            best = end;
    }
    return best;
}

static void plant(struct suffixes *suffixes, uint32_t prefix, const uint32_t *ends,
                  uint32_t target) {
    struct images *first = &suffixes->path[0];
    set_add(first->open, prefix);
    for (uint32_t q = 0; q < suffixes->states; q++) {
        uint32_t number = suffixes->numbers[q];
        uint64_t *row = images_row(first, number);
        set_remove(row, prefix);
        if (ends[q] == target) {
            set_add(row, prefix);
            set_add(first->held, number);
        }
    }
}

void check_suffixes(struct search *search, struct suffixes *suffixes, uint32_t length) {
    const struct question *question = suffixes->prefixes->question;
    uint64_t random = seed_of(suffixes->prefixes);
    uint32_t word[SUFFIX_LETTERS];
    uint32_t ends[SUFFIX_STATES] = {0};
    for (uint32_t i = 0; i < length; i++)
        word[i] = (uint32_t)random_next(&random) % suffixes->letters;
    follow(question->automaton, word, length, ends);
    uint32_t target = commonest_target(question, ends);
    if (target == suffixes->states)
        return;
    uint32_t prefix = (uint32_t)random_next(&random) % suffixes->prefixes->count;
    plant(suffixes, prefix, ends, target);

    struct images *images = suffixes->path;
    bool open = true;
    for (uint32_t i = 0; i < length && open; i++, images++)
        open = suffixes->simd->step(suffixes, images, word[i], length - 1 - i, images + 1);
    bool found = open && suffixes_find_answer(suffixes, images) == prefix;
    audit_check(search, found, "the suffixes of short words");
}
