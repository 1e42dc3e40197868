#include "api/census.h"
#include "base/util.h"
#include "cli/census_report.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "cluster/census.h"
#include "cluster/compare.h"

/* Those from STRONGLY_CONNECTED on are options of the census, by the same names. */
enum {
    STATES,
    LETTERS,
    JSON,
    QUIET,
    STRONGLY_CONNECTED,
    MIN_LENGTH,
    SLOW_ONLY,
    SHARD,
    THREADS,
    MEMORY,
    TIME_LIMIT,
    CHECKPOINT,
    TUNE
};

static const struct flag flags[] = {
    [STATES] = {"n", "N", "states", 'n'},
    [LETTERS] = {"k", "K", "letters (default: 2)", 'k'},
    [JSON] = {"json", NULL, "one JSON object a line; the last holds the totals", 0},
    [QUIET] = {"quiet", NULL, "show no progress on the terminal", 'q'},
    [STRONGLY_CONNECTED] = {"strongly-connected", NULL, "count only those", 0},
    [MIN_LENGTH] = {"min-length", "L", "print the automata with a threshold of at least L", 0},
    [SLOW_ONLY] = {"slow-only", NULL, "count only the printed automata, which is faster", 0},
    [SHARD] = {"shard", "I/M", "run share I of M, counted from 0", 0},
    [THREADS] = {"threads", "N", "default: the cores that this process may use", 0},
    [MEMORY] = {"memory", "SIZE", "a ceiling, such as 512M (default: 3/4 of what is free)", 0},
    [TIME_LIMIT] = {"time-limit", "SECONDS", "then print the totals so far", 0},
    [CHECKPOINT] = {"checkpoint", "FILE", "save progress there, and go on from it when run again",
                    0},
    [TUNE] = {"tune", "NAME=VALUE", "set simd.level or checkpoint.interval", 0},
    {0},
};

static const struct command_line line = {
    .name = "census",
    .usage = "Usage: synchro census --n N [OPTION]...\n\n"
             "Goes through every complete automaton with N states and K letters once, up to\n"
             "renaming states and letters, and counts them by their reset threshold.\n",
    .examples = "  synchro census --n 7\n"
                "  synchro census --n 6 --strongly-connected --min-length 20 | synchro solve\n"
                "  synchro census --n 9 --shard 0/8 --checkpoint 0.ckpt --json > 0.jsonl\n",
    .flags = flags,
    .repeatable = &flags[TUNE],
};

struct census_session {
    struct cluster cluster;
    struct census_report report;
    synchro_census *census;
    bool abandons_ranks; /* it must exit without closing the cluster, which ends them all */
};

static int set_options(synchro_census *census, const struct arguments *arguments) {
    const char *const *values = arguments->values;
    synchro_error error;
    for (size_t i = STRONGLY_CONNECTED; flags[i].name; i++) {
        if (!values[i])
            continue;
        if (synchro_census_set(census, flags[i].name, flags[i].value ? values[i] : NULL, &error))
            return command_fail(&error);
    }
    for (size_t i = 0; i < arguments->repeat_count; i++)
        if (synchro_census_set(census, flags[TUNE].name, arguments->repeats[i], &error))
            return command_fail(&error);
    return GO_ON;
}

static int configure(struct census_session *session, int argc, char **argv) {
    struct arguments arguments;
    int status = command_parse(&line, argc, argv, NULL, &arguments);
    if (status != GO_ON)
        return status;
    const char *const *values = arguments.values;
    if (arguments.operand_count)
        return command_misuse(line.name, "census takes no operand such as '%s'",
                              arguments.operands[0]);
    if (!values[STATES])
        return command_misuse(line.name, "census needs --n");
    uint64_t states = 0;
    uint64_t letters = 2;
    if (!command_number(line.name, "--n", values[STATES], &states))
        return EXIT_USAGE;
    if (!command_number(line.name, "--k", values[LETTERS], &letters))
        return EXIT_USAGE;
    synchro_error error;
    session->census = synchro_census_new((uint32_t)MIN(states, UINT32_MAX),
                                         (uint32_t)MIN(letters, UINT32_MAX), &error);
    if (!session->census)
        return command_fail(&error);
    session->report.json = values[JSON] != NULL;
    census_report_attach(&session->report, session->census, values[QUIET] != NULL);
    return set_options(session->census, &arguments);
}

/* Rank 0 goes first, so that the help or a mistake is printed once. */
static int configure_in_turn(struct census_session *session, int argc, char **argv) {
    struct cluster *cluster = &session->cluster;
    if (cluster->rank == 0) {
        int status = configure(session, argc, argv);
        cluster_all(cluster, status == GO_ON);
        return status;
    }
    if (!cluster_all(cluster, true))
        return EXIT_ANSWERED;
    int status = configure(session, argc, argv);
    session->abandons_ranks = status != GO_ON;
    return status;
}

static int lead(struct census_session *session) {
    synchro_error error;
    if (session->cluster.size > 1)
        session->census->driver = census_lead;
    synchro_census_result *result = synchro_census_run(session->census, &error);
    census_report_clear(&session->report);
    int status = result ? census_report_totals(&session->report, session->census, result)
                        : command_fail(&error);
    synchro_census_result_free(result);
    if (census_dismiss(&session->cluster, &error)) {
        session->abandons_ranks = true;
        return command_fail(&error);
    }
    return status;
}

/* The launcher passes on any rank's nonzero exit code, so a helper that served gives none. */
static int help(struct census_session *session) {
    synchro_error error;
    session->report.is_silent = true;
    session->census->driver = census_serve;
    synchro_census_set(session->census, "checkpoint", NULL, NULL);
    synchro_census_result *result = synchro_census_run(session->census, &error);
    session->abandons_ranks = !result;
    synchro_census_result_free(result);
    return session->abandons_ranks ? command_fail(&error) : EXIT_ANSWERED;
}

static int run(struct census_session *session, int argc, char **argv) {
    struct cluster *cluster = &session->cluster;
    const char *difference = cluster->size > 1 ? compare_commands(cluster, argc, argv) : NULL;
    if (difference) {
        if (cluster->rank == 0)
            fprintf(stderr, "synchro: the ranks have different %s, so each takes its own census\n",
                    difference);
        cluster_separate(cluster);
    }
    int status = configure_in_turn(session, argc, argv);
    if (status != GO_ON)
        return status;
    interrupt_catch();
    session->census->cpus = cluster->cpus;
    session->census->ranks = cluster->size;
    session->census->memory_sharers = cluster->node_size;
    session->census->driver_context = cluster;
    return cluster->rank == 0 ? lead(session) : help(session);
}

int census_command(int argc, char **argv) {
    struct census_session session = {0};
    synchro_error error;
    if (cluster_open(&session.cluster, &error))
        return command_fail(&error);
    int status = run(&session, argc, argv);
    synchro_census_free(session.census);
    if (!session.abandons_ranks)
        cluster_close(&session.cluster);
    return status;
}
