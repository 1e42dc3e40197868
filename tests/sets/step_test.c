#include "base/util.h"
#include "sets/simd.h"

#include <criterion/criterion.h>
#include <string.h>

enum { MOST_WORDS = 10 };

struct bench {
    struct table table;
    void *scratch;
    size_t count;
    uint64_t sets[BLOCK_SETS * MOST_WORDS], plain[BLOCK_SETS * MOST_WORDS],
        out[BLOCK_SETS * MOST_WORDS];
};

static bool covers(enum step_kind kind, const uint64_t *kept, const uint64_t *set, uint32_t limbs) {
    return kind == MINIMAL_IMAGES ? set_within(kept, set, limbs) : set_within(set, kept, limbs);
}

/* The result is the extreme sets, each once, in their order. */
static bool is_antichain_of(const struct bench *b, enum step_kind kind, size_t kept) {
    uint32_t limbs = b->table.limbs;
    size_t matched = 0;
    for (size_t i = 0; i < b->count; i++) {
        const uint64_t *set = b->plain + i * limbs;
        size_t covering = 0;
        for (size_t j = 0; j < kept; j++)
            covering += covers(kind, b->out + j * limbs, set, limbs);
        bool is_next =
            matched < kept && !memcmp(set, b->out + matched * limbs, limbs * sizeof *set);
        if (set_size(set, limbs) && (!covering || (is_next && covering != 1)))
            return false;
        matched += is_next;
    }
    return matched == kept;
}

static void check_step(struct bench *b, const struct simd *simd, enum step_kind kind) {
    uint32_t limbs = b->table.limbs;
    for (size_t i = 0; i < b->count; i++)
        (kind == MINIMAL_IMAGES ? table_image : table_preimage)(&b->table, b->sets + i * limbs, 1,
                                                                b->plain + i * limbs);
    size_t kept =
        simd->step(&b->table, table_map(&b->table, 1), kind, b->sets, b->count, b->out, b->scratch);
    cr_assert(kind == ALL_PREIMAGES
                  ? kept == b->count && !memcmp(b->plain, b->out, kept * limbs * sizeof *b->out)
                  : is_antichain_of(b, kind, kept),
              "%s, kind %d, n=%u, %zu sets", simd->name, kind, b->table.states, b->count);
}

static void check_marks(const struct bench *b, const struct simd *simd, uint64_t random) {
    uint32_t limbs = b->table.limbs;
    uint64_t planes[WEIGHT_BITS * MOST_WORDS];
    for (size_t i = 0; i < COUNT_OF(planes); i++)
        planes[i] = random_next(&random);
    struct tuning plain = {0};
    tuning_set(&plain, simd_tunables, 0);
    struct set_mark marks[BLOCK_SETS], expected[BLOCK_SETS];
    simd->mark(b->plain, b->count, limbs, planes, WEIGHT_BITS, marks);
    simd_select(&plain)->mark(b->plain, b->count, limbs, planes, WEIGHT_BITS, expected);
    uint32_t score = 0;
    for (uint32_t q = 0; q < b->table.states; q++)
        for (size_t plane = 0; plane < WEIGHT_BITS; plane++)
            score += (uint32_t)(set_has(b->plain, q) && set_has(planes + plane * limbs, q))
                     << plane;
    cr_assert(marks[0].score == score && !memcmp(marks, expected, b->count * sizeof *marks));
}

Test(step, every_instruction_set_agrees_with_one_set_at_a_time) {
    static struct bench b;
    static const size_t counts[] = {1, 7, 8, 9, 200, 511, 512};
    struct budget budget;
    budget_init(&budget, (size_t)1 << 30);
    b.scratch = budget_alloc(&budget, simd_scratch_bytes(MOST_WORDS), 1);
    for (uint64_t seed = 0; seed < 81; seed++) {
        uint64_t random = seed;
        uint32_t n = 64 * (1 + (uint32_t)seed / 9) - 1 + (uint32_t)seed / 3 % 3;
        synchro_automaton *automaton = synchro_automaton_generate("random", n, 2, seed, 0, NULL);
        cr_assert(table_init(&b.table, automaton, NULL, n, &budget));
        b.count = counts[seed % COUNT_OF(counts)];
        memset(b.sets, 0, sizeof b.sets);
        uint32_t pool = seed % 2 ? n : 14; /* few states make many sets comparable */
        for (size_t i = 0; i < b.count; i++)
            for (uint32_t j = 0; j < 6; j++)
                set_add(b.sets + i * b.table.limbs,
                        n - 1 - random_below(&random, pool) * (n / pool));
        struct tuning tuning = {0};
        tuning_set(&tuning, simd_tunables, (double)(seed % 3));
        check_step(&b, simd_select(&tuning), ALL_PREIMAGES);
        check_step(&b, simd_select(&tuning), MAXIMAL_PREIMAGES);
        check_step(&b, simd_select(&tuning), MINIMAL_IMAGES);
        check_marks(&b, simd_select(&tuning), seed);
        table_free(&b.table, &budget);
        synchro_automaton_free(automaton);
    }
    budget_free(&budget, b.scratch);
}
