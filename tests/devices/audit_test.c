/* No harm to any kernel may give a wrong threshold or a crash. The exact search has to find the
 * word in every run, so a result that it loses would show as a false "optimal". */
#include "base/topology.h"
#include "base/util.h"
#include "devices/harm.h"
#include "devices/rig.h"
#include "exact/baselines/sz2022/sz2022.h"
#include "exact/layered/layered.h"
#include "heuristics/beam.h"
#include "support/oracle.h"
#include "support/trial.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STATES = 44, SET_U32S = 2, PROBLEMS = 16, LONGEST = 64 };
enum outcome { UNHARMED, UNNOTICED, RETIRED, WRONG, OUTCOMES };

/* A word that is one letter too long is given, which leaves a single length to search. */
struct problem {
    synchro_automaton *automaton;
    uint64_t threshold;
    uint32_t longer[LONGEST];
};

static struct budget budget;

static struct problem make_problem(uint64_t *index) {
    for (;; ++*index) {
        struct problem problem = {
            .automaton = synchro_automaton_generate("random", STATES, 2, 12, ++*index, NULL)};
        uint32_t *word = NULL;
        problem.threshold =
            oracle_threshold(&(struct question){.automaton = problem.automaton}, &word);
        bool suits = problem.threshold < LONGEST;
        if (suits)
            memcpy(problem.longer, word, problem.threshold * sizeof *word);
        free(word);
        if (suits)
            return problem;
        synchro_automaton_free(problem.automaton);
    }
}

static synchro_code beam_then_layered(struct search *search, synchro_error *error) {
    synchro_code code = beam_pass(search, 300, BEAM_BY_WEIGHT, 0, error);
    return code ? code : layered_search(search, error);
}

static struct trial trial_for(enum kernel kernel, uint64_t seed) {
    struct trial trial = {.stage = layered_search};
    trial_tune(&trial, layered_tunables, "layered.base", 4 + seed % 20);
    trial_tune(&trial, layered_tunables, "layered.root", 40);
    trial_tune(&trial, layered_tunables, "layered.relaxed-steps", (double)(2 + seed % 3));
    trial_tune(&trial, layered_tunables, "layered.carry", 2);
    trial_tune(&trial, layered_tunables, "layered.core", 5);
    trial_tune(&trial, layered_tunables, "layered.bucket", 2);
    trial_tune(&trial, layered_tunables, "layered.crowd", 0);
    trial_tune(&trial, layered_tunables, "layered.sieve-cost", 0);
    trial_tune(&trial, layered_tunables, "layered.list", 128);
    trial_tune(&trial, layered_tunables, "layered.parallel", 0);
    trial_tune(&trial, layered_tunables, "layered.first-beam", 1e9);
    trial_tune(&trial, layered_tunables, "layered.ghosts", seed % 2 ? 0 : 1e300);
    trial_tune(&trial, sz2022_tunables, "sz2022.beam", 0);
    trial_tune(&trial, sz2022_tunables, "sz2022.device-least-pairs", 200);
    trial_tune(&trial, sz2022_tunables, "sz2022.device-batch", 4096);
    trial_tune(&trial, devices_tunables, "devices.beam", 0);
    if (kernel == KERNEL_leaves)
        trial.stage = sz2022_search;
    if (kernel == KERNEL_expand || kernel == KERNEL_gather)
        trial.stage = beam_then_layered;
    return trial;
}

static void open_search(struct search *search, struct devices *devices,
                        const struct problem *problem) {
    search_init(search, (struct question){.automaton = problem->automaton}, &budget, pool_new(1));
    search->devices = devices;
    search_offer(search, problem->longer, problem->threshold + 1, NULL);
}

/* It runs in a child process, and so must not assert. */
static enum outcome run_harmed(struct devices *devices, const struct problem *problem,
                               const struct trial *trial, struct harm harm) {
    struct search search;
    open_search(&search, devices, problem);
    search.tuning = &trial->tuning;
    struct device *device = devices_acquire_for(&search, 0, SET_U32S);
    harm_begin(device, harm);
    devices_release(devices, device, 0);
    synchro_code code = SYNCHRO_OK;
    do
        code = trial->stage(&search, NULL);
    while (audit_withdraw(&search, &code, NULL));
    if (code || search.lower != problem->threshold || search.upper != problem->threshold)
        return WRONG;
    if (devices_take_warning(devices))
        return RETIRED;
    return harm_done() ? UNNOTICED : UNHARMED;
}

static enum outcome run_in_child(struct devices *devices, const struct problem *problem,
                                 struct harm harm) {
    struct trial trial = trial_for(harm.kernel, harm.seed);
    pid_t child = fork();
    if (child == 0)
        _exit(run_harmed(devices, problem, &trial, harm));
    int status = -1;
    waitpid(child, &status, 0);
    if (!WIFEXITED(status) || WEXITSTATUS(status) >= WRONG)
        cr_assert_fail("%s, harm %d one in %u, seed %d: status %#x", kernel_table[harm.kernel].name,
                       harm.kind, harm.one_in, (int)harm.seed, status);
    return WEXITSTATUS(status);
}

/* The children start with the self-test behind them. */
static struct devices *tested_device(const struct problem *problem) {
    rig_hide_opencl();
    topology_skip_plugins();
    budget_init(&budget, 1 << 30);
    rig_cuda()->largest_group = 1;
    struct devices *devices = rig_devices("auto", NULL, &budget);
    struct search search;
    open_search(&search, devices, problem);
    struct device *device = devices_acquire_for(&search, 0, SET_U32S);
    cr_assert(device && devices_release(devices, device, 0));
    pool_free(search.pool);
    search_destroy(&search);
    return devices;
}

Test(audit, no_harm_to_a_kernel_gives_a_wrong_threshold) {
    static const uint32_t rarities[] = {2, 10, 100};
    struct problem problems[PROBLEMS / TRIAL_THRIFT];
    uint64_t index = 0;
    for (size_t i = 0; i < COUNT_OF(problems); i++)
        problems[i] = make_problem(&index);
    struct devices *devices = tested_device(problems);
    uint64_t seed = 0;
    for (enum kernel kernel = KERNEL_leaves; kernel < KERNEL_COUNT; kernel++) {
        size_t outcomes[OUTCOMES] = {0};
        for (size_t run = 0; run < HARM_KINDS * COUNT_OF(rarities) * COUNT_OF(problems); run++) {
            struct harm harm = {kernel, run % HARM_KINDS,
                                rarities[run / HARM_KINDS % COUNT_OF(rarities)], ++seed};
            const struct problem *problem = &problems[run / HARM_KINDS / COUNT_OF(rarities)];
            outcomes[run_in_child(devices, problem, harm)]++;
        }
        cr_log_info("%s: %zu retired, %zu unnoticed, %zu unharmed", kernel_table[kernel].name,
                    outcomes[RETIRED], outcomes[UNNOTICED], outcomes[UNHARMED]);
        /* Harm to the beam only costs a word, and harm to the sieve mostly lets more through.
         * Any chain of distinct states gives a sound index. */
        bool may_be_harmless = kernel == KERNEL_expand || kernel == KERNEL_gather ||
                               kernel == KERNEL_sift || kernel == KERNEL_chains;
        cr_assert_gt(outcomes[RETIRED] + outcomes[UNNOTICED], outcomes[UNHARMED]);
        cr_assert(may_be_harmless || outcomes[RETIRED] > outcomes[UNNOTICED]);
    }
    devices_free(devices);
    for (size_t i = 0; i < COUNT_OF(problems); i++)
        synchro_automaton_free(problems[i].automaton);
}
