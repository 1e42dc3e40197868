#include "base/util.h"
#include "exact/short_words/checks.h"
#include "exact/short_words/short_words.h"
#include "sets/simd.h"
#include "small/questions.h"
#include "support/oracle.h"

#include <stdlib.h>
#include <string.h>

enum { VARIATIONS = 12 };
static struct trial trials[VARIATIONS];

/* Few prefixes send small automata through the suffixes, with rows that end within a limb. */
static void make_trials(void) {
    static const double prefixes[] = {1, 9, 300, MOST_PREFIXES};
    for (size_t i = 0; i < VARIATIONS; i++) {
        struct trial *trial = &trials[i];
        *trial = (struct trial){.stage = short_words_search};
        trial_tune(trial, short_words_tunables, "short-words.size", 1e9);
        trial_tune(trial, short_words_tunables, "short-words.prefixes", prefixes[i % 4]);
        trial_tune(trial, short_words_tunables, "short-words.tested", i % 5 ? TESTED_STATES : 3);
        trial_tune(trial, simd_tunables, "simd.level", (double)(i % 3));
    }
}

TestSuite(short_words, .init = make_trials);

/* The stage may give way, so its bounds must hold the threshold. Returns whether they met. */
static bool settles(synchro_automaton *automaton, enum kind kind, uint64_t seed) {
    struct posed posed;
    pose(&posed, automaton, kind, seed);
    struct attempt attempt;
    REQUIRE(!attempt_run(&attempt, &trials[mix64(seed) % VARIATIONS], posed.question, 0), seed);
    bool settled = search_settled(&attempt.search);
    REQUIRE(settled == (attempt.search.word != NULL), seed);
    REQUIRE(!attempt.search.audit.in_doubt, seed);
    attempt_end(&attempt, oracle_threshold(&posed.question, NULL));
    posed_free(&posed);
    return settled;
}

Test(short_words, seeded_questions_of_every_kind) {
    unsigned settled[KINDS] = {0};
    for (uint64_t seed = 0; seed < 6000 / TRIAL_THRIFT; seed++)
        settled[seed % KINDS] += settles(trial_automaton(seed, 14), seed % KINDS, seed);
    for (enum kind kind = PLAIN; kind < DROPPING; kind++)
        cr_assert(settled[kind] > 100 / TRIAL_THRIFT, "kind %d: %u", kind, settled[kind]);
    cr_assert_eq(settled[DROPPING], 0);
}

Test(short_words, both_sides_of_limb_boundaries) {
    static const uint32_t sizes[] = {62, 63, 64, 65, 127, 128, 129, 191, 192, 193, 255, 256};
    unsigned settled = 0;
    for (uint64_t seed = 0; seed < COUNT_OF(sizes) * KINDS * 2; seed++)
        settled += settles(trial_wide(seed, sizes[seed / KINDS / 2]), seed % KINDS, seed);
    cr_assert(settled > 50, "%u", settled);
}

Test(short_words, random_automata_with_up_to_32_letters) {
    static const uint32_t sizes[][2] = {{36, 2}, {22, 3}, {16, 5}, {13, 7}, {12, 13}, {11, 32}};
    unsigned settled = 0;
    for (uint64_t seed = 0; seed < COUNT_OF(sizes) * 12; seed++) {
        const uint32_t *size = sizes[seed % COUNT_OF(sizes)];
        settled += settles(synchro_automaton_generate("random", size[0], size[1], seed, 0, NULL),
                           PLAIN, seed);
    }
    cr_assert(settled > 50, "%u", settled);
}

Test(short_words, gives_way_on_long_words) {
    cr_assert(!settles(synchro_automaton_generate("cerny", 9, 0, 0, 0, NULL), PLAIN, 0));
}

static const struct suffix_simd *sound_simd;

static bool step_and_lose_prefixes(struct suffixes *suffixes, const struct images *from,
                                   uint32_t letter, uint32_t left, struct images *to) {
    bool open = sound_simd->step(suffixes, from, letter, left, to);
    memset(to->open, 0, sizeof to->open / 2);
    return open;
}

/* Whether the audit doubts a search whose prefixes, or whose steps, lose half of their work. */
static bool is_doubted(uint64_t seed, bool harm_prefixes, bool harm_steps) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 100, 2, seed, 0, NULL);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, NULL, NULL);
    uint64_t *rows = malloc(2 * prefixes_room(automaton->states) * sizeof *rows);
    void *memory = aligned_alloc(64, ceil_div(suffixes_bytes(automaton), 64) * 64);
    struct prefixes prefixes;
    prefixes_start(&prefixes, &search.question, rows);
    while (prefixes.count < MOST_PREFIXES)
        prefixes_extend(&prefixes);
    if (harm_prefixes)
        memset(prefixes.rows, 0, prefixes_room(automaton->states) / 2 * sizeof *rows);
    check_prefixes(&search, &prefixes);

    struct suffixes suffixes;
    suffixes_start(&suffixes, &prefixes, NULL, memory);
    sound_simd = suffixes.simd;
    struct suffix_simd harmed = {sound_simd->find_far_pairs, step_and_lose_prefixes};
    if (harm_steps)
        suffixes.simd = &harmed;
    check_suffixes(&search, &suffixes, 3);
    bool doubted = search.audit.in_doubt;
    free(memory);
    free(rows);
    search_destroy(&search);
    synchro_automaton_free(automaton);
    return doubted;
}

Test(short_words, the_audit_notices_lost_work) {
    unsigned lost_prefixes = 0;
    unsigned lost_steps = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        REQUIRE(!is_doubted(seed, false, false), seed);
        lost_prefixes += is_doubted(seed, true, false);
        lost_steps += is_doubted(seed, false, true);
    }
    cr_assert(lost_prefixes >= 35 && lost_steps >= 10, "%u, %u", lost_prefixes, lost_steps);
}
