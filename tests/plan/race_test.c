#include "automaton/automaton.h"
#include "base/util.h"
#include "plan/solving.h"
#include "search/turn.h"

#include <math.h>

/* Feeds a turn the work `length^degree * base^length` until it gives way or reaches the
 * last length. Returns the length reached. */
static unsigned feed(struct turn *turn, double degree, double base, unsigned last, uint64_t upper) {
    for (unsigned length = 1; length <= last; length++) {
        struct milestone next = {length, pow(length, degree) * pow(base, length)};
        if (!turn_allows_step(turn, next, next.work, upper))
            return length - 1;
    }
    return last;
}

Test(turn, forecasts_polynomial_and_exponential_growth) {
    struct turn cubic = {.rival = INFINITY, .flatness = 1.0 / 16};
    feed(&cubic, 3, 1, 100, 1001);
    cr_expect(turn_is_flat(&cubic));
    cr_expect_float_eq(turn_forecast(&cubic, 1001) / 1e9, 1, 1e-6);

    struct turn doubling = {.rival = INFINITY, .flatness = 1.0 / 16};
    feed(&doubling, 0, 2, 10, 31);
    cr_expect(!turn_is_flat(&doubling));
    cr_expect_float_eq(turn_forecast(&doubling, 31) / exp2(30), 1, 1e-6);
}

Test(turn, gives_way_only_after_its_free_work_and_to_a_cheaper_rival) {
    struct turn losing = {.free_work = 1000, .rival = 1e6};
    cr_expect_eq(feed(&losing, 0, 2, 30, 31), 9);
    struct turn winning = {.free_work = 1000, .rival = 2e9};
    cr_expect_eq(feed(&winning, 0, 2, 30, 31), 30);
    cr_expect_eq(feed(NULL, 0, 2, 30, 31), 30);
}

static void expect_choice(const char *family, uint32_t states, const char *engine) {
    synchro_automaton *automaton = synchro_automaton_generate(family, states, 0, 1, 0, NULL);
    synchro_result *result = solve_with(automaton, OPTIONS("threads", "1"));
    cr_expect_eq(result->status, SYNCHRO_OPTIMAL);
    cr_expect_str_eq(result->engine, engine, "%s: %s", family, result->engine);
    synchro_result_free(result);
    synchro_automaton_free(automaton);
}

Test(race, each_kind_of_automaton_gets_its_engine) {
    expect_choice("random", 10, "subsets");
    expect_choice("random", 60, "short-words");
    expect_choice("random", 250, "layered");
    expect_choice("cerny", 28, "history");
    expect_choice("cerny", 80, "history");
    expect_choice("slowly-sink", 18, "subsets");
    expect_choice("cave", 80, "tuples");
}

Test(race, very_many_states_go_to_layered) {
    synchro_automaton *automaton =
        synchro_automaton_generate("prefix-decoder", 3000, 0, 1, 0, NULL);
    synchro_result *result = solve_with(automaton, OPTIONS("threads", "1"));
    cr_expect_str_eq(result->engine, "layered");
    cr_expect(!ran_stage(result, "history"));
    synchro_result_free(result);
    synchro_automaton_free(automaton);
}

/* Tiny turns, and dear plans for layered, make every engine give way. */
Test(race, turns_lose_no_word) {
    static const struct {
        const char *family;
        uint32_t states;
    } kinds[] = {{"random", 50},
                 {"one-permutation", 28},
                 {"ring", 30},
                 {"almost-permutation", 15},
                 {"one-permutation", 36},
                 {"cave", 40},
                 {"ring", 40},
                 {"slowly-sink", 13}};
    synchro_solver *racing = solver_with(
        OPTIONS("tune", "short-words.size=0", "tune", "auto.least-turn=100", "tune",
                "auto.loyalty=1.1", "tune", "history.probe-work=0", "tune", "history.probe-share=2",
                "tune", "layered.relaxed-steps=1", "tune", "layered.core-cost=1e6"));
    synchro_solver *plain = solver_with(OPTIONS("engine", "history"));
    static const char *const engines[] = {"history", "subsets", "tuples", "layered"};
    unsigned gave_way[COUNT_OF(engines)] = {0};
    for (uint64_t seed = 0; seed < 10 * COUNT_OF(kinds); seed++) {
        size_t kind = seed % COUNT_OF(kinds);
        synchro_automaton *automaton =
            synchro_automaton_generate(kinds[kind].family, kinds[kind].states, 0, seed, 0, NULL);
        synchro_result *raced = solve_by(racing, automaton);
        synchro_result *known = solve_by(plain, automaton);
        if (raced->lower != known->lower || raced->upper != known->upper)
            cr_assert_fail("seed %lu", (unsigned long)seed);
        for (size_t i = 0; i < COUNT_OF(engines); i++)
            gave_way[i] += ran_stage(raced, engines[i]) && strcmp(raced->engine, engines[i]) != 0;
        synchro_result_free(raced);
        synchro_result_free(known);
        synchro_automaton_free(automaton);
    }
    for (size_t i = 0; i < COUNT_OF(engines); i++)
        cr_expect_gt(gave_way[i], 0, "%s", engines[i]);
    synchro_solver_free(racing);
    synchro_solver_free(plain);
}

/* The Černý family of Cambie, de Bondt and Don: letter 0 is undefined on `gap` states. */
static synchro_automaton *partial_cerny(uint32_t states, uint32_t gap) {
    synchro_automaton *automaton = synchro_automaton_generate("cerny", states, 0, 0, 0, NULL);
    for (size_t q = states - 1 - gap; q < states - 1; q++) {
        automaton->next[2 * q] = SYNCHRO_UNDEFINED;
        automaton->next[2 * q + 1] = (int32_t)q + 1;
    }
    return automaton;
}

static int stop_at_a_word(const synchro_progress *progress, void *user) {
    (void)user;
    return progress->upper != SYNCHRO_NO_WORD;
}

Test(race, partial_cerny_automata_get_a_word_before_the_search) {
    for (uint32_t gap = 1; gap < 30; gap += 4) {
        synchro_automaton *automaton = partial_cerny(40, gap);
        synchro_solver *solver = solver_with(NULL);
        synchro_solver_on_progress(solver, stop_at_a_word, NULL);
        synchro_result *result = solve_by(solver, automaton);
        cr_expect(result->word && ran_stage(result, "best-first"), "gap %u", gap);
        synchro_result_free(result);
        synchro_solver_free(solver);
        synchro_automaton_free(automaton);
    }
}

Test(race, the_adaptive_beam_ends_where_no_exact_search_could) {
    synchro_automaton *automaton = synchro_automaton_generate("random", 1400, 2, 1, 0, NULL);
    synchro_result *greedy = solve_with(automaton, OPTIONS("heuristic", "eppstein"));
    synchro_result *result =
        solve_with(automaton, OPTIONS("heuristic", "beam", "beam-size", "adaptive", "tune",
                                      "beam.most-work=5e7"));
    cr_expect(!result->limit && result->upper < greedy->upper);
    synchro_result_free(greedy);
    synchro_result_free(result);
    synchro_automaton_free(automaton);
}
