/* Covers, carrying, sifting and refinement, against the images listed one at a time. */
#include "base/util.h"
#include "cores/carry.h"
#include "cores/coverer.h"
#include "cores/sieve.h"

#include <criterion/criterion.h>
#include <string.h>

enum { MOST_WORDS = 10, LEVELS = 3 };

struct scene {
    struct budget budget;
    struct table table;
    struct set_list sets;
    struct sliced_list base;
};

/* Sets that share most of their states, and some that are nearly empty. */
static void open_scene(struct scene *s, uint32_t states, uint32_t letters, size_t count,
                       uint64_t *random) {
    budget_init(&s->budget, (size_t)1 << 30);
    synchro_automaton *automaton =
        synchro_automaton_generate("random", states, letters, *random, 0, NULL);
    cr_assert(table_init(&s->table, automaton, NULL, states, &s->budget));
    synchro_automaton_free(automaton);
    s->sets = (struct set_list){.limbs = s->table.limbs};
    for (size_t i = 0; i < count; i++) {
        uint64_t *set = list_push(&s->sets, &s->budget);
        for (uint32_t j = 0; j < (i % 97 == 96 ? 1 : 30); j++)
            set_add(set, states - 1 - random_below(random, 40) * states / 40);
    }
    cr_assert(sliced_init(&s->base, &s->sets, NULL, states, &s->budget));
}

static void close_scene(struct scene *s) {
    sliced_free(&s->base, &s->budget);
    list_free(&s->sets, &s->budget);
    table_free(&s->table, &s->budget);
    cr_expect_eq(s->budget.used, 0);
}

static const struct simd *simd_at(int level) {
    struct tuning tuning = {0};
    tuning_set(&tuning, simd_tunables, level);
    return simd_select(&tuning);
}

static void image_of(const struct scene *s, size_t index, uint64_t word_id, uint32_t depth,
                     uint64_t *set) {
    uint64_t image[MOST_WORDS], unit = word_count(s->table.letters, depth);
    memcpy(set, list_at(&s->sets, index), s->table.limbs * sizeof *set);
    for (uint32_t i = 0; i < depth; i++) {
        unit /= s->table.letters;
        table_image(&s->table, set, (uint32_t)(word_id / unit % s->table.letters), image);
        memcpy(set, image, s->table.limbs * sizeof *set);
    }
}

static struct core_list cover_all(struct scene *s, const struct cover_rule *rule, int level,
                                  size_t copies) {
    uint64_t words = word_count(s->table.letters, rule->depth);
    struct core_list cores = {.guards_each = guards_for(rule->core_size)};
    struct coverer coverer;
    cr_assert(coverer_open(&coverer, rule, simd_at(level), &s->budget) &&
              core_list_resize(&cores, &s->budget, copies * words * s->base.count));
    for (uint64_t word_id = 0; word_id < words;)
        word_id = coverer_run(&coverer, word_id, &cores);
    coverer_close(&coverer, &s->budget);
    return cores;
}

/* Returns how many images needed a core. */
static size_t expect_covered(const struct scene *s, const struct core_list *cores, uint32_t depth) {
    size_t needed = 0;
    for (uint64_t word_id = 0; word_id < word_count(s->table.letters, depth); word_id++) {
        size_t first = 0;
        while (first < cores->count && cores->word_ids[first] != word_id)
            first++;
        for (size_t i = 0; i < s->sets.count; i++) {
            uint64_t set[MOST_WORDS];
            image_of(s, i, word_id, depth, set);
            if (s->table.doomed < s->table.states && set_has(set, s->table.doomed))
                continue;
            size_t core = first;
            while (core < cores->count &&
                   (cores->word_ids[core] != word_id || !core_within(cores, core, set)))
                core++;
            if (core == cores->count)
                cr_assert_fail("n=%u: set %zu has no core of word %d", s->table.states, i,
                               (int)word_id);
            needed++;
        }
    }
    return needed;
}

