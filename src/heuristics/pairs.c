#include "heuristics/pairs.h"

#include "base/error.h"
#include "heuristics/pair_search.h"

const struct tunable pairs_tunables[] = {
    [PAIRS_EAGER_STATES] = {"pairs.eager-states", 1500, 0, 65535,
                            "the table, and its lower bound, for more states; a later first word"},
    [PAIRS_MATRIX_SHARE] = {"pairs.matrix-share", 1.0 / 128, 0, 1,
                            "the share of all pairs that makes a level worth a pass over the "
                            "matrix of bits; 1 leaves all to the queue"},
    [PAIRS_QUEUE] = {"pairs.queue", 1 << 18, 1, 1e9,
                     "fewer levels read back from the table; 8 bytes each"},
    [PAIRS_SLICED_LETTERS] = {"pairs.sliced-letters", 128, 1, 1e9,
                              "larger alphabets go letter by letter rather than 64 at a time"},
    {0},
};

/* An answer takes each start state to the target, and there has to be a start state. */
static void bound_by_reach(struct search *search) {
    const struct question *question = &search->question;
    uint32_t farthest = 0, count = 0;
    for (uint32_t q = 0; q < question->automaton->states; q++) {
        if (!question->start || question->start[q]) {
            farthest = MAX(farthest, search->pairs->reach[q]);
            count++;
        }
    }
    search_raise_lower(search,
                       !count || farthest == NEVER ? SYNCHRO_NO_WORD : MAX(farthest, count > 1));
}

synchro_code pair_test_with(struct search *search, bool need_table, synchro_error *error) {
    if (search->question.dropping || search_settled(search))
        return SYNCHRO_OK;
    const struct pair_table *table = pair_table_open(search);
    if (!table)
        return fail_memory(error, "the pair test");
    bound_by_reach(search);
    if (search_settled(search) || table->cells)
        return SYNCHRO_OK;
    if (need_table)
        return pair_table_build(search, error);
    if (table->searched)
        return SYNCHRO_OK;

    synchro_code code = SYNCHRO_OK;
    uint32_t states = search->question.automaton->states;
    if (states > tuned(search->tuning, &pairs_tunables[PAIRS_EAGER_STATES]))
        code = pair_search_run(search, false, error);
    if (code || search_settled(search) || table->searched)
        return code;
    code = pair_table_build(search, error);
    if (code != SYNCHRO_ERROR_MEMORY)
        return code;
    code = pair_search_run(search, true, error);
    if (code || search_settled(search) || table->searched || search_stopped(search))
        return code;
    return fail_memory(error, "the table of pairs");
}

synchro_code pair_test(struct search *search, synchro_error *error) {
    return pair_test_with(search, false, error);
}

bool pairs_witness(const struct search *search, uint32_t *p, uint32_t *q) {
    if (!search->pairs || !search->pairs->has_witness)
        return false;
    *p = search->pairs->witness.p;
    *q = search->pairs->witness.q;
    return true;
}

void pairs_release(struct search *search) {
    if (!search->pairs)
        return;
    budget_free(search->budget, search->pairs->reach);
    budget_free(search->budget, search->pairs->cells);
    budget_free(search->budget, search->pairs->word);
    budget_free(search->budget, search->pairs->nearest);
    budget_free(search->budget, search->pairs);
    search->pairs = NULL;
}
