/* The images of the start set under all words of one length, sliced: a row for each state, and in
 * it a bit for each word. A word's number has its first letter as the lowest digit. */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_PREFIXES_H
#define SYNCHRO_EXACT_SHORT_WORDS_PREFIXES_H

#include "search/search.h"

enum { MOST_PREFIXES = 2048, PREFIX_LIMBS = MOST_PREFIXES / 64, MOST_PREFIX_LETTERS = 11 };

#define NO_PREFIX UINT32_MAX

struct prefixes {
    const struct question *question;
    uint32_t length, count;
    uint32_t limbs;         /* in a row */
    uint64_t *rows, *spare; /* the caller's, each of prefixes_room limbs */
};

static inline size_t prefixes_room(uint32_t states) {
    return ((size_t)states + 1) * PREFIX_LIMBS;
}

/* Starts with the empty word. `memory` has twice prefixes_room limbs, which need not be clear. */
void prefixes_start(struct prefixes *prefixes, const struct question *question, uint64_t *memory);
/* Appends each letter to each word. There must be at most MOST_PREFIXES afterwards. */
void prefixes_extend(struct prefixes *prefixes);
/* The number of a word that answers the question, or NO_PREFIX. */
uint32_t prefixes_find_answer(const struct prefixes *prefixes);
void prefixes_spell(const struct prefixes *prefixes, uint32_t number, uint32_t *word);

static inline const uint64_t *prefixes_row(const struct prefixes *prefixes, uint32_t state) {
    return prefixes->rows + (size_t)state * prefixes->limbs;
}

#endif