Test(cover, every_image_holds_a_core_of_its_word_on_every_instruction_set) {
    static const size_t counts[] = {1, 63, 64, 65, 512, 700, 2100};
    static const uint32_t sizes[] = {40, 64, 65, 200, 600};
    size_t images = 0, made = 0;
    for (uint64_t seed = 0; seed < 35; seed++) {
        uint64_t random = seed;
        struct scene s;
        open_scene(&s, sizes[seed % 5], 2 + seed % 2, counts[seed % 7], &random);
        uint32_t carried = seed % 3 == 1, endings = carried ? s.table.letters : 1;
        struct cover_rule rule = {&s.table, &s.base, seed % 3, 1 + random_below(&random, 13)};
        struct core_list cores = cover_all(&s, &rule, 0, endings);
        for (int level = 1; level < LEVELS; level++) {
            struct core_list other = cover_all(&s, &rule, level, 1);
            cr_assert(other.count == cores.count &&
                      !memcmp(other.guards, cores.guards,
                              cores.count * cores.guards_each * sizeof *cores.guards));
            core_list_free(&other, &s.budget);
        }
        for (uint32_t ending = endings; ending--;) {
            struct carry carry;
            carry_init(&carry, &s.table, carried, ending);
            for (size_t i = 0; i < cores.count; i++)
                carry_core(&carry, &cores, i, &cores, ending * cores.count + i);
        }
        cores.count *= endings;
        images += expect_covered(&s, &cores, rule.depth + carried);
        made += cores.count;
        core_list_free(&cores, &s.budget);
        close_scene(&s);
    }
    cr_expect_lt(8 * made, images);
}

static double guess_cores(struct scene *s, const struct cover_rule *rule, struct core_list *spare,
                          uint64_t *random) {
    enum { PROBES = 200 };
    struct coverer coverer;
    double sum = 0;
    cr_assert(coverer_open(&coverer, rule, simd_at(0), &s->budget));
    for (int i = 0; i < PROBES; i++) {
        spare->count = 0;
        double weight = coverer_probe(&coverer, random, spare);
        sum += weight * (double)spare->count;
    }
    coverer_close(&coverer, &s->budget);
    return sum / PROBES;
}

Test(cover, words_that_doom_every_set_are_skipped_and_no_others) {
    size_t skipped = 0, needed = 0;
    double made = 0, guessed = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        uint64_t random = seed;
        struct scene s;
        open_scene(&s, 200, 2, 1 + seed * 5, &random);
        s.table.doomed = 0;
        for (size_t i = 0; i < 400; i++)
            s.table.maps[i] = i % 200 && random_below(&random, 40) ? s.table.maps[i] : 0;
        struct cover_rule rule = {&s.table, &s.base, 6, 5};
        struct core_list cores = cover_all(&s, &rule, (int)(seed % LEVELS), 1);
        needed += expect_covered(&s, &cores, rule.depth);
        size_t live = 0;
        for (size_t i = 0; i < cores.count; i++)
            live += !i || cores.word_ids[i] != cores.word_ids[i - 1];
        skipped += 64 - live;
        made += (double)cores.count;
        guessed += guess_cores(&s, &rule, &cores, &random);
        core_list_free(&cores, &s.budget);
        close_scene(&s);
    }
    cr_expect(skipped > 100 && needed > 100, "%zu words skipped, %zu images", skipped, needed);
    cr_expect_float_eq(guessed / made, 1, 0.1);
}

/* The largest base takes two rounds of blocks, and a depth of 7 or 13 several shortcuts. */
Test(cover, refinement_finds_the_first_image_inside_a_set) {
    static const size_t counts[] = {1, 64, 90, 513, 2048, 33000};
    static const uint32_t depths[] = {0, 1, 6, 7, 13};
    unsigned hits = 0, misses = 0;
    for (uint64_t seed = 0; seed < 18; seed++) {
        uint64_t random = seed;
        struct scene s;
        size_t count = counts[seed / LEVELS];
        open_scene(&s, 70 + 25 * (uint32_t)(17 - seed), 2, count, &random);
        for (size_t i = 96; i < count; i += 97)
            memcpy(list_at(&s.sets, i), list_at(&s.sets, 0), s.table.limbs * sizeof(uint64_t));
        sliced_free(&s.base, &s.budget);
        struct cores cores = {
            .table = &s.table, .base = &s.base, .depth = count > 5000 ? 1 : depths[seed % 5]};
        cr_assert(sliced_init(&s.base, &s.sets, NULL, s.table.states, &s.budget) &&
                  cores_compose(&cores, &s.budget));
        for (size_t trial = 0; trial < 4; trial++) {
            uint32_t word_id = random_below(&random, 1U << cores.depth);
            uint64_t set[MOST_WORDS], image[MOST_WORDS], expected = NO_POSITION;
            image_of(&s, trial ? random_below(&random, (uint32_t)count) : count - 1, word_id,
                     cores.depth, set);
            for (uint32_t w = 0; trial % 2 && w < s.table.limbs; w++)
                set[w] &= set[w] - 1;
            for (size_t i = 0; i < count && expected == NO_POSITION; i++) {
                image_of(&s, i, word_id, cores.depth, image);
                expected =
                    set_within(image, set, s.table.limbs) ? word_id * count + i : NO_POSITION;
            }
            cr_assert_eq(core_simd_of(simd_at((int)(seed % LEVELS)))->refine(&cores, word_id, set),
                         expected);
            *(expected == NO_POSITION ? &misses : &hits) += 1;
        }
        cores_free(&cores, &s.budget);
        close_scene(&s);
    }
    cr_expect(hits >= 36 && misses >= 18, "%u hits, %u misses", hits, misses);
}

