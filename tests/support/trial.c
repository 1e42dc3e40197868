#include "support/trial.h"

#include "automaton/generate.h"
#include "base/util.h"
#include "support/oracle.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdlib.h>

void trial_tune(struct trial *trial, const struct tunable *table, const char *name, double value) {
    const struct tunable *tunable = tunable_find(table, name);
    cr_assert(tunable && tuning_set(&trial->tuning, tunable, value), "cannot set %s", name);
}

static void offer_padded(struct search *search, const uint32_t *word, uint64_t length,
                         unsigned extra) {
    uint32_t *padded = calloc(length + extra + 1, sizeof *padded);
    for (uint64_t i = 0; padded && i < length; i++)
        padded[i] = word[i];
    cr_assert(padded && search_offer(search, padded, length + extra, NULL) == SYNCHRO_OK);
    free(padded);
}

bool trial_expect_exact(const struct trial *trial, struct question question,
                        bool also_unanswerable) {
    uint32_t *word = NULL;
    uint64_t threshold = oracle_threshold(&question, &word);
    if (threshold == SYNCHRO_NO_WORD && !also_unanswerable)
        return false;
    struct budget budget;
    budget_init(&budget, trial->memory ? trial->memory : (size_t)1 << 30);
    struct search search;
    search_init(&search, question, &budget, pool_new(trial->threads));
    search.tuning = &trial->tuning;
    search.devices = trial->devices;
    if (word && trial->slack && question_is_plain(&question))
        offer_padded(&search, word, threshold, trial->slack - 1);
    free(word);

    synchro_error error = {0};
    synchro_code code = SYNCHRO_OK;
    do
        code = trial->stage(&search, &error);
    while (audit_withdraw(&search, &code, &error));
    uint64_t lower = search.lower, upper = search.upper;
    /* Criterion sends a message for each assertion, which is slow; so only failures assert. */
    if (code || lower != threshold || upper != threshold || budget.used)
        cr_assert_fail("n=%" PRIu32 " k=%" PRIu32 ": [%" PRIu64 ", %" PRIu64 "], oracle %" PRIu64
                       ", %zu bytes kept; %s",
                       question.automaton->states, question.automaton->letters, lower, upper,
                       threshold, (size_t)budget.used, error.message);
    pool_free(search.pool);
    search_destroy(&search);
    return true;
}

synchro_automaton *trial_automaton(uint64_t seed, uint32_t most_states) {
    uint64_t random = seed;
    uint32_t count = 1;
    while (families[count].name)
        count++;
    /* The fixed series have one member for each size, so they get fewer turns. */
    const struct family *family = &families[random_below(&random, count)];
    while (family->letters != LETTERS_ANY && random_below(&random, 8))
        family = &families[random_below(&random, count)];
    uint32_t most = family->letters == LETTERS_ANY ? most_states : MIN(most_states, 9);
    uint32_t states = family->least_states + random_below(&random, most - family->least_states + 1);
    uint32_t letters = random_below(&random, 2) ? 2 : 1 + random_below(&random, 4);
    return synchro_automaton_generate(family->name, states,
                                      family->letters == LETTERS_ANY ? letters : 0, seed, 0, NULL);
}

synchro_automaton *trial_enumerated(uint32_t states, uint32_t letters, uint64_t code) {
    synchro_automaton *automaton = automaton_alloc(states, letters, NULL);
    for (size_t i = 0; i < (size_t)states * letters; i++, code /= states)
        automaton->next[i] = (int32_t)(code % states);
    if (code == 0)
        return automaton;
    synchro_automaton_free(automaton);
    return NULL;
}

synchro_automaton *trial_wide(uint64_t seed, uint32_t states) {
    synchro_automaton *automaton = automaton_alloc(states, 2, NULL);
    uint32_t *name = calloc(states, sizeof *name), core = MIN(states, 12);
    if (!name)
        abort();
    for (uint32_t q = 0; q < states; q++) {
        uint32_t other = random_below(&seed, q + 1);
        name[q] = name[other];
        name[other] = q;
    }
    for (uint32_t q = 0; q < states; q++)
        for (uint32_t a = 0; a < 2; a++)
            automaton->next[name[q] * 2 + a] = (int32_t)name[random_below(&seed, MAX(core, q / 2))];
    free(name);
    return automaton;
}
