#include "api/census.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/quantity.h"
#include "base/topology.h"
#include "base/util.h"
#include "census/size.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct census_result {
    synchro_census_result shown;
    struct census_question question;
    struct census_totals totals;
};

synchro_census *synchro_census_new(uint32_t states, uint32_t letters, synchro_error *error) {
    if (size_check(states, letters, error))
        return NULL;
    synchro_census *census = calloc(1, sizeof *census);
    if (!census) {
        (void)fail_memory(error, "the census");
        return NULL;
    }
    census->question = (struct census_question){.states = states, .letters = letters, .shards = 1};
    return census;
}

void synchro_census_free(synchro_census *census) {
    if (census)
        options_free(&census->options);
    free(census);
}

static synchro_code refuse(const char *option, const char *value, const char *wanted,
                           synchro_error *error) {
    return fail(error, SYNCHRO_ERROR_USAGE, "--%s: '%.200s' is not %s", option, value, wanted);
}

static synchro_code set_switch(bool *field, const char *option, const char *value,
                               synchro_error *error) {
    static const char *const spellings[] = {"false", "true", "0", "1", "no", "yes"};
    if (!value)
        value = "true";
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (strcmp(value, spellings[i]) == 0) {
            *field = i % 2;
            return SYNCHRO_OK;
        }
    }
    return refuse(option, value, "true or false", error);
}

static synchro_code set_min_length(struct census_question *question, const char *value,
                                   synchro_error *error) {
    uint64_t length = 0;
    if (value && !quantity_whole(value, 0, UINT64_MAX, &length))
        return refuse("min-length", value, "a whole number", error);
    question->lists = value != NULL;
    question->min_length = length;
    return SYNCHRO_OK;
}

static bool parse_shard(const char *text, uint64_t *shard, uint64_t *shards) {
    char first[24];
    size_t length = strcspn(text, "/");
    if (!text[length] || length >= sizeof first)
        return false;
    snprintf(first, sizeof first, "%.*s", (int)length, text);
    if (!quantity_whole(text + length + 1, 1, UINT32_MAX, shards))
        return false;
    return quantity_whole(first, 0, *shards - 1, shard);
}

static synchro_code set_shard(struct census_question *question, const char *value,
                              synchro_error *error) {
    uint64_t shard = 0;
    uint64_t shards = 1;
    if (value && !parse_shard(value, &shard, &shards))
        return refuse("shard", value, "of the form I/M, with I from 0 to M - 1", error);
    question->shard = shard;
    question->shards = shards;
    return SYNCHRO_OK;
}

synchro_code synchro_census_set(synchro_census *census, const char *option, const char *value,
                                synchro_error *error) {
    static const char *const common[] = {"threads", "memory", "time-limit", "checkpoint", "tune"};
    if (!census || !option)
        return fail(error, SYNCHRO_ERROR_USAGE, "the %s is NULL", census ? "option" : "census");
    if (strcmp(option, "strongly-connected") == 0)
        return set_switch(&census->question.strongly_connected, option, value, error);
    if (strcmp(option, "slow-only") == 0)
        return set_switch(&census->question.slow_only, option, value, error);
    if (strcmp(option, "min-length") == 0)
        return set_min_length(&census->question, value, error);
    if (strcmp(option, "shard") == 0)
        return set_shard(&census->question, value, error);
    for (size_t i = 0; i < COUNT_OF(common); i++)
        if (strcmp(option, common[i]) == 0)
            return options_set(&census->options, option, value, error);
    return fail(error, SYNCHRO_ERROR_USAGE, "a census has no option '%.200s'", option);
}

void synchro_census_on_progress(synchro_census *census, synchro_census_callback callback,
                                void *user) {
    census->listener.on_progress = callback;
    census->listener.progress_user = user;
}

void synchro_census_on_automaton(synchro_census *census, synchro_census_visitor visitor,
                                 void *user) {
    census->listener.on_automaton = visitor;
    census->listener.automaton_user = user;
}

