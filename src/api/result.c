#include "api/result.h"

#include "api/remarks.h"
#include "base/error.h"
#include "base/utf8.h"
#include "base/util.h"
#include "device/devices.h"
#include "plan/explain.h"
#include "plan/replay.h"
#include "plan/run.h"
#include "plan/variant.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SCHEMA = 1 };

/* Takes `item`, which may be NULL, also when it fails. */
static bool put(cJSON *parent, const char *name, cJSON *item) {
    if (name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item))
        return true;
    cJSON_Delete(item);
    return false;
}

bool result_json_put(cJSON *parent, const char *name, cJSON *item) {
    return put(parent, name, item);
}

cJSON *result_json_name(char *const *names, uint32_t index) {
    return names ? cJSON_CreateString(names[index]) : cJSON_CreateNumber(index);
}

bool result_json_notes(cJSON *json, const struct notes *notes) {
    if (!notes->count)
        return true;
    const char *const *lines = (const char *const *)notes->lines;
    return put(json, "notes", cJSON_CreateStringArray(lines, (int)notes->count));
}

static bool add_notes(struct result *r, const struct goal *goal) {
    if (!remark_on_automaton(&r->notes, goal->automaton))
        return false;
    if (!remark_on_final_state(&r->notes, goal, r->final_state))
        return false;
    r->public.notes = (const char *const *)r->notes.lines;
    r->public.note_count = r->notes.count;
    return result_json_notes(r->details, &r->notes);
}

static bool describe_goal(cJSON *details, const struct goal *goal) {
    char *const *names = goal->automaton->state_names;
    bool ok = true;
    if (goal->mortal)
        ok = put(details, "mortal", cJSON_CreateTrue());
    else if (goal->partial)
        ok = put(details, "undefined", cJSON_CreateString(undefined_names[goal->undefined]));
    cJSON *from = goal->from ? cJSON_AddArrayToObject(details, "from") : NULL;
    for (uint32_t q = 0; ok && goal->from && q < goal->automaton->states; q++)
        ok = !goal->from[q] || put(from, NULL, result_json_name(names, q));
    return ok && (goal->to == ANY_STATE ||
                  put(details, "to", result_json_name(names, (uint32_t)goal->to)));
}

static bool describe_word(struct result *r, const synchro_automaton *automaton) {
    bool ok = true;
    if (r->public.word && automaton->letter_names) {
        cJSON *names = cJSON_AddArrayToObject(r->details, "word_names");
        ok = names != NULL;
        for (uint64_t i = 0; ok && i < r->public.upper; i++)
            ok = put(names, NULL, result_json_name(automaton->letter_names, r->public.word[i]));
    }
    if (!ok || r->final_state < 0)
        return ok;
    return put(r->details, "final_state", cJSON_CreateNumber(r->final_state)) &&
           (!automaton->state_names ||
            put(r->details, "final_state_name",
                cJSON_CreateString(automaton->state_names[r->final_state])));
}

static cJSON *json_seconds(double seconds) {
    return cJSON_CreateNumber(round(seconds * 1e6) / 1e6);
}

static bool describe_effort(cJSON *details, const struct ledger *ledger) {
    if (!ledger->effort.chunks)
        return true;
    cJSON *effort = cJSON_AddObjectToObject(details, "layered");
    return put(effort, "forward_seconds", json_seconds(ledger->effort.forward_seconds)) &&
           put(effort, "backward_seconds", json_seconds(ledger->effort.backward_seconds)) &&
           put(effort, "chunks", cJSON_CreateNumber((double)ledger->effort.chunks)) &&
           put(effort, "resumed_chunks", cJSON_CreateNumber((double)ledger->effort.inherited)) &&
           put(effort, "helper_chunks", cJSON_CreateNumber((double)ledger->effort.helped));
}

static bool describe_run(struct result *r, struct run *run) {
    cJSON *log = run->log;
    run->log = NULL;
    return put(r->details, "stages", log) &&
           put(r->details, "devices", devices_report(run->search.devices)) &&
           (r->ranks < 2 || put(r->details, "ranks", cJSON_CreateNumber(r->ranks))) &&
           (!r->resumed || put(r->details, "resumed", cJSON_CreateTrue())) &&
           put(r->details, "checks_passed", cJSON_CreateNumber((double)r->public.checks_passed)) &&
           describe_effort(r->details, &run->ledger);
}

static synchro_code check_word(struct result *r, const struct goal *goal, synchro_error *error) {
    struct replay replay;
    synchro_code code = replay_begin(&replay, goal, error);
    if (!code) {
        replay_word(&replay, r->public.word, r->public.upper);
        if (replay_verdict(&replay) != VERDICT_RESETS)
            code = fail(error, SYNCHRO_ERROR_INTERNAL, "the word fails its replay on the input");
        else if (replay.count)
            r->final_state = (int32_t)replay.states[0];
    }
    replay_end(&replay);
    return code;
}

static void conclude(synchro_result *result, struct run *run) {
    static const char *const limits[] = {NULL, "time", "memory", "cancelled"};
    const struct search *search = &run->search;
    if (result->lower == SYNCHRO_NO_WORD) {
        result->status = SYNCHRO_NOT_SYNCHRONIZING;
        result->reason = run->reason ? run->reason : explain_exhausted(run->goal);
        run->reason = NULL;
    } else if (result->lower < result->upper) {
        result->status = SYNCHRO_BOUNDED;
        result->limit =
            limits[search->limit || !run->memory_failure.code ? search->limit : LIMIT_MEMORY];
    }
}

