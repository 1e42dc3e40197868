/* The census against a plain enumeration, which shares nothing with it, and the oracle. */
#include "base/util.h"
#include "census/size.h"
#include "support/oracle.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum { MOST_STATES = 9, MOST_LETTERS = 8 };

struct counts {
    uint64_t automata, thresholds[MOST_THRESHOLD + 1];
    uint64_t digest; /* of the set of synchronizing automata, where that is wanted */
};

static uint64_t oracle(const synchro_automaton *automaton) {
    return oracle_threshold(&(struct question){.automaton = automaton}, NULL);
}

static bool is_strongly_connected(const synchro_automaton *automaton) {
    uint32_t n = synchro_automaton_states(automaton);
    uint32_t reached[MOST_STATES] = {0};
    for (uint32_t q = 0; q < n; q++)
        for (uint32_t letter = 0; letter < synchro_automaton_letters(automaton); letter++)
            reached[q] |= 1U << q | 1U << synchro_automaton_target(automaton, q, letter);
    for (uint32_t via = 0; via < n; via++)
        for (uint32_t q = 0; q < n; q++)
            if (reached[q] >> via & 1)
                reached[q] |= reached[via];
    for (uint32_t q = 0; q < n; q++)
        if (reached[q] != (1U << n) - 1)
            return false;
    return true;
}

/* Maps are numbers in base n here. */
struct plain {
    uint32_t n, k, maps, renamings;
    uint32_t *renamed; /* by renaming, and then by map */
    uint32_t letters[MOST_LETTERS];
    struct counts all, connected;
};

static uint32_t power(uint32_t base, uint32_t exponent) {
    return exponent ? base * power(base, exponent - 1) : 1;
}

static uint32_t digit(const struct plain *plain, uint32_t map, uint32_t q) {
    return map / power(plain->n, q) % plain->n;
}

static void list_renamings(struct plain *plain) {
    uint32_t n = plain->n;
    for (uint32_t renaming = 0; renaming < plain->maps; renaming++) {
        uint32_t hit = 0;
        for (uint32_t q = 0; q < n; q++)
            hit |= 1U << digit(plain, renaming, q);
        if (hit != (1U << n) - 1)
            continue;
        uint32_t *row = &plain->renamed[(size_t)plain->renamings++ * plain->maps];
        for (uint32_t map = 0; map < plain->maps; map++)
            for (uint32_t q = 0; q < n; q++)
                row[map] += digit(plain, renaming, digit(plain, map, q)) *
                            power(n, digit(plain, renaming, q));
    }
}

