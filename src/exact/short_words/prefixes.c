#include "exact/short_words/prefixes.h"

#include "sets/list.h"

#include <assert.h>
#include <string.h>

void prefixes_start(struct prefixes *prefixes, const struct question *question, uint64_t *memory) {
    uint32_t states = question->automaton->states;
    *prefixes = (struct prefixes){.question = question,
                                  .count = 1,
                                  .limbs = 1,
                                  .rows = memory,
                                  .spare = memory + prefixes_room(states)};
    for (uint32_t q = 0; q < states; q++)
        memory[q] = !question->start || question->start[q];
}

/* Unites `from` with the bits of `to` from `shift` on. It may touch the limb after the last. */
static void unite_shifted(uint64_t *to, const uint64_t *from, uint32_t limbs, uint32_t shift) {
    uint64_t carry = 0;
    for (uint32_t w = 0; w < limbs; w++) {
        to[w] |= from[w] << shift | carry;
        carry = from[w] >> 1 >> (63 - shift);
    }
    if (shift)
        to[limbs] |= carry;
}

void prefixes_extend(struct prefixes *prefixes) {
    const synchro_automaton automaton = *prefixes->question->automaton;
    const uint64_t *from = prefixes->rows;
    uint64_t *to = prefixes->spare;
    uint32_t count = prefixes->count * automaton.letters;
    uint32_t old_limbs = prefixes->limbs;
    size_t limbs = set_limbs(count);
    assert(count <= MOST_PREFIXES);
    memset(to, 0, (automaton.states * limbs + 1) * sizeof *to);
    for (uint32_t letter = 0; letter < automaton.letters; letter++) {
        uint32_t first = letter * prefixes->count;
        for (uint32_t q = 0; q < automaton.states; q++) {
            uint64_t *row = to + automaton_next(&automaton, q, letter) * limbs;
            if (limbs == 1)
                *row |= from[q] << first;
            else
                unite_shifted(row + first / 64, from + (size_t)q * old_limbs, old_limbs,
                              first % 64);
        }
    }
    prefixes->spare = prefixes->rows;
    prefixes->rows = to;
    prefixes->length++;
    prefixes->count = count;
    prefixes->limbs = (uint32_t)limbs;
}

uint32_t prefixes_find_answer(const struct prefixes *prefixes) {
    const struct question *question = prefixes->question;
    for (uint32_t w = 0; w < prefixes->limbs; w++) {
        uint64_t nonempty = 0;
        uint64_t failed = 0;
        for (uint32_t q = 0; q < question->automaton->states && failed != UINT64_MAX; q++) {
            uint64_t holders = prefixes_row(prefixes, q)[w];
            bool is_target = !question->target || question->target[q];
            failed |= is_target ? holders & nonempty : holders;
            nonempty |= holders;
        }
        uint64_t answers = nonempty & ~failed;
        if (answers)
            return 64 * w + (uint32_t)__builtin_ctzll(answers);
    }
    return NO_PREFIX;
}

void prefixes_spell(const struct prefixes *prefixes, uint32_t number, uint32_t *word) {
    uint32_t letters = prefixes->question->automaton->letters;
    for (uint32_t i = 0; i < prefixes->length; i++) {
        word[i] = number % letters;
        number /= letters;
    }
}
