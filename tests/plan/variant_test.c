/* Every variant, from the options to the word, against a search on the partial automaton itself. */
#include "automaton/automaton.h"
#include "base/util.h"
#include "plan/solving.h"

#include <inttypes.h>

enum { MOST_STATES = 9, NONE = -1 };
enum mode { CAREFUL, STAY, DROP, MORTAL, MODES };

struct task {
    const synchro_automaton *automaton;
    enum mode mode;
    int from; /* a mask; 0 means all states */
    int to;
};

static int start_of(struct task task) {
    return task.from ? task.from : (1 << task.automaton->states) - 1;
}

static int image(struct task task, int set, uint32_t letter) {
    int next = 0;
    for (uint32_t q = 0; q < task.automaton->states; q++) {
        int32_t target = synchro_automaton_target(task.automaton, q, letter);
        if (!(set >> q & 1))
            continue;
        if (target >= 0 || task.mode == STAY)
            next |= 1 << (target >= 0 ? (uint32_t)target : q);
        else if (task.mode == CAREFUL)
            return NONE;
    }
    return next;
}

static bool is_end(struct task task, int set) {
    if (task.mode == MORTAL)
        return set == 0;
    return task.to == NONE ? set > 0 && !(set & (set - 1)) : set == 1 << task.to;
}

static uint64_t naive_length(struct task task) {
    int queue[1 << MOST_STATES] = {start_of(task)}, count = 1, steps[1 << MOST_STATES] = {0};
    steps[queue[0]] = 1;
    for (int head = 0; head < count; head++) {
        if (is_end(task, queue[head]))
            return (uint64_t)steps[queue[head]] - 1;
        for (uint32_t a = 0; a < task.automaton->letters; a++) {
            int next = image(task, queue[head], a);
            if (next != NONE && !steps[next]) {
                steps[next] = steps[queue[head]] + 1;
                queue[count++] = next;
            }
        }
    }
    return SYNCHRO_NO_WORD;
}

static bool answers(struct task task, const uint32_t *word, uint64_t length) {
    int set = start_of(task);
    for (uint64_t i = 0; i < length && set != NONE; i++)
        set = word[i] < task.automaton->letters ? image(task, set, word[i]) : NONE;
    return is_end(task, set);
}

static void pose(synchro_solver *solver, struct task task) {
    static const char *const modes[] = {"careful", "stay", "drop", "careful"};
    char from[64] = "", to[16];
    for (int q = 0; q < MOST_STATES; q++)
        if (task.from >> q & 1)
            snprintf(from + strlen(from), sizeof from - strlen(from), "%d,", q);
    snprintf(to, sizeof to, "%d", task.to);
    synchro_solver_set(solver, "from", task.from ? from : NULL, NULL);
    synchro_solver_set(solver, "to", task.to == NONE ? NULL : to, NULL);
    synchro_solver_set(solver, "undefined", modes[task.mode], NULL);
    synchro_solver_set(solver, "mortal", task.mode == MORTAL ? "true" : "false", NULL);
}

/* Returns the naive length. A heuristic need only give true bounds. */
static uint64_t check(synchro_solver *solver, struct task task, bool exact, uint64_t label) {
    pose(solver, task);
    synchro_result *r = solve_by(solver, task.automaton);
    uint64_t length = naive_length(task);
    bool none = r->status == SYNCHRO_NOT_SYNCHRONIZING;
    if (r->lower > length || r->upper < length || (exact && r->lower != r->upper) || r->limit ||
        none != (r->reason != NULL) || (r->word != NULL) != (r->upper != SYNCHRO_NO_WORD) ||
        (r->word && !answers(task, r->word, r->upper)))
        cr_assert_fail("case %" PRIu64 ", mode %d: %s gave [%" PRIu64 ", %" PRIu64
                       "], naive %" PRIu64,
                       label, task.mode, r->engine, r->lower, r->upper, length);
    synchro_result_free(r);
    return length;
}

/* Letters are near permutations, for long words; some are copies, identities or never defined. */
static synchro_automaton *random_partial(uint64_t *random) {
    uint32_t n = 1 + random_below(random, MOST_STATES), k = 1 + random_below(random, 5);
    uint32_t holes = random_below(random, 4), noise = 1 + random_below(random, 4);
    synchro_automaton *automaton = automaton_alloc(n, k, NULL);
    for (uint32_t a = 0; a < k; a++) {
        uint32_t kind = random_below(random, 12), shift = random_below(random, n);
        for (uint32_t q = 0; q < n && kind != 0; q++) {
            int32_t *target = &automaton->next[q * k + a];
            if (kind == 1)
                *target = (int32_t)q;
            else if (kind == 2 && a)
                *target = target[-1];
            else if (random_below(random, 3 * n) >= holes)
                *target = (int32_t)(random_below(random, noise) ? (q + shift) % n
                                                                : random_below(random, n));
        }
    }
    return automaton;
}

