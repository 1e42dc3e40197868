/* A depth-first search over the letters that follow the prefixes, for all of them at once. */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_SUFFIXES_H
#define SYNCHRO_EXACT_SHORT_WORDS_SUFFIXES_H

#include "exact/short_words/prefixes.h"

enum {
    SUFFIX_STATES = 256, /* at most, and likewise the next two */
    SUFFIX_ALPHABET = 32,
    SUFFIX_LETTERS = 32,
    SUFFIX_LIMBS = SUFFIX_STATES / 64,
    TESTED_STATES = 64, /* only pairs of the first so many states prune */
};

/* The images under every prefix and one suffix. */
struct images {
    uint64_t *rows; /* PREFIX_LIMBS for each state; only those of the held states mean anything */
    uint64_t held[SUFFIX_LIMBS];
    uint64_t open[PREFIX_LIMBS]; /* the prefixes that are not ruled out */
};

/* States are numbered here by falling number of images that hold them. */
struct suffixes {
    const struct prefixes *prefixes;
    const struct suffix_simd *simd;
    uint32_t states, letters, limbs;
    uint64_t tested; /* the states whose pairs prune */
    uint64_t targets[SUFFIX_LIMBS];
    uint8_t numbers[SUFFIX_STATES]; /* by state of the automaton */
    uint8_t *maps;                  /* maps[letter * states + state] */
    /* See far_pairs. Levels from `far_levels` on equal the last. */
    uint64_t *far;
    uint32_t far_levels;
    struct images path[SUFFIX_LETTERS + 1];
    uint32_t word[SUFFIX_LETTERS];
    uint32_t answer; /* the prefix that `word` completes */
    uint64_t work, most_work;
};

enum suffix_outcome { SUFFIX_FOUND, SUFFIX_REFUTED, SUFFIX_TOO_COSTLY };

/* Compiled once for each instruction set. */
struct suffix_simd {
    /* Fills `far`. False if two start states need more than SUFFIX_LETTERS letters to merge. */
    bool (*find_far_pairs)(struct suffixes *suffixes);
    /* Applies a letter, after which `left` more may follow. False if that rules out every prefix,
     * and then `to` means nothing. */
    bool (*step)(struct suffixes *suffixes, const struct images *from, uint32_t letter,
                 uint32_t left, struct images *to);
};

/* Row p has bit q if no word of the letter and at most `left` more takes p and q to one target. */
static inline uint64_t *far_pairs(const struct suffixes *suffixes, uint32_t letter, uint32_t left) {
    size_t level = left < suffixes->far_levels ? left : suffixes->far_levels - 1;
    return suffixes->far + (level * suffixes->letters + letter) * TESTED_STATES;
}

static inline uint64_t *images_row(const struct images *images, size_t state) {
    return images->rows + state * PREFIX_LIMBS;
}

size_t suffixes_bytes(const synchro_automaton *automaton);
/* `memory` has suffixes_bytes, is 64-byte aligned and need not be clear. False if there is no
 * answer that the search could reach. */
bool suffixes_start(struct suffixes *suffixes, const struct prefixes *prefixes,
                    const struct tuning *tuning, void *memory);
/* Tries all suffixes of `length` letters, 1 to SUFFIX_LETTERS, until `work` passes `most_work`. */
enum suffix_outcome suffixes_try(struct suffixes *suffixes, uint32_t length);
/* The open prefix whose image is one target, or NO_PREFIX. */
uint32_t suffixes_find_answer(const struct suffixes *suffixes, const struct images *images);

#endif
