/* The table, the shelves, the beam and the audit, each on its own. */
#include "exact/tuples/audit.h"
#include "exact/tuples/beam.h"
#include "exact/tuples/rounds.h"
#include "support/oracle.h"
#include "tuples/automata.h"

#include <math.h>
#include <string.h>

/* An engine with its tables, that has not searched yet. */
struct opened {
    struct budget budget;
    struct tuning tuning;
    struct search search;
    struct tuples *engine;
};

static void open_on(struct opened *opened, struct question question) {
    *opened = (struct opened){0};
    budget_init(&opened->budget, (size_t)1 << 30);
    search_init(&opened->search, question, &opened->budget, pool_new(1));
    tuning_set(&opened->tuning, &tuples_tunables[TUPLES_AUDIT_PERIOD], 1);
    opened->search.tuning = &opened->tuning;
    REQUIRE(tuples_turn(&opened->engine, &opened->search, 0, NULL) == SYNCHRO_OK, 0);
}

static void close_opened(struct opened *opened) {
    tuples_close(opened->engine);
    REQUIRE(opened->budget.used == 0, 0);
    pool_free(opened->search.pool);
    search_destroy(&opened->search);
}

static uint64_t threshold_of_set(struct question question, const uint64_t *set) {
    bool start[MOST_STATES];
    for (uint32_t q = 0; q < question.automaton->states; q++)
        start[q] = set_has(set, q);
    question.start = start;
    return oracle_threshold(&question, NULL);
}

Test(tuple_parts, the_table_holds_the_thresholds_of_triples) {
    for (uint64_t seed = 0; seed < 90; seed++) {
        struct posed posed;
        struct opened opened;
        pose_some(&posed, seed, 20);
        open_on(&opened, posed.question);
        uint64_t random = seed;
        for (int i = 0; i < 20; i++) {
            uint32_t states[3];
            uint64_t set = 0;
            for (size_t j = 0; j < COUNT_OF(states); j++) {
                states[j] = random_below(&random, posed.automaton->states);
                set_add(&set, states[j]);
            }
            uint64_t threshold = threshold_of_set(posed.question, &set);
            uint32_t distance =
                triple_distance(&opened.engine->triples, states[0], states[1], states[2]);
            REQUIRE(distance == MIN(threshold, TRIPLE_FAR), seed);
        }
        close_opened(&opened);
        posed_free(&posed);
    }
}

/* Returns how many tuples of more than three states there are. */
static size_t check_shelves(const struct tuples *engine, uint64_t seed) {
    size_t large = 0;
    for (size_t bound = 0; bound < engine->shelf_count; bound++) {
        const struct shelf *shelf = &engine->shelves[bound];
        for (size_t bin = 0; bin < shelf->bins; bin++) {
            for (size_t place = 0; place < shelf->counts[bin]; place++) {
                uint64_t tuple = 0;
                bin_get(shelf_bin(shelf, bin, 1), place, 1, &tuple);
                REQUIRE(threshold_of_set(engine->search->question, &tuple) >= bound, seed);
                large += set_size(&tuple, 1) > 3;
            }
        }
    }
    return large;
}

Test(tuple_parts, no_word_beats_the_bound_of_a_learned_tuple) {
    size_t large = 0;
    for (uint64_t seed = 0; seed < 150 / TRIAL_THRIFT; seed++) {
        struct posed posed;
        struct opened opened;
        pose_some(&posed, seed, 16);
        open_on(&opened, posed.question);
        REQUIRE(tuples_turn(&opened.engine, &opened.search, 1e5, NULL) == SYNCHRO_OK, seed);
        large += check_shelves(opened.engine, seed);
        close_opened(&opened);
        posed_free(&posed);
    }
    cr_expect_gt(large, 20);
}

static void draw_set(uint64_t *set, uint32_t states, uint32_t draws, uint64_t *random) {
    memset(set, 0, set_limbs(states) * sizeof *set);
    for (uint32_t i = 0; i < draws; i++)
        set_add(set, random_below(random, states));
}