/* The first `count` letters, renamed and sorted, as one number. */
static uint64_t code_of(const struct plain *plain, uint32_t renaming, uint32_t count) {
    uint32_t sorted[MOST_LETTERS];
    for (uint32_t i = 0; i < count; i++) {
        uint32_t map = plain->renamed[(size_t)renaming * plain->maps + plain->letters[i]];
        uint32_t place = i;
        for (; place && sorted[place - 1] > map; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = map;
    }
    uint64_t code = 0;
    for (uint32_t i = 0; i < count; i++)
        code = code * plain->maps + sorted[i];
    return code;
}

static void note(struct counts *counts, uint64_t threshold, uint64_t code) {
    counts->automata++;
    if (threshold == SYNCHRO_NO_WORD)
        return;
    counts->thresholds[threshold]++;
    counts->digest += mix64(code + 1) * (threshold + 1);
}

static void enumerate(struct plain *plain, uint32_t count, uint64_t code) {
    for (uint32_t renaming = 0; renaming < plain->renamings; renaming++)
        if (code_of(plain, renaming, count) < code)
            return;
    if (count < plain->k) {
        for (uint32_t map = count ? plain->letters[count - 1] : 0; map < plain->maps; map++) {
            plain->letters[count] = map;
            enumerate(plain, count + 1, code * plain->maps + map);
        }
        return;
    }
    int32_t targets[MOST_STATES * MOST_LETTERS] = {0};
    for (uint32_t i = 0; i < plain->n * plain->k; i++)
        targets[i] = (int32_t)digit(plain, plain->letters[i % plain->k], i / plain->k);
    synchro_automaton *automaton = synchro_automaton_new(plain->n, plain->k, targets, NULL);
    uint64_t threshold = oracle(automaton);
    note(&plain->all, threshold, code);
    if (is_strongly_connected(automaton))
        note(&plain->connected, threshold, code);
    synchro_automaton_free(automaton);
}

struct listing {
    struct plain *plain; /* gives the digest; without it, the oracle checks each automaton */
    struct counts all, connected;
    uint64_t wrong;
};

static uint64_t least_code(struct plain *plain, const synchro_automaton *automaton) {
    for (uint32_t letter = 0; letter < plain->k; letter++) {
        plain->letters[letter] = 0;
        for (uint32_t q = 0; q < plain->n; q++)
            plain->letters[letter] +=
                (uint32_t)synchro_automaton_target(automaton, q, letter) * power(plain->n, q);
    }
    uint64_t least = UINT64_MAX;
    for (uint32_t renaming = 0; renaming < plain->renamings; renaming++) {
        uint64_t code = code_of(plain, renaming, plain->k);
        least = MIN(least, code);
    }
    return least;
}

static int visit(const synchro_automaton *automaton, uint64_t threshold, void *user) {
    struct listing *listing = user;
    uint64_t code = 0;
    if (listing->plain)
        code = least_code(listing->plain, automaton);
    else
        listing->wrong += oracle(automaton) != threshold;
    note(&listing->all, threshold, code);
    if (is_strongly_connected(automaton))
        note(&listing->connected, threshold, code);
    return 0;
}

/* `options` holds names and values in turn, and ends with NULL. */
static struct counts take(uint32_t n, uint32_t k, const char *const *options,
                          struct listing *listing) {
    synchro_error error = {0};
    synchro_census *census = synchro_census_new(n, k, &error);
    cr_assert_not_null(census, "%s", error.message);
    for (; *options; options += 2)
        cr_assert_eq(synchro_census_set(census, options[0], options[1], NULL), SYNCHRO_OK);
    if (listing)
        synchro_census_on_automaton(census, visit, listing);
    synchro_census_result *result = synchro_census_run(census, &error);
    cr_assert_not_null(result, "%s", error.message);
    cr_assert_null(result->limit);
    struct counts counts = {.automata = result->automata};
    memcpy(counts.thresholds, result->thresholds, result->threshold_count * sizeof(uint64_t));
    synchro_census_result_free(result);
    synchro_census_free(census);
    return counts;
}

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool same_thresholds(const struct counts *a, const struct counts *b, unsigned least) {
    return memcmp(a->thresholds + least, b->thresholds + least,
                  (MOST_THRESHOLD + 1 - least) * sizeof(uint64_t)) == 0;
}

static void check_size(uint32_t n, uint32_t k) {
    struct plain plain = {.n = n, .k = k, .maps = power(n, n)};
    plain.renamed = calloc((size_t)plain.maps * 120, sizeof *plain.renamed);
    list_renamings(&plain);
    enumerate(&plain, 0, 0);
    cr_expect_eq(size_count(n, k), plain.all.automata);

    struct listing listing = {.plain = &plain};
    struct counts all = take(n, k, OPTIONS("min-length", "0"), &listing);
    cr_expect_eq(all.automata, plain.all.automata, "n = %u, k = %u", n, k);
    cr_expect(same_thresholds(&all, &plain.all, 0), "n = %u, k = %u", n, k);
    cr_expect_eq(listing.all.digest, plain.all.digest, "n = %u, k = %u", n, k);

    struct counts connected = take(n, k, OPTIONS("strongly-connected", "true"), NULL);
    cr_expect_eq(connected.automata, plain.connected.automata, "n = %u, k = %u", n, k);
    cr_expect(same_thresholds(&connected, &plain.connected, 0), "n = %u, k = %u", n, k);
    free(plain.renamed);
}

Test(census, lists_the_classes_that_brute_force_finds) {
    static const uint32_t most_letters[] = {[1] = 3, [2] = 8, [3] = 5, [4] = 3, [5] = 2};
    for (uint32_t n = 1; n <= 5; n++)
        for (uint32_t k = 1; k <= most_letters[n]; k++)
            check_size(n, k);
}

static uint64_t synchronizing(const struct counts *counts) {
    uint64_t sum = 0;
    for (unsigned threshold = 0; threshold <= MOST_THRESHOLD; threshold++)
        sum += counts->thresholds[threshold];
    return sum;
}

Test(census, every_instruction_set_gives_the_published_counts) {
    struct counts plain = take(6, 2, OPTIONS("tune", "simd.level=0"), NULL);
    cr_expect_eq(plain.automata, 1540696);
    cr_expect_eq(synchronizing(&plain), 1318699);
    cr_expect_eq(plain.thresholds[25], 2); /* Černý's and Kari's */
    struct counts avx2 = take(6, 2, OPTIONS("tune", "simd.level=1"), NULL);
    struct counts widest = take(6, 2, OPTIONS("tune", "simd.level=2"), NULL);
    cr_expect(same_thresholds(&plain, &avx2, 0));
    cr_expect(same_thresholds(&plain, &widest, 0));
}

Test(census, meets_as_many_automata_as_burnside_counts) {
    cr_expect_eq(size_count(7, 2), 68343112);
    cr_expect_eq(size_count(8, 2), 3540691525);
    cr_expect_eq(size_count(12, 1), 57903);
    static const uint32_t sizes[][2] = {{1, 63}, {2, 20}, {3, 6}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct counts counts = take(sizes[i][0], sizes[i][1], OPTIONS("threads", "2"), NULL);
        cr_expect_eq(counts.automata, size_count(sizes[i][0], sizes[i][1]));
    }
}

/* Only above five states does a batch hold some blocks still. */
Test(census, shards_of_larger_sizes_agree_with_the_oracle) {
    static const struct {
        uint32_t n, k;
        const char *shard;
    } cases[] = {{6, 2, "3/40"},    {7, 2, "7/2000"}, {7, 2, "12/500"},
                 {8, 2, "2/99999"}, {5, 3, "5/2000"}, {9, 1, "0/1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint32_t n = cases[i].n;
        uint32_t k = cases[i].k;
        struct listing listing = {0};
        struct counts all =
            take(n, k, OPTIONS("shard", cases[i].shard, "min-length", "0"), &listing);
        cr_expect_gt(listing.all.automata, 0, "case %zu", i);
        cr_expect_eq(listing.wrong, 0, "case %zu", i);
        cr_expect(same_thresholds(&all, &listing.all, 0), "case %zu", i);
        struct counts connected =
            take(n, k, OPTIONS("shard", cases[i].shard, "strongly-connected", NULL), NULL);
        cr_expect(same_thresholds(&connected, &listing.connected, 0), "case %zu", i);
    }
}

Test(census, pruning_keeps_every_slow_automaton) {
    static const uint32_t sizes[][3] = {{3, 4, 1}, {4, 3, 1}, {5, 2, 1}, {6, 2, 6}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        uint32_t n = sizes[i][0];
        struct counts all = take(n, sizes[i][1], OPTIONS("threads", "1"), NULL);
        for (unsigned least = 1; least <= (n - 1) * (n - 1) + 1; least += sizes[i][2]) {
            char text[16];
            snprintf(text, sizeof text, "%u", least);
            struct counts slow =
                take(n, sizes[i][1], OPTIONS("min-length", text, "slow-only", "true"), NULL);
            cr_expect(same_thresholds(&slow, &all, least), "n = %u from %u", n, least);
            cr_expect_eq(slow.automata, synchronizing(&slow));
        }
    }
}

static int refuse_automaton(const synchro_automaton *automaton, uint64_t threshold, void *calls) {
    (void)automaton;
    (void)threshold;
    return ++*(int *)calls;
}

Test(census, a_list_that_was_cut_short_is_no_whole_result) {
    synchro_census *census = synchro_census_new(5, 1, NULL);
    int calls = 0;
    synchro_census_set(census, "min-length", "0", NULL);
    synchro_census_on_automaton(census, refuse_automaton, &calls);
    synchro_census_result *result = synchro_census_run(census, NULL);
    cr_expect_str_eq(result->limit, "cancelled");
    cr_expect_eq(calls, 1);
    synchro_census_result_free(result);
    synchro_census_free(census);
}

Test(census, json_keeps_every_digit_of_a_count) {
    synchro_census *census = synchro_census_new(2, 2, NULL);
    synchro_census_result *result = synchro_census_run(census, NULL);
    result->automata = (UINT64_C(1) << 53) + 1;
    char *json = synchro_census_result_json(result);
    cr_expect_not_null(strstr(json, "\"automata\":9007199254740993,"));
    free(json);
    synchro_census_result_free(result);
    synchro_census_free(census);
}