static void check_seeded(const char *const *options, bool exact, bool can_drop, uint64_t count) {
    synchro_solver *solver = solver_with(options);
    uint64_t answered[MODES] = {0}, refuted[MODES] = {0};
    for (uint64_t seed = 0; seed < count; seed++) {
        uint64_t random = seed;
        synchro_automaton *automaton = random_partial(&random);
        struct task task = {automaton, (enum mode)(seed % MODES), 0, NONE};
        if (random_below(&random, 2))
            task.from = (int)random_below(&random, 1U << automaton->states);
        if (random_below(&random, 2) && task.mode != MORTAL)
            task.to = (int)random_below(&random, automaton->states);
        if (can_drop || task.mode != DROP)
            (check(solver, task, exact, seed) == SYNCHRO_NO_WORD ? refuted : answered)[task.mode]++;
        synchro_automaton_free(automaton);
    }
    for (int mode = 0; mode < MODES; mode++)
        cr_expect((mode == DROP && !can_drop) || MIN(answered[mode], refuted[mode]) > count / 50);
    synchro_solver_free(solver);
}

Test(variant, the_default_pipeline_agrees_with_a_naive_search) {
    check_seeded(NULL, true, true, 6000);
}

Test(variant, engines_that_race_in_tiny_turns_agree) {
    check_seeded(OPTIONS("tune", "auto.few-states=0", "tune", "short-words.size=0", "tune",
                         "auto.least-turn=1", "tune", "auto.loyalty=1.1", "tune",
                         "history.probe-work=0", "tune", "history.probe-share=0.5"),
                 true, true, 3000);
}

Test(variant, every_engine_that_takes_variants_agrees) {
    check_seeded(OPTIONS("engine", "subsets"), true, true, 2000);
    check_seeded(OPTIONS("engine", "history"), true, false, 2000);
    check_seeded(OPTIONS("engine", "layered"), true, false, 2000);
}

