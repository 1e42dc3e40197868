#include "experiment.h"

#include "backends.h"
#include "dispatch.h"
#include "ending.h"
#include "machine.h"
#include "progress.h"
#include "settings.h"

#include "base/error.h"
#include "base/util.h"

#include <inttypes.h>
#include <stdlib.h>

struct setup {
    struct study study;
    struct shard shard;
    char default_path[128];
    const char *path;
    bool draws;
};

static synchro_code read_shard(const char *text, struct shard *shard, synchro_error *error) {
    char copy[64];
    snprintf(copy, sizeof copy, "%s", text ? text : "0/1");
    char *count_text = copy;
    const char *index_text = strsep(&count_text, "/");
    uint64_t count = 1;
    uint64_t index = 0;
    if (flag_integer("M in --shard I/M", count_text ? count_text : "", 1, UINT32_MAX, &count,
                     error) ||
        flag_integer("I in --shard I/M", index_text, 0, count - 1, &index, error))
        return error->code;
    *shard = (struct shard){(uint32_t)index, (uint32_t)count};
    return SYNCHRO_OK;
}

/* The same settings get the same name, so a command without --out resumes as well. */
static void name_results(struct setup *setup, const char *experiment) {
    char *text = cJSON_PrintUnformatted(setup->study.settings);
    uint64_t sum = 0;
    for (const char *c = text; c && *c; c++)
        sum = mix64(sum + (unsigned char)*c);
    free(text);
    char shard[32] = "";
    if (setup->shard.count > 1)
        snprintf(shard, sizeof shard, "-%uof%u", setup->shard.index, setup->shard.count);
    snprintf(setup->default_path, sizeof setup->default_path, "%s-%08" PRIx32 "%s.jsonl",
             experiment, (uint32_t)sum, shard);
}

static synchro_code plan_study(struct setup *setup, const struct experiment *experiment,
                               const struct flags *flags, bool may_choose, synchro_error *error) {
    study_free(&setup->study);
    cJSON *settings = settings_new(experiment, flags, may_choose, error);
    if (!settings)
        return error->code;
    synchro_code code = study_init(&setup->study, settings, error);
    cJSON_Delete(settings);
    name_results(setup, experiment->name);
    setup->path = flags->out ? flags->out : setup->default_path;
    return code;
}

/* Results that were begun on the small automata go on that way. */
static synchro_code plan_backends(struct setup *setup, const struct experiment *experiment,
                                  const struct flags *flags, synchro_error *error) {
    struct experiment small = backends_small(experiment);
    if (plan_study(setup, &small, flags, false, error))
        return error->code;
    if (backends_wants_small(flags) || journal_has_settings(setup->path, setup->study.settings))
        return SYNCHRO_OK;
    return plan_study(setup, experiment, flags, false, error);
}

static synchro_code prepare(struct setup *setup, const struct experiment *experiment,
                            const struct flags *flags, synchro_error *error) {
    if (read_shard(flags->shard, &setup->shard, error))
        return error->code;
    setup->draws = !flags->no_figures && setup->shard.count == 1;
    if (experiment->spread == SPREAD_BACKENDS)
        return plan_backends(setup, experiment, flags, error);
    if (plan_study(setup, experiment, flags, true, error))
        return error->code;
    if (!setup->study.chooses_pairs)
        return SYNCHRO_OK;
    /* Results that were begun without chosen pairs, as release 1.0 makes them, go on that way. */
    if (plan_study(setup, experiment, flags, false, error))
        return error->code;
    if (journal_has_settings(setup->path, setup->study.settings))
        return SYNCHRO_OK;
    return plan_study(setup, experiment, flags, true, error);
}

static cJSON *make_header(const struct setup *setup, unsigned ranks, int argc, char **argv) {
    cJSON *header = record_new("header");
    cJSON_AddItemToObject(header, "arguments",
                          cJSON_CreateStringArray((const char *const *)argv + 1, argc - 1));
    char shard[32];
    snprintf(shard, sizeof shard, "%u/%u", setup->shard.index, setup->shard.count);
    field_set_text(header, "shard", shard);
    field_set_number(header, "ranks", ranks);
    machine_describe(header, field(setup->study.settings, "columns"));
    cJSON_AddItemToObject(header, "settings", cJSON_Duplicate(setup->study.settings, true));
    return header;
}

static int conduct(struct cluster *cluster, struct setup *setup, cJSON *header) {
    struct study *study = &setup->study;
    struct journal journal;
    synchro_error error;
    bool interrupted = false;
    cJSON *report = NULL;
    synchro_code code = journal_open(&journal, setup->path, header, study, &error);
    if (!code)
        code = study_check_all(study, setup->path, &error);
    if (code) {
        dispatch_nothing(cluster);
    } else {
        progress_announce(study, setup->shard, cluster->size);
        if (study->recorded)
            fprintf(stderr, "Resuming %s, which has %zu runs.\n", setup->path, study->recorded);
        else
            fprintf(stderr, "Results go to %s; the same command resumes.\n", setup->path);
        code = dispatch_lead(cluster, study, setup->shard, &journal, &interrupted, &error);
        if (code)
            (void)backends_conclude(study, &journal, error.message, &report, NULL);
        else
            code = backends_conclude(study, &journal, NULL, &report, &error);
    }
    synchro_code closing = journal_close(&journal, code ? NULL : &error);
    if (!code)
        code = closing;
    if (!code)
        code = ending_print(study, setup->path, setup->draws && !interrupted, &error);
    backends_print(report, setup->path);
    cJSON_Delete(report);
    if (code)
        return exit_with(&error);
    fflush(stdout);
    if (interrupted) {
        fputs("Interrupted; the same command resumes.\n", stderr);
        return EXIT_INCOMPLETE;
    }
    return study_count(study, RUN_CRASHED) ? EXIT_FAILED : 0;
}

static int lead(struct cluster *cluster, const struct experiment *experiment,
                const struct flags *flags, int argc, char **argv) {
    struct setup setup = {0};
    synchro_error error;
    int status = prepare(&setup, experiment, flags, &error) ? exit_with(&error) : 0;
    if (status || flags->dry_run)
        dispatch_nothing(cluster);
    if (!status && flags->dry_run)
        progress_announce(&setup.study, setup.shard, cluster->size);
    else if (!status)
        status = conduct(cluster, &setup, make_header(&setup, cluster->size, argc, argv));
    study_free(&setup.study);
    return status;
}

int experiment_run(const struct experiment *experiment, const struct flags *flags, int argc,
                   char **argv) {
    struct cluster cluster;
    synchro_error error;
    if (dispatch_open(&cluster, argc, argv, &error) ||
        (cluster.rank && dispatch_serve(&cluster, &error)))
        return exit_with(&error);
    int status = cluster.rank ? 0 : lead(&cluster, experiment, flags, argc, argv);
    cluster_close(&cluster);
    return status;
}
