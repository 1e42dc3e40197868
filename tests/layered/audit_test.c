/* On the CPU, a failed check is an internal error and withdraws the proof. */
#include "exact/layered/backward.h"
#include "exact/layered/layered.h"
#include "exact/layered/pass.h"
#include "search/checked_step.h"
#include "support/trial.h"

#include <criterion/criterion.h>
#include <string.h>

enum { STATES = 90, SHORT_LENGTH = 15 };

static struct budget budget;
static struct trial settings;
static struct search search;
static struct pass pass;

/* A pass at a length that has no word. */
static void open_pass(void) {
    budget_init(&budget, 1 << 30);
    trial_tune(&settings, layered_tunables, "layered.base", 20);
    trial_tune(&settings, layered_tunables, "layered.root", 100);
    trial_tune(&settings, layered_tunables, "layered.relaxed-steps", 5);
    trial_tune(&settings, audit_tunables, "audit.period", 4);
    struct question question = {.automaton =
                                    synchro_automaton_generate("random", STATES, 2, 3, 0, NULL)};
    search_init(&search, question, &budget, pool_new(1));
    search.tuning = &settings.tuning;
    search_raise_lower(&search, SHORT_LENGTH);
    pass_open(&pass, &search, SHORT_LENGTH, NULL, NULL);
    pass_frame(&pass);
    pass_shape(&pass);
    pass_cover(&pass);
    pass_index(&pass);
    cr_assert(pass.cores_fit);
    struct cut cut = {.tail = pass.frame.backward.depth};
    cr_assert(chunks_open(&pass.chunks, &search, cut, SHORT_LENGTH, true));
}

static void close_pass(void) {
    pass_close(&pass, NULL);
    pool_free(search.pool);
    search_destroy(&search);
    synchro_automaton_free((synchro_automaton *)search.question.automaton);
}

TestSuite(audit_on_cpu, .init = open_pass, .fini = close_pass);

static void run_backward_search(void) {
    cr_assert_eq(
        search_backward(&pass.frame, &pass.shape, &pass.cores, &pass.chunks, SHORT_LENGTH, NULL),
        SYNCHRO_OK);
}

static void expect_internal_error(const char *step) {
    synchro_code code = SYNCHRO_OK;
    synchro_error error;
    cr_assert_not(audit_withdraw(&search, &code, &error));
    cr_assert_eq(code, SYNCHRO_ERROR_INTERNAL);
    cr_assert_not_null(strstr(error.message, step), "%s", error.message);
    cr_assert_lt(search.lower, SHORT_LENGTH);
}

Test(audit_on_cpu, a_sound_search_passes_its_checks) {
    uint64_t before = search.audit.passed;
    run_backward_search();
    cr_assert_eq(pass.chunks.open, 0);
    cr_assert_gt(search.audit.passed, before + 20);
    cr_assert_not(search.audit.in_doubt);
}

Test(audit_on_cpu, cores_of_the_wrong_word_refute_nothing) {
    struct packed_cores *cores = &pass.cores.trie.cores;
    for (size_t i = 0; i < cores->count; i++)
        if (cores->word_ids[i] % 4 == 1)
            cores->word_ids[i]--;
    run_backward_search();
    cr_assert_eq(pass.chunks.open, 1);
    expect_internal_error("cores");
}

static size_t step_losing_a_half(const struct table *table, const uint16_t *map,
                                 enum step_kind kind, const uint64_t *sets, size_t count,
                                 uint64_t *out, void *scratch) {
    return simd_select(NULL)->step(table, map, kind, sets, count, out, scratch) / 2;
}

Test(audit_on_cpu, a_step_that_loses_sets_is_noticed) {
    const struct frame *frame = &pass.frame;
    const struct set_list *root = frame_root(frame);
    struct simd faulty = {.step = step_losing_a_half};
    struct checked_step step = {
        &search,           &faulty, &frame->table, table_map(&frame->table, 0),
        MAXIMAL_PREIMAGES, 1,       frame->scratch};
    uint64_t out[BLOCK_SETS * 2 + OVERREAD_LIMBS];
    for (size_t count = 50; count < 100; count++)
        checked_step_block(&step, root->rows, count, out);
    expect_internal_error("a step");
}