Test(variant, heuristics_give_true_bounds) {
    static const char *const names[] = {"eppstein",  "cycle",       "synchrop",
                                        "synchropl", "fastsynchro", "beam"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        check_seeded(OPTIONS("heuristic", names[i]), false, false, 600);
}

Test(variant, all_partial_automata_with_three_states) {
    synchro_solver *solver = solver_with(NULL);
    uint64_t answered = 0;
    for (int code = 0; code < 1 << 12; code++) {
        int32_t targets[6];
        for (int i = 0; i < 6; i++)
            targets[i] = (code >> 2 * i & 3) - 1;
        synchro_automaton *automaton = synchro_automaton_new(3, 2, targets, NULL);
        for (enum mode mode = CAREFUL; mode < MODES; mode++)
            answered += check(solver, (struct task){automaton, mode, 0, NONE}, true,
                              (uint64_t)code) != SYNCHRO_NO_WORD;
        synchro_automaton_free(automaton);
    }
    cr_expect_gt(answered, 0);
    synchro_solver_free(solver);
}

/* Holds each engine that takes the task to this length. */
static void expect_length(struct task task, uint64_t length) {
    static const char *const engines[] = {"auto", "subsets", "history", "layered"};
    for (size_t i = 0; i < (task.mode == DROP ? 2 : COUNT_OF(engines)); i++) {
        synchro_solver *solver = solver_with(OPTIONS("engine", engines[i]));
        cr_expect_eq(check(solver, task, true, i), length);
        synchro_solver_free(solver);
    }
}

/* Letter i merges the two states other than i, and sends state i to the trap 3, or nowhere. */
Test(variant, pairs_that_all_merge_prove_nothing) {
    const int32_t trapped[] = {3, 4, 4, 4, 3, 4, 4, 4, 3, 3, 3, 3, 4, 4, 4};
    const int32_t partial[] = {-1, 0, 0, 1, -1, 0, 1, 0, -1};
    synchro_automaton *a = synchro_automaton_new(5, 3, trapped, NULL);
    synchro_automaton *b = synchro_automaton_new(3, 3, partial, NULL);
    for (int from = 3; from <= 7; from += from == 3 ? 2 : 1) {
        expect_length((struct task){a, CAREFUL, from, NONE}, from == 7 ? SYNCHRO_NO_WORD : 1);
        expect_length((struct task){b, CAREFUL, from, NONE}, from == 7 ? SYNCHRO_NO_WORD : 1);
    }
    synchro_automaton_free(a);
    synchro_automaton_free(b);
}

/* The only letter is a chain 0, 1, 2 that ends nowhere. No two states ever meet. */
Test(variant, dropping_needs_no_pair_to_merge) {
    synchro_automaton *chain = synchro_automaton_new(3, 1, (int32_t[]){1, 2, -1}, NULL);
    expect_length((struct task){chain, DROP, 0, NONE}, 2);
    expect_length((struct task){chain, MORTAL, 0, NONE}, 3);
    synchro_automaton_free(chain);
}

/* Letter 0 leaves {0, 1} and letter 1 its superset {0, 1, 2}. Letter 2 kills all but state 2, and
 * nothing else tells 0 from 1. So the smaller set is the dead end. */
Test(variant, under_dropping_a_subset_does_not_dominate) {
    const int32_t targets[] = {0, 0, -1, 1, 1, -1, 0, 2, 2, 1, 2, 3};
    synchro_automaton *automaton = synchro_automaton_new(4, 3, targets, NULL);
    expect_length((struct task){automaton, DROP, 0x3, NONE}, SYNCHRO_NO_WORD);
    expect_length((struct task){automaton, DROP, 0, NONE}, 2);
    synchro_automaton_free(automaton);
}

/* Letter 1 ends at once in state 3, where nothing is defined: no answer has 2 letters. The other
 * answer has 3, and a search of the last level alone would call it the shortest. */
Test(variant, an_answer_may_have_no_extension) {
    const int32_t targets[] = {4, 3, 5, 3, -1, -1, -1, -1, 6, -1, 7, -1, 2, -1, 2, -1};
    synchro_automaton *automaton = synchro_automaton_new(8, 2, targets, NULL);
    expect_length((struct task){automaton, CAREFUL, 0x03, NONE}, 1);
    expect_length((struct task){automaton, CAREFUL, 0x03, 2}, 3);
    synchro_automaton_free(automaton);
}

/* Cycles of prime lengths turn together, and letter 1 is defined only on the last state of each. */
Test(variant, words_can_pass_the_cubic_bound) {
    static const int32_t primes[] = {2, 3, 5, 7, 11, 13, 17};
    enum { STATES = 58, PRODUCT = 510510 };
    int32_t targets[STATES][2], first = 0;
    for (size_t i = 0; i < COUNT_OF(primes); first += primes[i++]) {
        for (int32_t j = 0; j < primes[i]; j++) {
            targets[first + j][0] = first + (j + 1) % primes[i];
            targets[first + j][1] = j == primes[i] - 1 ? 0 : SYNCHRO_UNDEFINED;
        }
    }
    synchro_automaton *automaton = synchro_automaton_new(STATES, 2, targets[0], NULL);
    synchro_result *result = solve_with(automaton, OPTIONS("from", "0 2 5 10 17 28 41"));
    cr_expect_eq(result->status, SYNCHRO_OPTIMAL);
    cr_expect_eq(result->upper, PRODUCT);
    cr_expect_gt(result->upper, (STATES * STATES * STATES - STATES) / 6);
    synchro_result_free(result);
    synchro_automaton_free(automaton);
}

Test(variant, a_huge_alphabet_of_few_kinds_is_merged_and_mapped_back) {
    enum { LETTERS = 100000, TURN = 70001, MERGE = 90002 };
    synchro_automaton *automaton = automaton_alloc(5, LETTERS, NULL);
    for (int32_t q = 0; q < 5; q++)
        for (int32_t a = 0; a < LETTERS; a++)
            automaton->next[q * LETTERS + a] = a >= MERGE ? q % 4 : a >= TURN ? (q + 1) % 5 : q;
    synchro_result *result = solve_with(automaton, OPTIONS("memory", "8M"));
    cr_assert(result->status == SYNCHRO_OPTIMAL && result->upper == 16);
    for (int i = 0; i < 16; i++)
        cr_expect_eq(result->word[i], i % 5 ? TURN : MERGE);
    synchro_result_free(result);
    synchro_automaton_free(automaton);
}
