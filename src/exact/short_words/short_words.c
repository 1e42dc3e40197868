#include "exact/short_words/short_words.h"

#include "base/util.h"
#include "exact/short_words/checks.h"
#include "exact/subsets/subsets.h"

#include <math.h>
#include <stdlib.h>

const struct tunable short_words_tunables[] = {
    [SHORT_WORDS_SIZE] = {"short-words.size", 135, 0, 1e9,
                          "the largest n log2 k that it tries: it settles a few more automata, and "
                          "delays the others"},
    /* It polls no limit, so even the most work must be over within a poll's time. */
    [SHORT_WORDS_WORK] = {"short-words.work", 4e6, 0, 4e7,
                          "work before it gives way, in units of about a nanosecond: likewise"},
    [SHORT_WORDS_PREFIXES] = {"short-words.prefixes", MOST_PREFIXES, 1, MOST_PREFIXES,
                              "words stepped together: fuller vectors"},
    [SHORT_WORDS_TESTED] = {"short-words.tested", TESTED_STATES, 1, TESTED_STATES,
                            "states whose pairs rule words out: fewer steps, and dearer ones"},
    {0},
};

enum { ALIGNMENT = 64 };

static double setting(const struct search *search, int which) {
    return tuned(search->tuning, &short_words_tunables[which]);
}

/* A random automaton's threshold has about 2.5 sqrt(n log2 k) bits. */
bool short_words_suits(const struct search *search) {
    const synchro_automaton *automaton = search->question.automaton;
    if (search->question.dropping || automaton->states > SUFFIX_STATES)
        return false;
    if (automaton->letters < 2 || automaton->letters > SUFFIX_ALPHABET)
        return false;
    return automaton->states * log2(automaton->letters) <= setting(search, SHORT_WORDS_SIZE);
}

/* Unlike budget_alloc it clears nothing, which would take longer than most searches. */
static void *borrow(struct budget *budget, size_t bytes) {
    if (!budget_charge(budget, bytes))
        return NULL;
    void *memory = malloc(bytes);
    if (!memory)
        budget_refund(budget, bytes);
    return memory;
}

static void give_back(struct budget *budget, void *memory, size_t bytes) {
    free(memory);
    budget_refund(budget, bytes);
}

static synchro_code offer(struct search *search, const struct prefixes *prefixes, uint32_t prefix,
                          const uint32_t *suffix, uint32_t length, synchro_error *error) {
    uint32_t word[MOST_PREFIX_LETTERS + SUFFIX_LETTERS];
    prefixes_spell(prefixes, prefix, word);
    for (uint32_t i = 0; i < length; i++)
        word[prefixes->length + i] = suffix[i];
    return search_offer(search, word, prefixes->length + length, error);
}

/* Each length costs about as many times the one before as there are letters, but the one that has
 * an answer is left early. */
static bool next_length_may_fit(const struct suffixes *suffixes, uint64_t last_work) {
    return suffixes->work + last_work * suffixes->letters / 4 <= suffixes->most_work;
}

static synchro_code try_each_suffix_length(struct search *search, struct suffixes *suffixes,
                                           synchro_error *error) {
    const struct prefixes *prefixes = suffixes->prefixes;
    synchro_code code = SYNCHRO_OK;
    uint32_t refuted = 0;
    uint64_t last_work = 0;
    while (refuted < SUFFIX_LETTERS && !search_settled(search) &&
           next_length_may_fit(suffixes, last_work)) {
        uint64_t before = suffixes->work;
        enum suffix_outcome outcome = suffixes_try(suffixes, refuted + 1);
        last_work = suffixes->work - before;
        if (outcome == SUFFIX_FOUND)
            code = offer(search, prefixes, suffixes->answer, suffixes->word, refuted + 1, error);
        if (outcome != SUFFIX_REFUTED)
            break;
        refuted++;
        search_raise_lower(search, prefixes->length + refuted + 1);
    }
    if (refuted)
        check_suffixes(search, suffixes, refuted);
    return code;
}

static synchro_code try_suffixes(struct search *search, const struct prefixes *prefixes,
                                 synchro_error *error) {
    size_t bytes = suffixes_bytes(search->question.automaton) + ALIGNMENT;
    char *memory = borrow(search->budget, bytes);
    if (!memory)
        return SYNCHRO_OK;
    char *aligned = memory + (ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
    synchro_code code = SYNCHRO_OK;
    struct suffixes suffixes;
    if (suffixes_start(&suffixes, prefixes, search->tuning, aligned)) {
        suffixes.most_work =
            (uint64_t)fmin(setting(search, SHORT_WORDS_WORK), subsets_cost(search));
        code = try_each_suffix_length(search, &suffixes, error);
    }
    give_back(search->budget, memory, bytes);
    return code;
}

/* Makes the prefixes as long as they can be, unless one of them is an answer. */
static synchro_code try_prefixes(struct search *search, struct prefixes *prefixes,
                                 synchro_error *error) {
    uint32_t most = (uint32_t)setting(search, SHORT_WORDS_PREFIXES);
    for (;;) {
        uint32_t answer = prefixes_find_answer(prefixes);
        if (answer != NO_PREFIX) {
            search_raise_lower(search, MIN(prefixes->length, search->upper));
            return offer(search, prefixes, answer, NULL, 0, error);
        }
        if (prefixes->count * search->question.automaton->letters > most)
            break;
        prefixes_extend(prefixes);
    }
    search_raise_lower(search, MIN(prefixes->length + 1, search->upper));
    return SYNCHRO_OK;
}

synchro_code short_words_search(struct search *search, synchro_error *error) {
    if (search_settled(search) || !short_words_suits(search))
        return SYNCHRO_OK;
    size_t bytes = 2 * prefixes_room(search->question.automaton->states) * sizeof(uint64_t);
    uint64_t *memory = borrow(search->budget, bytes);
    if (!memory)
        return SYNCHRO_OK;
    struct prefixes prefixes;
    prefixes_start(&prefixes, &search->question, memory);
    synchro_code code = try_prefixes(search, &prefixes, error);
    check_prefixes(search, &prefixes);
    if (!code && !search_settled(search) && search->limit == LIMIT_NONE)
        code = try_suffixes(search, &prefixes, error);
    give_back(search->budget, memory, bytes);
    return code;
}
