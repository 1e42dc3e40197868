#include "exact/subsets/best_first.h"
#include "exact/subsets/subsets.h"
#include "heuristics/pairs.h"
#include "small/questions.h"
#include "support/oracle.h"

static synchro_code after_the_pair_test(struct search *search, synchro_error *error) {
    synchro_code code = pair_test(search, error);
    if (!code)
        code = best_first_search(search, error);
    pairs_release(search);
    return code;
}

Test(best_first, with_patience_it_finds_a_word_wherever_there_is_one) {
    struct trial trials[] = {{.stage = best_first_search}, {.stage = after_the_pair_test}};
    for (size_t i = 0; i < 2; i++)
        trial_tune(&trials[i], subsets_tunables, "best-first.patience", 1e9);
    for (uint64_t seed = 0; seed < 2400 / TRIAL_THRIFT; seed++) {
        struct posed posed;
        pose(&posed, trial_automaton(seed, 12), seed % KINDS, seed);
        uint64_t threshold = oracle_threshold(&posed.question, NULL);
        struct attempt attempt;
        REQUIRE(!attempt_run(&attempt, &trials[seed / KINDS % 2], posed.question, 0), seed);
        REQUIRE((attempt.search.word != NULL) == (threshold != SYNCHRO_NO_WORD), seed);
        attempt_end(&attempt, threshold);
        posed_free(&posed);
    }
}