/* Nine limbs are more than any kernel is specialized for. */
static void compare_with_a_list(uint32_t states, uint32_t bin_tuples, int level) {
    enum { MOST_LIMBS = 9, TUPLES = 2500, TUPLE_STATES = 6, QUERIES = 100, BOUND = 7 };
    struct budget budget;
    budget_init(&budget, (size_t)1 << 30);
    struct tuning tuning = {0};
    tuning_set(&tuning, &simd_tunables[0], level);
    struct table table = {.states = states, .limbs = set_limbs(states)};
    uint32_t numbers[64 * MOST_LIMBS];
    uint64_t sets[(1 + BIN_TUPLES) * MOST_LIMBS];
    struct shelver shelver = {&table, &budget, bin_tuples, numbers, sets, 0};
    struct shelf shelf = {0};
    struct set_list list = {.limbs = table.limbs};
    uint64_t random = states;
    for (size_t i = 0; i < TUPLES; i++) {
        uint64_t *tuple = list_push(&list, &budget);
        draw_set(tuple, states, TUPLE_STATES, &random);
        REQUIRE(shelf_add(&shelf, &shelver, tuple), i);
    }
    size_t found = 0;
    for (size_t i = 0; i < QUERIES; i++) {
        uint64_t set[MOST_LIMBS];
        uint64_t tuples[MOST_WITNESSES * MOST_LIMBS];
        struct witnesses witnesses = {.tuples = tuples};
        draw_set(set, states, states * 3 / 10, &random);
        tuple_kernels_select(&tuning)->find(&shelf, &shelver, set, BOUND, &witnesses);
        REQUIRE((witnesses.count > 0) == list_has_subset(&list, set), i);
        for (size_t j = 0; j < witnesses.count; j++) {
            REQUIRE(set_within(tuples + j * table.limbs, set, table.limbs), i);
            REQUIRE(list_has_subset(&list, tuples + j * table.limbs), i);
        }
        found += witnesses.count > 0;
    }
    cr_expect(found > 0 && found < QUERIES);
    shelf_free(&shelf, &budget);
    list_free(&list, &budget);
}

Test(tuple_parts, a_shelf_finds_a_tuple_exactly_if_a_list_does) {
    const uint32_t sizes[] = {64, 100, 300, 570};
    for (int level = SIMD_PLAIN; level <= SIMD_AVX512; level++) {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            compare_with_a_list(sizes[i], 3, level);
            compare_with_a_list(sizes[i], BIN_TUPLES, level);
        }
    }
}

Test(tuple_parts, a_beam_that_keeps_everything_finds_a_shortest_word) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct posed posed;
        struct opened opened;
        pose_some(&posed, seed, 10);
        uint64_t threshold = oracle_threshold(&posed.question, NULL);
        if (threshold > 0 && threshold != SYNCHRO_NO_WORD) {
            open_on(&opened, posed.question);
            uint32_t most_letters = (uint32_t)(threshold + seed % 3);
            REQUIRE(tuples_beam_pass(opened.engine, 2048, most_letters, NULL) == SYNCHRO_OK, seed);
            REQUIRE(opened.search.upper == threshold, seed);
            close_opened(&opened);
        }
        posed_free(&posed);
    }
}

static void expect_caught(void (*spoil)(struct tuples *engine), const char *step) {
    synchro_automaton *room = synchro_automaton_generate("room", 60, 0, 1, 0, NULL);
    struct opened opened;
    open_on(&opened, (struct question){.automaton = room});
    cr_assert_eq(tuples_beam_pass(opened.engine, 1, 200, NULL), SYNCHRO_OK);
    search_raise_lower(&opened.search, 15);
    cr_assert(opened.search.word && rounds_begin(opened.engine, 15));
    spoil(opened.engine);
    synchro_code code = tuples_turn(&opened.engine, &opened.search, INFINITY, NULL);
    audit_withdraw(&opened.search, &code, NULL);
    cr_expect_eq(code, SYNCHRO_ERROR_INTERNAL);
    cr_expect_str_eq(opened.search.audit.cpu_failure, step);
    cr_expect_eq(opened.search.lower, 0);
    close_opened(&opened);
    synchro_automaton_free(room);
}

static void stretch_some_distances(struct tuples *engine) {
    for (size_t i = 0; i < triple_row(engine->table.states, 0); i += 100)
        engine->triples.distances[i]++;
    audit_triples(engine);
}

/* Any single state is a witness from here on. */
static void shelve_false_tuples(struct tuples *engine) {
    for (size_t bound = 0; bound < engine->shelf_count; bound++) {
        for (uint32_t q = 0; q < engine->table.states; q++) {
            uint64_t tuple = (uint64_t)1 << q;
            shelf_add(&engine->shelves[bound], &engine->walkers[0].shelver, &tuple);
        }
    }
}

static uint64_t images_with_a_stray_state(const struct table *table, const uint64_t *set,
                                          uint64_t *images) {
    uint64_t work = tuple_kernels_select(NULL)->images(table, set, images);
    set_add(images, 0);
    return work;
}

static void spoil_images(struct tuples *engine) {
    static struct tuple_kernels faulty;
    faulty = *engine->kernels;
    faulty.images = images_with_a_stray_state;
    engine->kernels = &faulty;
}

Test(tuple_parts, the_audit_catches_each_kind_of_fault) {
    expect_caught(stretch_some_distances, "the distances of triples");
    expect_caught(shelve_false_tuples, "the search for witnesses");
    expect_caught(spoil_images, "a learned tuple");
}
