#include "base/util.h"
#include "support/oracle.h"

#include <criterion/criterion.h>

static uint64_t threshold_of(const char *family, uint32_t n) {
    synchro_automaton *automaton = synchro_automaton_generate(family, n, 0, 0, 0, NULL);
    uint64_t threshold = oracle_threshold(&(struct question){.automaton = automaton}, NULL);
    synchro_automaton_free(automaton);
    return threshold;
}

Test(generate, series_have_their_published_thresholds) {
    for (uint32_t n = 5; n <= 11; n += 2) {
        cr_expect_eq(threshold_of("cerny", n), (n - 1) * (n - 1));
        cr_expect_eq(threshold_of("slowly-sink", n), n * (n - 1) / 2);
        cr_expect_eq(threshold_of("wielandt", n), n * n - 3 * n + 3);
        cr_expect_eq(threshold_of("slow-d1", n), n * n - 3 * n + 4);
        cr_expect_eq(threshold_of("slow-d2", n), n * n - 3 * n + 2);
        cr_expect_eq(threshold_of("slow-e", n), n * n - 3 * n + 2);
        cr_expect_eq(threshold_of("slow-h", n), n * n - 4 * n + 6);
        cr_expect_eq(threshold_of("slow-f", n), n * n - 3 * n + 3);
        cr_expect_eq(threshold_of("slow-b", n), n * n - 3 * n + 2);
    }
}

Test(generate, refuses_what_a_family_cannot_be) {
    synchro_error error;
    cr_expect_null(synchro_automaton_generate("cerny", 5, 3, 0, 0, &error));
    cr_expect_str_eq(error.message, "cerny with 5 states has 2 letters");
    cr_expect_null(synchro_automaton_generate("slow-h", 3, 0, 0, 0, NULL));
    cr_expect_null(synchro_automaton_generate("random", SYNCHRO_MAX_STATES + 1, 2, 0, 0, NULL));
    cr_expect_null(synchro_automaton_generate("other", 5, 2, 0, 0, NULL));
}

/* Letters 0 and 1 are opposite moves, and so are 2 and 3. */
static bool moves_can_be_undone(const synchro_automaton *automaton) {
    for (uint32_t q = 0; q < automaton->states; q++) {
        for (uint32_t letter = 0; letter < automaton->letters; letter++) {
            uint32_t target = automaton_next(automaton, q, letter);
            if (target != q && automaton_next(automaton, target, letter ^ 1) != q)
                return false;
        }
    }
    return true;
}

/* A robot can be located exactly if its floor is connected. */
Test(generate, a_robot_can_be_located_in_every_room_and_cave) {
    const char *names[] = {"room", "cave"};
    for (uint32_t seed = 0; seed < 60; seed++) {
        uint32_t n = 1 + seed / 2;
        synchro_automaton *grid = synchro_automaton_generate(names[seed % 2], n, 0, seed, 0, NULL);
        cr_assert(grid->states == n && grid->letters == 4);
        cr_expect(moves_can_be_undone(grid));
        cr_expect_neq(oracle_threshold(&(struct question){.automaton = grid}, NULL),
                      SYNCHRO_NO_WORD);
        synchro_automaton_free(grid);
    }
}

Test(generate, a_ring_turns_and_moves_states_by_at_most_two) {
    enum { STATES = 50 };
    synchro_automaton *ring = synchro_automaton_generate("ring", STATES, 3, 1, 0, NULL);
    unsigned moves_seen = 0;
    for (uint32_t q = 0; q < STATES; q++) {
        cr_expect_eq(automaton_next(ring, q, 0), (q + 1) % STATES);
        uint32_t move = (automaton_next(ring, q, 2) + STATES + 2 - q) % STATES;
        cr_assert_leq(move, 4);
        moves_seen |= 1U << move;
    }
    cr_expect_eq(moves_seen, 0x1f);
    synchro_automaton_free(ring);
}

static uint64_t digest_of(const char *family) {
    synchro_automaton *automaton = synchro_automaton_generate(family, 108, 0, 7, 3, NULL);
    uint64_t digest = 0;
    for (uint32_t i = 0; i < automaton->states * automaton->letters; i++)
        digest = mix64(digest + (uint64_t)automaton->next[i]);
    synchro_automaton_free(automaton);
    return digest;
}

Test(generate, a_seed_keeps_its_room_cave_and_ring) {
    cr_expect_eq(digest_of("room"), 0x451a1f12cafc140cU);
    cr_expect_eq(digest_of("cave"), 0xedc0bffb36e518abU);
    cr_expect_eq(digest_of("ring"), 0x96f198dcbe727e84U);
}