static bool holds_an_image(const struct scene *s, uint32_t word_id, uint32_t depth,
                           const uint64_t *set) {
    uint64_t before[2][MOST_WORDS];
    for (uint32_t i = 0; i < depth; set = before[i++ % 2], word_id /= s->table.letters)
        table_preimage(&s->table, set, word_id % s->table.letters, before[i % 2]);
    for (size_t i = 0; i < s->sets.count; i++)
        if (set_within(list_at(&s->sets, i), set, s->table.limbs))
            return true;
    return false;
}

/* Each lane has its own word, as long as the numbers of words allow. Every second set is an image,
 * under that word or under another. */
Test(cover, the_sieve_keeps_every_true_candidate_and_few_others) {
    static const uint32_t letters[] = {1, 2, 2, 3, 4, 5, 17}, depths[] = {9, 0, 30, 19, 5, 13, 3};
    static const size_t counts[] = {1, 65, 511, 512};
    size_t true_ones = 0, false_ones = 0, passed = 0;
    for (uint64_t seed = 0; seed < 42; seed++) {
        uint64_t random = seed;
        struct scene s;
        uint32_t base = seed == 2 || seed == 4 ? 9000 : 90; /* threads share the larger */
        open_scene(&s, 50 + 14 * (uint32_t)seed, letters[seed % 7], base, &random);
        const struct simd *simd = simd_at((int)(seed % LEVELS));
        struct cores cores = {.table = &s.table, .base = &s.base, .depth = depths[seed % 7]};
        struct pool *pool = pool_new(1 + seed % 3);
        cr_assert(sieve_make(&cores, seed % 2 ? 0.6 : 1, simd, pool, &s.budget));
        pool_free(pool);
        uint32_t count = (uint32_t)counts[seed % 4],
                 all = (uint32_t)word_count(s.table.letters, cores.depth);
        uint32_t picks[BLOCK_SETS], word_ids[BLOCK_SETS], kept[BLOCK_SETS + SPARE_PICKS];
        struct set_list sets = {.limbs = s.table.limbs};
        cr_assert(list_resize(&sets, &s.budget, count));
        for (uint32_t i = 0; i < count; i++) {
            picks[i] = count - 1 - i;
            word_ids[i] = random_below(&random, all);
            image_of(&s, random_below(&random, base),
                     i % 2 ? random_below(&random, all) : word_ids[i], cores.depth,
                     list_at(&sets, picks[i]));
        }
        void *scratch = budget_alloc(&s.budget, simd_scratch_bytes(s.table.limbs), 1);
        bool stays[BLOCK_SETS] = {0};
        for (size_t i =
                 core_simd_of(simd)->sift(&cores, &sets, picks, word_ids, count, kept, scratch);
             i--;) {
            cr_assert_lt(kept[i], count);
            stays[kept[i]] = true;
        }
        for (uint32_t i = 0; i < count; i++) {
            bool is_true = holds_an_image(&s, word_ids[i], cores.depth, list_at(&sets, picks[i]));
            if (is_true && !stays[i])
                cr_assert_fail("seed %d: candidate %u is lost", (int)seed, i);
            true_ones += is_true;
            false_ones += !is_true;
            passed += !is_true && stays[i];
        }
        budget_free(&s.budget, scratch);
        list_free(&sets, &s.budget);
        cores_free(&cores, &s.budget);
        close_scene(&s);
    }
    cr_expect(true_ones > 5000 && false_ones > 2000 && 10 * passed < false_ones,
              "%zu true, %zu of %zu false ones passed", true_ones, passed, false_ones);
}
