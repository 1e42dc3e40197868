#include "exact/tuples/tuples.h"
#include "sets/simd.h"
#include "small/questions.h"
#include "support/oracle.h"

#include "base/util.h"

static const char *const geometric[] = {"room", "cave", "ring"};

/* Every other automaton is geometric, where the search learns the most. */
static synchro_automaton *some_automaton(uint64_t seed, uint32_t most_states) {
    if (seed % 2)
        return trial_automaton(seed, MIN(most_states, 14));
    uint32_t states = most_states - (uint32_t)(mix64(seed) % (most_states / 2));
    return synchro_automaton_generate(geometric[seed / 2 % 3], states, 0, seed, 0, NULL);
}

static void expect_exact(const struct trial *trial, uint64_t first_seed, uint64_t count,
                         uint32_t most_states) {
    for (uint64_t seed = first_seed; seed < first_seed + count / TRIAL_THRIFT; seed++) {
        struct posed posed;
        pose(&posed, some_automaton(seed, most_states), seed / 6 % DROPPING, seed);
        trial_expect_exact(trial, posed.question, true);
        posed_free(&posed);
    }
}

/* Only the search itself finds words, and all that it learns is checked. */
static struct trial bare_trial(void) {
    struct trial trial = {.stage = tuples_search};
    trial_tune(&trial, tuples_tunables, "tuples.beam-share", 0);
    trial_tune(&trial, tuples_tunables, "tuples.audit-period", 1);
    return trial;
}

Test(tuples, agrees_with_the_oracle_on_every_variant) {
    expect_exact(&(struct trial){.stage = tuples_search}, 0, 600, 20);
    struct trial trial = bare_trial();
    expect_exact(&trial, 1000, 1500, 20);
}

Test(tuples, threads_lend_subtrees_and_share_tuples) {
    struct trial trial = bare_trial();
    trial.threads = 3;
    trial_tune(&trial, tuples_tunables, "tuples.round-work", 3000);
    trial_tune(&trial, tuples_tunables, "tuples.bin", 2);
    expect_exact(&trial, 3000, 150, 24);
}