synchro_result *result_new(struct run *run, const struct variant *variant, synchro_error *error) {
    struct search *search = &run->search;
    if (search->lower > search->upper) {
        error_set(error, SYNCHRO_ERROR_INTERNAL, "stage %s refuted a word that exists",
                  search->stage);
        return NULL;
    }
    struct result *r = malloc(sizeof *r);
    if (!r) {
        (void)fail_memory(error, "the result");
        return NULL;
    }
    const synchro_automaton *automaton = run->goal->automaton;
    if (search->word)
        variant_restore_word(variant, search->word, search->upper);
    *r = (struct result){.public = {.lower = search->lower,
                                    .upper = search->upper,
                                    .word = search->word,
                                    .engine = run->engine,
                                    .backend = devices_backend_used(search->devices),
                                    .threads = pool_threads(search->pool),
                                    .peak_memory = search->budget->peak,
                                    .checks_passed = search->audit.passed},
                         .states = automaton->states,
                         .letters = automaton->letters,
                         .final_state = ANY_STATE,
                         .pairs_merge = run->pairs_merge,
                         .resumed = run->resumed,
                         .ranks = run->ledger.helpers ? run->ledger.helpers->ranks : 1,
                         .details = cJSON_CreateObject(),
                         .step_seconds = run->step_seconds};
    search->word = NULL;
    run->step_seconds = NULL;
    conclude(&r->public, run);
    synchro_code code = r->public.word ? check_word(r, run->goal, error) : SYNCHRO_OK;
    if (!code && !(describe_word(r, automaton) && describe_goal(r->details, run->goal) &&
                   describe_run(r, run)))
        code = fail_memory(error, "the result");
    if (!code && !add_notes(r, run->goal))
        code = fail_memory(error, "the result");
    r->public.seconds = clock_seconds() - search->began;
    if (!code)
        return &r->public;
    synchro_result_free(&r->public);
    return NULL;
}

void synchro_result_free(synchro_result *result) {
    struct result *r = (struct result *)result;
    if (!r)
        return;
    free((void *)result->word);
    free((void *)result->reason);
    notes_free(&r->notes);
    cJSON_Delete(r->details);
    free(r->step_seconds);
    free(r);
}

/* A file name is any bytes, but JSON is UTF-8. */
static cJSON *json_path(const char *path) {
    char *copy = strdup(path);
    if (!copy)
        return NULL;
    for (char *c = copy, *end = copy + strlen(copy); c < end;) {
        uint32_t character = 0;
        size_t length = utf8_decode(c, (size_t)(end - c), &character);
        if (!length)
            *c = '?';
        c += length;
    }
    cJSON *item = cJSON_CreateString(copy);
    free(copy);
    return item;
}

static cJSON *json_word(const synchro_result *result) {
    if (!result->word)
        return cJSON_CreateNull();
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fputc('[', out);
    for (uint64_t i = 0; i < result->upper; i++)
        fprintf(out, i ? ",%" PRIu32 : "%" PRIu32, result->word[i]);
    fputc(']', out);
    bool written = !ferror(out);
    cJSON *item = fclose(out) == 0 && written ? cJSON_CreateRaw(text) : NULL;
    free(text);
    return item;
}

static cJSON *json_bound(uint64_t bound) {
    return bound == SYNCHRO_NO_WORD ? cJSON_CreateNull() : cJSON_CreateNumber((double)bound);
}

cJSON *result_json_head(const char *source, uint64_t index) {
    cJSON *json = cJSON_CreateObject();
    if (put(json, "schema", cJSON_CreateNumber(SCHEMA)) &&
        put(json, "source", source ? json_path(source) : cJSON_CreateNull()) &&
        put(json, "index", cJSON_CreateNumber((double)index)))
        return json;
    cJSON_Delete(json);
    return NULL;
}

cJSON *result_json(const synchro_result *result, const char *source, uint64_t index) {
    static const char *const statuses[] = {"optimal", "bounded", "not_synchronizing"};
    const struct result *r = result_of(result);
    cJSON *json = result_json_head(source, index);
    bool ok = put(json, "states", cJSON_CreateNumber(r->states)) &&
              put(json, "letters", cJSON_CreateNumber(r->letters)) &&
              put(json, "status", cJSON_CreateString(statuses[result->status])) &&
              (!result->limit || put(json, "limit", cJSON_CreateString(result->limit))) &&
              (!result->reason || put(json, "reason", cJSON_CreateString(result->reason))) &&
              put(json, "lower", json_bound(result->lower)) &&
              put(json, "upper", json_bound(result->upper)) &&
              put(json, "word", json_word(result)) &&
              put(json, "engine", cJSON_CreateString(result->engine)) &&
              put(json, "backend", cJSON_CreateString(result->backend)) &&
              put(json, "threads", cJSON_CreateNumber(result->threads)) &&
              put(json, "seconds", json_seconds(result->seconds)) &&
              put(json, "peak_memory", cJSON_CreateNumber((double)result->peak_memory));
    for (const cJSON *item = r->details->child; ok && item; item = item->next)
        ok = put(json, item->string, cJSON_Duplicate(item, true));
    if (ok)
        return json;
    cJSON_Delete(json);
    return NULL;
}

char *synchro_result_json(const synchro_result *result, const char *source, uint64_t index) {
    cJSON *json = result ? result_json(result, source, index) : NULL;
    char *text = json ? cJSON_PrintUnformatted(json) : NULL;
    cJSON_Delete(json);
    /* The host may have given cJSON another allocator. */
    char *copy = text ? strdup(text) : NULL;
    cJSON_free(text);
    return copy;
}
