/* Divided cores: the parts make up the whole, and refuted chunks count only for the same parts. */
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "exact/layered/parts.h"
#include "exact/layered/pass.h"
#include "layered/forced.h"
#include "support/trie_digest.h"

#include <criterion/criterion.h>
#include <string.h>

struct bench {
    struct trial trial;
    struct budget budget;
    struct search search;
    struct ledger ledger;
    int warnings;
};

static int count_warnings(const synchro_progress *progress, void *warnings) {
    *(int *)warnings += progress->warning != NULL;
    return 0;
}

static void bench_open(struct bench *bench, const synchro_automaton *automaton, unsigned threads) {
    budget_init(&bench->budget, (size_t)1 << 30);
    search_init(&bench->search, (struct question){.automaton = automaton}, &bench->budget,
                pool_new(threads));
    ledger_init(&bench->ledger);
    bench->search.tuning = &bench->trial.tuning;
    bench->search.ledger = &bench->ledger;
    bench->search.callback = count_warnings;
    bench->search.user = &bench->warnings;
}

static void bench_close(struct bench *bench) {
    cr_assert_eq(bench->budget.used, 0);
    pool_free(bench->search.pool);
    search_destroy(&bench->search);
    ledger_destroy(&bench->ledger);
}

static void add_index(const struct frame *frame, const struct shape *shape,
                      const struct core_list *covers, struct cores *cores,
                      struct trie_digest *digest) {
    cr_assert(index_cores(frame, shape, covers, cores));
    digest_node(&cores->trie, cores->trie.nodes, 0, digest);
    trie_free(&cores->trie, frame->search->budget);
}

/* Returns the fingerprint. The whole index classifies its root by vectors, and the parts do not. */
static uint64_t check_parts(const synchro_automaton *automaton, struct shape shape,
                            unsigned threads) {
    struct bench bench = {0};
    trial_tune(&bench.trial, layered_tunables, "layered.base", 200);
    trial_tune(&bench.trial, layered_tunables, "layered.parallel", 0);
    trial_tune(&bench.trial, layered_tunables, "layered.guard-mass", 0.7);
    bench_open(&bench, automaton, threads);
    struct frame frame;
    struct cores cores;
    struct core_list covers;
    cr_assert_eq(frame_open(&frame, &bench.search, 40, NULL, NULL), SYNCHRO_OK);
    cr_assert(forward_side(&frame, &shape, &cores, &covers));
    struct trie_digest whole = {0}, parts = {0};
    add_index(&frame, &shape, &covers, &cores, &whole);

    struct partition partition;
    uint64_t fingerprint = 0;
    cr_assert(parts_divide(&frame, &shape, &covers, &partition, &fingerprint));
    cores.partition = &partition;
    for (; partition.current < shape.parts; partition.current++) {
        cr_assert_lt(partition.sizes[partition.current], 2 * whole.cores / shape.parts);
        add_index(&frame, &shape, &covers, &cores, &parts);
    }
    cr_assert_gt(whole.buckets, 1);
    cr_assert_eq(parts.cores, whole.cores);
    cr_assert_eq(parts.sum, whole.sum);
    partition_free(&partition, &bench.budget);
    core_list_free(&covers, &bench.budget);
    cores_free(&cores, &bench.budget);
    frame_close(&frame);
    bench_close(&bench);
    return fingerprint;
}

Test(parts_threads, the_parts_hold_every_core_once) {
    const struct {
        uint32_t letters, steps, carried, parts;
    } cases[] = {{2, 12, 4, 2}, {2, 13, 5, 7}, {2, 9, 0, 3}, {2, 14, 7, 12}, {3, 7, 3, 5}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        synchro_automaton *automaton =
            synchro_automaton_generate("random", 200, cases[i].letters, i, 0, NULL);
        struct shape shape = {.steps = cases[i].steps,
                              .carried = cases[i].carried,
                              .parts = cases[i].parts,
                              .core_size = 7,
                              .sets = 1e6,
                              .density = 0.1};
        uint64_t fingerprint = check_parts(automaton, shape, 1);
        cr_assert_eq(check_parts(automaton, shape, 3), fingerprint);
        shape.core_size = 6;
        cr_assert_neq(check_parts(automaton, shape, 1), fingerprint);
        synchro_automaton_free(automaton);
    }
}

