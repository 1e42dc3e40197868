/* The cores, the trie and the join together, against the forward side listed in full. */
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "layered/forced.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum { QUERIES = 40 * BLOCK_SETS, MOST_WORDS = 10 };

struct harvest {
    const struct simd *simd;
    const struct cores *cores;
    const struct set_list *queries;
    bool found[QUERIES];
};

static bool refine_all(void *context, const struct candidate *candidates, size_t count) {
    struct harvest *harvest = context;
    for (size_t i = 0; i < count; i++) {
        const struct packed_cores *list = &harvest->cores->trie.cores;
        const uint64_t *set = list_at(harvest->queries, candidates[i].set);
        cr_assert(packed_within(list, candidates[i].core, set));
        bool *found = &harvest->found[candidates[i].set];
        *found = *found || core_simd_of(harvest->simd)
                                   ->refine(harvest->cores, list->word_ids[candidates[i].core],
                                            set) != NO_POSITION;
    }
    return true;
}

static void join_all(struct harvest *harvest, struct budget *budget) {
    enum { BLOCKS = QUERIES / BLOCK_SETS, GATHERED = 8 * BLOCK_SETS, CACHED = 1000 };
    const struct core_simd *simd = core_simd_of(harvest->simd);
    const struct trie *trie = &harvest->cores->trie;
    struct root_rows rows;
    root_rows_init(&rows, trie, QUERIES);
    rows.bits = budget_alloc(budget, rows.branch_count * rows.pitch, ROW_BYTES);
    void *arena = budget_alloc(budget, simd_join_bytes(trie, GATHERED), 1);
    struct join join = {trie,  harvest->queries, &rows,  GATHERED, CACHED,
                        arena, refine_all,       harvest};
    simd->route(&join, 0, BLOCKS * BLOCK_SETS);
    for (uint32_t branch = 0; branch <= rows.branch_count; branch++)
        if (!simd->join(&join, branch, 0, 3) || !simd->join(&join, branch, 3, BLOCKS))
            cr_assert_fail("the join of branch %u ended early", branch);
    budget_free(budget, rows.bits);
    budget_free(budget, arena);
}

static void list_forward(const struct frame *frame, uint32_t steps, struct set_list *all) {
    for (size_t i = 0; i < frame->base.count << steps; i++) {
        uint64_t *set = list_push(all, frame->search->budget), image[MOST_WORDS];
        sliced_get(&frame->base, i % frame->base.count, set);
        for (uint32_t step = 0; step < steps; step++) {
            table_image(&frame->table, set, i / frame->base.count >> step & 1, image);
            memcpy(set, image, all->limbs * sizeof *set);
        }
    }
}

/* Mostly noise. One in eight is planted on a forward set, half of those with a state amiss. Dense
 * ones are too many for a node to copy at once. */
static void make_queries(const struct frame *frame, const struct set_list *all, bool dense,
                         uint64_t *random, struct set_list *queries) {
    for (size_t i = 0; i < QUERIES; i++) {
        uint64_t *set = list_push(queries, frame->search->budget);
        if (i % 8 == 0)
            memcpy(set, list_at(all, random_below(random, (uint32_t)all->count)),
                   all->limbs * sizeof *set);
        uint64_t *limb = &set[random_below(random, all->limbs)];
        if (i % 16 == 0)
            *limb &= *limb - 1;
        for (uint32_t j = 0; j < frame->table.states / (dense ? 1 : 8); j++)
            set_add(set, random_below(random, frame->table.states));
    }
}

static void check_join(uint64_t seed, uint32_t states) {
    synchro_automaton *automaton = synchro_automaton_generate("random", states, 2, seed, 0, NULL);
    struct trial trial = forced_trial(seed);
    trial_tune(&trial, layered_tunables, "layered.base", 30);
    trial_tune(&trial, simd_tunables, "simd.level", (double)(seed % 3));
    struct budget budget;
    budget_init(&budget, (size_t)1 << 30);
    struct search search;
    search_init(&search, (struct question){.automaton = automaton}, &budget,
                pool_new(1 + seed % 3));
    search.tuning = &trial.tuning;
    struct frame frame;
    cr_assert_eq(frame_open(&frame, &search, 40, NULL, NULL), SYNCHRO_OK);
    struct shape shape = {.steps = 4, .carried = seed % 4, .core_size = states / 16, .parts = 1};
    struct cores cores;
    struct core_list covers = {0};
    cr_assert(forward_side(&frame, &shape, &cores, &covers));
    cr_assert(index_cores(&frame, &shape, &covers, &cores));
    core_list_free(&covers, frame.search->budget);

    struct set_list all = {.limbs = frame.table.limbs}, queries = all;
    list_forward(&frame, shape.steps, &all);
    cr_assert_lt(cores.trie.cores.count, all.count);
    make_queries(&frame, &all, seed == 1, &seed, &queries);
    struct harvest harvest = {frame.simd, &cores, &queries, {0}};
    join_all(&harvest, &budget);
    size_t hits = 0;
    for (size_t i = 0; i < QUERIES; i++) {
        bool expected = false;
        for (size_t j = 0; j < all.count && !expected; j++)
            expected = set_within(list_at(&all, j), list_at(&queries, i), all.limbs);
        if (expected != harvest.found[i])
            cr_assert_fail("n=%u, query %zu", states, i);
        hits += expected;
    }
    cr_expect(hits >= QUERIES / 16 && hits < QUERIES / 2);

    list_free(&all, &budget);
    list_free(&queries, &budget);
    cores_free(&cores, &budget);
    frame_close(&frame);
    cr_expect_eq(budget.used, 0);
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free(automaton);
}

Test(join, finds_exactly_the_sets_that_contain_a_forward_set) {
    for (uint64_t seed = 0; seed < 12; seed++)
        check_join(seed, 70 + 50 * (uint32_t)seed);
}
