#include "api/result.h"

#include "api/remarks.h"
#include "api/result_json.h"
#include "base/error.h"
#include "base/util.h"
#include "device/devices.h"
#include "plan/explain.h"
#include "plan/replay.h"
#include "plan/run.h"
#include "plan/variant.h"

#include <stdlib.h>

static bool add_notes(struct result *r, const struct goal *goal) {
    if (!remark_on_automaton(&r->notes, goal->automaton))
        return false;
    if (!remark_on_final_state(&r->notes, goal, r->final_state))
        return false;
    r->public.notes = (const char *const *)r->notes.lines;
    r->public.note_count = r->notes.count;
    return true;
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
                                    .threads = run->threads,
                                    .peak_memory = search->budget->peak,
                                    .checks_passed = search->audit.passed,
                                    .seconds_left = search_seconds_left(search)},
                         .states = automaton->states,
                         .letters = automaton->letters,
                         .final_state = ANY_STATE,
                         .pairs_merge = run->pairs_merge,
                         .resumed = run->resumed,
                         .ranks = run->ranks,
                         .step_seconds = run->step_seconds};
    search->word = NULL;
    run->step_seconds = NULL;
    conclude(&r->public, run);
    synchro_code code = r->public.word ? check_word(r, run->goal, error) : SYNCHRO_OK;
    if (!code && !add_notes(r, run->goal))
        code = fail_memory(error, "the result");
    result_json_details(r, run);
    if (!code && r->details.failed)
        code = fail_memory(error, "the result");
    r->public.seconds = clock_seconds() - search->began;
    if (!code)
        return &r->public;
    synchro_result_free(&r->public);
    return NULL;
}

int32_t synchro_result_final_state(const synchro_result *result) {
    return result_of(result)->final_state;
}

void synchro_result_free(synchro_result *result) {
    struct result *r = (struct result *)result;
    if (!r)
        return;
    free((void *)result->word);
    free((void *)result->reason);
    notes_free(&r->notes);
    free(r->details.text);
    free(r->step_seconds);
    free(r);
}