static struct census_settings settings_of(const synchro_census *census) {
    const struct options *options = &census->options;
    unsigned threads = options->threads ? options->threads : census->cpus;
    if (!threads)
        threads = topology_usable_cpus();
    return (struct census_settings){
        .question = census->question,
        .listener = census->listener,
        .threads = threads,
        .ranks = MAX(census->ranks, 1),
        .memory = memory_ceiling(options->memory, threads, census->memory_sharers),
        .time_limit = options->time_limit,
        .checkpoint = options->checkpoint,
        .tuning = &options->tuning,
    };
}

static void publish(struct census_result *result) {
    const struct census_question *question = &result->question;
    struct census_counts *tally = &result->totals.tally;
    synchro_census_result *shown = &result->shown;
    *shown = (synchro_census_result){.states = question->states,
                                     .letters = question->letters,
                                     .automata = tally->automata,
                                     .thresholds = tally->thresholds,
                                     .limit = result->totals.limit,
                                     .share = result->totals.share,
                                     .seconds = result->totals.seconds};
    for (size_t threshold = 0; threshold <= MOST_THRESHOLD; threshold++) {
        if (question->slow_only && threshold < question->min_length)
            tally->thresholds[threshold] = 0;
        if (tally->thresholds[threshold])
            shown->threshold_count = threshold + 1;
        shown->synchronizing += tally->thresholds[threshold];
    }
    if (question->slow_only)
        shown->automata = shown->synchronizing;
}

synchro_census_result *synchro_census_run(synchro_census *census, synchro_error *error) {
    if (!census) {
        error_set(error, SYNCHRO_ERROR_USAGE, "the census is NULL");
        return NULL;
    }
    if (census->question.slow_only && !census->question.lists) {
        error_set(error, SYNCHRO_ERROR_USAGE, "--slow-only needs --min-length");
        return NULL;
    }
    struct census_result *result = calloc(1, sizeof *result);
    if (!result) {
        (void)fail_memory(error, "the result");
        return NULL;
    }
    struct census_settings settings = settings_of(census);
    if (census_take(&settings, census->driver, census->driver_context, &result->totals, error)) {
        free(result);
        return NULL;
    }
    result->question = census->question;
    publish(result);
    return &result->shown;
}

/* Printed here, since cJSON would round counts above 2^53. */
static void print_json(FILE *out, const struct census_result *whole) {
    const synchro_census_result *result = &whole->shown;
    const struct census_question *question = &whole->question;
    fprintf(out, "{\"schema\":1,\"states\":%u,\"letters\":%u", result->states, result->letters);
    if (question->strongly_connected)
        fputs(",\"strongly_connected\":true", out);
    if (question->slow_only)
        fprintf(out, ",\"slow_only\":true,\"min_length\":%" PRIu64, question->min_length);
    if (question->shards > 1)
        fprintf(out, ",\"shard\":%" PRIu64 ",\"shards\":%" PRIu64, question->shard,
                question->shards);
    if (result->limit)
        fprintf(out, ",\"limit\":\"%s\",\"percent_done\":%d", result->limit,
                (int)(100 * result->share));
    fprintf(out, ",\"automata\":%" PRIu64 ",\"synchronizing\":%" PRIu64 ",\"thresholds\":{",
            result->automata, result->synchronizing);
    const char *comma = "";
    for (size_t threshold = 0; threshold < result->threshold_count; threshold++) {
        if (!result->thresholds[threshold])
            continue;
        fprintf(out, "%s\"%zu\":%" PRIu64, comma, threshold, result->thresholds[threshold]);
        comma = ",";
    }
    fputs("}}", out);
}

char *synchro_census_result_json(const synchro_census_result *result) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    print_json(out, (const struct census_result *)result);
    bool failed = ferror(out);
    if (fclose(out) || failed) {
        free(text);
        return NULL;
    }
    return text;
}

void synchro_census_result_free(synchro_census_result *result) {
    free(result);
}
