#include "exact/short_words/suffixes.h"

#include "base/util.h"
#include "exact/short_words/short_words.h"
#include "sets/simd.h"

#include <assert.h>
#include <string.h>

extern const struct suffix_simd suffix_simd_plain, suffix_simd_avx2, suffix_simd_avx512;

/* States are sorted into this many classes of weight. */
enum { WEIGHT_CLASSES = 128 };

static const struct suffix_simd *select_simd(const struct tuning *tuning) {
#ifdef __x86_64__
    enum simd_level level = simd_select(tuning)->level;
    if (level == SIMD_AVX512)
        return &suffix_simd_avx512;
    if (level == SIMD_AVX2)
        return &suffix_simd_avx2;
#else
    (void)tuning;
#endif
    return &suffix_simd_plain;
}

static size_t path_limbs(const synchro_automaton *automaton) {
    return (size_t)(SUFFIX_LETTERS + 1) * automaton->states * PREFIX_LIMBS;
}

static size_t far_limbs(const synchro_automaton *automaton) {
    return (size_t)SUFFIX_LETTERS * automaton->letters * TESTED_STATES;
}

size_t suffixes_bytes(const synchro_automaton *automaton) {
    size_t maps = (size_t)automaton->states * automaton->letters;
    return (path_limbs(automaton) + far_limbs(automaton)) * sizeof(uint64_t) + maps;
}

/* A counting sort. A far pair of common states rules out most prefixes, so those come first. */
static void number_states(struct suffixes *suffixes) {
    const struct prefixes *prefixes = suffixes->prefixes;
    uint32_t starts[WEIGHT_CLASSES + 1] = {0};
    uint8_t classes[SUFFIX_STATES];
    for (uint32_t q = 0; q < suffixes->states; q++) {
        uint32_t weight = set_size(prefixes_row(prefixes, q), prefixes->limbs);
        classes[q] = (uint8_t)((prefixes->count - weight) * (WEIGHT_CLASSES - 1) / prefixes->count);
        starts[classes[q] + 1]++;
    }
    for (uint32_t i = 0; i < WEIGHT_CLASSES; i++)
        starts[i + 1] += starts[i];
    for (uint32_t q = 0; q < suffixes->states; q++)
        suffixes->numbers[q] = (uint8_t)starts[classes[q]]++;
}

static void translate(struct suffixes *suffixes) {
    const struct prefixes *prefixes = suffixes->prefixes;
    const struct question *question = prefixes->question;
    struct images *first = &suffixes->path[0];
    memset(first->rows, 0, (size_t)suffixes->states * PREFIX_LIMBS * sizeof *first->rows);
    memset(first->held, 0, sizeof first->held);
    memset(first->open, 0, sizeof first->open);
    memset(suffixes->targets, 0, sizeof suffixes->targets);
    for (uint32_t q = 0; q < suffixes->states; q++) {
        uint32_t number = suffixes->numbers[q];
        for (uint32_t letter = 0; letter < suffixes->letters; letter++) {
            uint32_t next = automaton_next(question->automaton, q, letter);
            suffixes->maps[letter * suffixes->states + number] = suffixes->numbers[next];
        }
        if (!question->target || question->target[q])
            set_add(suffixes->targets, number);
        const uint64_t *row = prefixes_row(prefixes, q);
        uint64_t holders = 0;
        for (uint32_t w = 0; w < prefixes->limbs; w++) {
            images_row(first, number)[w] = row[w];
            first->open[w] |= row[w];
            holders |= row[w];
        }
        if (holders)
            set_add(first->held, number);
    }
}

bool suffixes_start(struct suffixes *suffixes, const struct prefixes *prefixes,
                    const struct tuning *tuning, void *memory) {
    const synchro_automaton *automaton = prefixes->question->automaton;
    assert(automaton->states <= SUFFIX_STATES && automaton->letters <= SUFFIX_ALPHABET);
    uint32_t tested = (uint32_t)tuned(tuning, &short_words_tunables[SHORT_WORDS_TESTED]);
    suffixes->prefixes = prefixes;
    suffixes->simd = select_simd(tuning);
    suffixes->states = automaton->states;
    suffixes->letters = automaton->letters;
    suffixes->limbs = set_limbs(automaton->states);
    suffixes->tested = UINT64_MAX >> (TESTED_STATES - tested);
    suffixes->work = 0;

    uint64_t *limbs = memory;
    for (size_t depth = 0; depth <= SUFFIX_LETTERS; depth++)
        suffixes->path[depth].rows = limbs + depth * automaton->states * PREFIX_LIMBS;
    suffixes->far = limbs + path_limbs(automaton);
    suffixes->maps = (uint8_t *)(suffixes->far + far_limbs(automaton));
    number_states(suffixes);
    translate(suffixes);
    return suffixes->simd->find_far_pairs(suffixes);
}

uint32_t suffixes_find_answer(const struct suffixes *suffixes, const struct images *images) {
    for (uint32_t w = 0; w < PREFIX_LIMBS; w++) {
        uint64_t nonempty = 0;
        uint64_t failed = ~images->open[w];
        for (uint32_t q = 0; q < suffixes->states && failed != UINT64_MAX; q++) {
            if (!set_has(images->held, q))
                continue;
            uint64_t holders = images_row(images, q)[w];
            failed |= set_has(suffixes->targets, q) ? holders & nonempty : holders;
            nonempty |= holders;
        }
        uint64_t answers = nonempty & ~failed;
        if (answers)
            return 64 * w + (uint32_t)__builtin_ctzll(answers);
    }
    return NO_PREFIX;
}

static enum suffix_outcome descend(struct suffixes *suffixes, uint32_t depth, uint32_t length) {
    struct images *images = &suffixes->path[depth];
    if (depth == length) {
        suffixes->answer = suffixes_find_answer(suffixes, images);
        return suffixes->answer == NO_PREFIX ? SUFFIX_REFUTED : SUFFIX_FOUND;
    }
    if (suffixes->work > suffixes->most_work)
        return SUFFIX_TOO_COSTLY;
    for (uint32_t letter = 0; letter < suffixes->letters; letter++) {
        if (!suffixes->simd->step(suffixes, images, letter, length - depth - 1, images + 1))
            continue;
        suffixes->word[depth] = letter;
        enum suffix_outcome outcome = descend(suffixes, depth + 1, length);
        if (outcome != SUFFIX_REFUTED)
            return outcome;
    }
    return SUFFIX_REFUTED;
}

enum suffix_outcome suffixes_try(struct suffixes *suffixes, uint32_t length) {
    assert(length >= 1 && length <= SUFFIX_LETTERS);
    return descend(suffixes, 0, length);
}
