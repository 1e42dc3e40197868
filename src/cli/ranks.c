#include "cli/ranks.h"

#include "api/solver.h"
#include "base/error.h"
#include "cli/interrupt.h"
#include "cluster/compare.h"
#include "cluster/helper.h"
#include "cluster/launcher.h"
#include "cluster/leader.h"
#include "device/survey.h"
#include "plan/plan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct rank {
    const struct command_line *line;
    int argc;
    char **argv;
    int (*body)(synchro_solver *solver, const struct arguments *arguments);
    struct cluster cluster;
    synchro_solver *solver;
    struct arguments arguments;
};

/* Deals the chosen devices round among the ranks of a node. If there are too few, ranks share. */
static void list_share(const struct survey *survey, const struct cluster *cluster, char *list,
                       size_t size) {
    size_t chosen[SURVEY_MOST_DEVICES];
    size_t count = 0;
    for (size_t i = 0; i < survey->count; i++)
        if (survey->entries[i].role == ROLE_CHOSEN)
            chosen[count++] = i;
    if (count < 2)
        return;
    for (size_t i = cluster->node_rank % count; i < count; i += cluster->node_size) {
        size_t used = strlen(list);
        snprintf(list + used, size - used, "%s%s", used ? "," : "",
                 survey->entries[chosen[i]].info.id);
    }
}

static const char *backend_of(const struct options *options) {
    if (options->backend)
        return options->backend;
    if (options->plan && options->plan->backend)
        return options->plan->backend;
    return "auto";
}

static synchro_code share_devices(synchro_solver *solver, const struct cluster *cluster,
                                  synchro_error *error) {
    const char *backend = backend_of(&solver->options);
    const char *device = solver->options.device;
    if (cluster->node_size < 2 || strcmp(backend, "cpu") == 0)
        return SYNCHRO_OK;
    bool asked = device || strcmp(backend, "auto") != 0;
    if (!asked && !survey_is_promising())
        return SYNCHRO_OK;
    struct survey *survey = survey_take(backend);
    if (!survey)
        return fail_memory(error, "the list of devices");
    if (device && !*device)
        device = NULL;
    char list[SURVEY_MOST_DEVICES * sizeof survey->entries[0].info.id] = "";
    synchro_code code = survey_choose(survey, backend, device, error);
    if (!code)
        list_share(survey, cluster, list, sizeof list);
    free(survey);
    if (!*list)
        return code;
    return synchro_solver_set(solver, "device", list, error);
}

static synchro_code take_share(struct rank *rank, synchro_error *error) {
    rank->solver->owns_process = true;
    rank->solver->cpus = rank->cluster.cpus;
    rank->solver->memory_sharers = rank->cluster.node_size;
    return share_devices(rank->solver, &rank->cluster, error);
}

static synchro_solver *set_up_helper(void *context, synchro_error *error) {
    struct rank *rank = context;
    if (synchro_solver_set(rank->solver, "checkpoint", NULL, error))
        return NULL;
    if (take_share(rank, error))
        return NULL;
    if (solver_prepare(rank->solver, error))
        return NULL;
    return rank->solver;
}

/* Closes the cluster, and returns the exit code. */
static int finish(struct rank *rank, int status) {
    cluster_close(&rank->cluster);
    return status;
}

/* The launcher passes on any rank's nonzero exit code, so only rank 0 gives one. */
static int help(struct rank *rank) {
    synchro_error error;
    if (helper_serve(&rank->cluster, set_up_helper, rank, interrupt_requested, &error))
        return command_fail(&error);
    return finish(rank, EXIT_ANSWERED);
}

static int start_and_solve(struct rank *rank, struct leader *leader) {
    synchro_error error;
    if (take_share(rank, &error))
        return command_fail(&error);
    if (solver_prepare(rank->solver, &error))
        return command_fail(&error);
    if (leader_start(leader, &error))
        return command_fail(&error);
    return rank->body(rank->solver, &rank->arguments);
}

static int lead(struct rank *rank) {
    struct leader leader;
    leader_init(&leader, &rank->cluster, interrupt_raise);
    rank->solver->helpers = &leader.helpers;
    int status = start_and_solve(rank, &leader);
    rank->solver->helpers = NULL;
    synchro_error error;
    if (leader_close(&leader, &error))
        return command_fail(&error);
    return finish(rank, status);
}

/* Rank 0's server and the helpers' workers call MPI from threads other than the main one. */
static int refuse_thread_level(struct rank *rank) {
    if (rank->cluster.rank > 0)
        return finish(rank, EXIT_ANSWERED);
    synchro_error error;
    error_set(&error, SYNCHRO_ERROR_DEVICE,
              "this MPI does not provide MPI_THREAD_SERIALIZED, which ranks need to share a "
              "search; use one with thread support, or set " LAUNCHER_IGNORE_VARIABLE
              "=1 to have each rank work alone");
    return finish(rank, command_fail(&error));
}

static int solve_together(struct rank *rank) {
    if (!cluster_all(&rank->cluster, rank->cluster.allows_threads))
        return refuse_thread_level(rank);
    if (rank->cluster.rank > 0)
        return help(rank);
    return lead(rank);
}

static int solve_alone(struct rank *rank) {
    synchro_error error;
    if (take_share(rank, &error))
        return command_fail(&error);
    return rank->body(rank->solver, &rank->arguments);
}

static void separate(struct rank *rank, const char *difference) {
    if (rank->cluster.rank == 0)
        fprintf(stderr, "synchro: the ranks have different %s, so each solves its own\n",
                difference);
    cluster_separate(&rank->cluster);
}

/* Rank 0 goes first, so that the help or a mistake is printed once. Either all ranks get GO_ON, or
 * none does. */
static int parse_in_turn(struct rank *rank) {
    struct cluster *cluster = &rank->cluster;
    int status = GO_ON;
    if (cluster->rank == 0)
        status = command_parse(rank->line, rank->argc, rank->argv, rank->solver, &rank->arguments);
    bool accepted = cluster_all(cluster, status == GO_ON);
    if (accepted && cluster->rank > 0)
        status = command_parse(rank->line, rank->argc, rank->argv, rank->solver, &rank->arguments);
    accepted = cluster_all(cluster, status == GO_ON);
    if (!accepted && status == GO_ON)
        return EXIT_ANSWERED; /* the rank that objected gives the exit code */
    return status;
}

static int run_rank(struct rank *rank) {
    struct cluster *cluster = &rank->cluster;
    const char *difference = compare_commands(cluster, rank->argc, rank->argv);
    if (difference)
        separate(rank, difference);
    int status = parse_in_turn(rank);
    if (status != GO_ON)
        return finish(rank, status);
    difference = compare_inputs(cluster, rank->arguments.operands, rank->arguments.operand_count);
    if (difference)
        separate(rank, difference);
    if (cluster->size > 1)
        return solve_together(rank);
    status = solve_alone(rank);
    return finish(rank, status);
}

int ranks_run(const struct command_line *line, int argc, char **argv,
              int (*body)(synchro_solver *solver, const struct arguments *arguments)) {
    struct rank rank = {.line = line, .argc = argc, .argv = argv, .body = body};
    synchro_error error;
    if (cluster_open(&rank.cluster, &error))
        return command_fail(&error);
    if (!rank.cluster.transport)
        return command_with_solver(line, argc, argv, body);
    rank.solver = synchro_solver_new(&error);
    if (!rank.solver)
        return command_fail(&error);
    interrupt_catch();
    int status = run_rank(&rank);
    synchro_solver_free(rank.solver);
    return status;
}