static void open_pass(struct pass *pass, struct search *search, uint64_t length) {
    pass_open(pass, search, length, NULL, NULL);
    pass_frame(pass);
    pass_shape(pass);
    pass_share(pass);
    pass_cover(pass);
}

/* Searches up to `parts` parts at `length`, as a run does that is then killed. */
static void leave_chunks(struct bench *bench, uint64_t length, uint32_t parts) {
    struct pass pass;
    open_pass(&pass, &bench->search, length);
    for (uint32_t i = 0; i < parts && pass_take_part(&pass); i++) {
        pass_index(&pass);
        pass_search_backward(&pass);
    }
    cr_assert_eq(pass_close(&pass, NULL), SYNCHRO_OK);
    bench->ledger.inherited = true;
}

/* With other cores, the record even claims that everything is refuted. */
Test(parts_threads, a_later_run_with_other_settings_loses_no_word) {
    int used = 0, warnings = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        synchro_automaton *automaton = synchro_automaton_generate("random", 18, 2, seed, 0, NULL);
        uint64_t threshold = oracle_threshold(&(struct question){.automaton = automaton}, NULL);
        if (threshold < 6 || threshold > 14) {
            synchro_automaton_free(automaton);
            continue;
        }
        struct bench bench = {.trial = forced_trial(seed)};
        trial_tune(&bench.trial, layered_tunables, "layered.parts", 4);
        bench_open(&bench, automaton, 2);
        uint64_t length = threshold - 1 + seed % 3;
        bench.search.upper = length + 1 + (length < threshold);
        leave_chunks(&bench, length, 1 + seed % 4);
        if (seed % 5 == 0 && bench.ledger.count) {
            bench.ledger.cut.division.fingerprint++;
            memset(bench.ledger.refuted, true, bench.ledger.count);
        }
        bench.trial = forced_trial(seed + 1000);
        cr_assert_eq(layered_search(&bench.search, NULL), SYNCHRO_OK, "seed %d", (int)seed);
        cr_assert_eq(bench.search.lower, threshold, "seed %d", (int)seed);
        cr_assert_eq(bench.search.upper, threshold, "seed %d", (int)seed);
        used += bench.ledger.effort.inherited > 0;
        warnings += bench.warnings;
        bench_close(&bench);
        synchro_automaton_free(automaton);
    }
    cr_assert_gt(used, 50);
    cr_assert_gt(warnings, 10);
}

Test(parts, the_audit_notices_the_index_of_another_part) {
    enum { LENGTH = 15 };
    synchro_automaton *automaton = synchro_automaton_generate("random", 90, 2, 3, 0, NULL);
    struct bench bench = {0};
    trial_tune(&bench.trial, layered_tunables, "layered.base", 20);
    trial_tune(&bench.trial, layered_tunables, "layered.root", 100);
    trial_tune(&bench.trial, layered_tunables, "layered.relaxed-steps", 5);
    trial_tune(&bench.trial, layered_tunables, "layered.parts", 3);
    trial_tune(&bench.trial, audit_tunables, "audit.period", 4);
    bench_open(&bench, automaton, 1);
    struct pass pass;
    open_pass(&pass, &bench.search, LENGTH);
    cr_assert(pass_take_part(&pass));
    pass.partition.current++;
    pass_index(&pass);
    pass.partition.current--;
    pass_search_backward(&pass);
    cr_assert_not_null(bench.search.audit.cpu_failure);
    cr_assert_eq(chunks_refuted_share(&pass.chunks), 0);
    pass_close(&pass, NULL);
    bench_close(&bench);
    synchro_automaton_free(automaton);
}
