#include "plan/run.h"

#include "base/array.h"
#include "base/error.h"
#include "base/util.h"
#include "device/devices.h"
#include "heuristics/pairs.h"
#include "plan/explain.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Users see proved bounds only. */
static int relay(const synchro_progress *progress, void *context) {
    const struct run *run = context;
    synchro_progress shown = *progress;
    if (run->imposed_upper && shown.upper == run->imposed_upper) {
        shown.upper = run->proved_upper;
        shown.lower = MIN(shown.lower, run->imposed_upper);
    }
    return run->callback(&shown, run->user);
}

void run_init(struct run *run, const struct goal *goal, struct budget *budget, struct pool *pool,
              synchro_callback callback, void *user) {
    *run = (struct run){.goal = goal, .longest = SYNCHRO_NO_WORD, .engine = "none"};
    search_init(&run->search, (struct question){0}, budget, pool);
    run->search.tuning = &run->tuning;
    ledger_init(&run->ledger);
    run->search.ledger = &run->ledger;
    run_listen(run, callback, user);
}

void run_listen(struct run *run, synchro_callback callback, void *user) {
    run->callback = callback;
    run->user = user;
    run->search.callback = callback ? relay : NULL;
    run->search.user = run;
}

void run_destroy(struct run *run) {
    pairs_release(&run->search);
    search_destroy(&run->search);
    ledger_destroy(&run->ledger);
    free(run->log);
    free(run->step_seconds);
    free(run->reason);
}

bool run_over(const struct run *run) {
    const struct search *search = &run->search;
    return run->failure.code || search_settled(search) || search->limit != LIMIT_NONE ||
           search->lower > run->longest;
}

/* For the names that code gives, which are exact. stage_find would cost more than a small stage. */
static const struct stage *stage_named(const char *name) {
    const struct stage *stage = stages;
    while (stage->name && (stage->name[0] != name[0] || strcmp(stage->name, name) != 0))
        stage++;
    assert(stage->name);
    return stage;
}

bool run_ran(const struct run *run, const char *name) {
    return run->ran >> (stage_named(name) - stages) & 1;
}

struct stage_call {
    const struct stage *stage;
    search_with_width *with_width; /* instead of the stage's own function, or NULL */
    double width;
};

static synchro_code call_stage(struct search *search, struct stage_call call,
                               synchro_error *error) {
    if (call.with_width)
        return call.with_width(search, call.width, error);
    return call.stage->search(search, error);
}

/* Stages seek words below the upper bound, so an imposed one confines them. If they find none, all
 * that they have proved is that no word is shorter than it. */
static synchro_code call_within(struct run *run, struct stage_call call, uint64_t longest,
                                synchro_error *error) {
    struct search *search = &run->search;
    if (call.stage->traits & (STAGE_PAIRS | STAGE_READS_WORD) || longest >= search->upper - 1)
        return call_stage(search, call, error);
    run->proved_upper = search->upper;
    search->upper = run->imposed_upper = longest + 1;
    uint32_t *word = search->word;
    search->word = NULL;
    synchro_code code = call_stage(search, call, error);
    if (search->word) {
        free(word);
    } else {
        search->word = word;
        search->upper = run->proved_upper;
        search->lower = MIN(search->lower, run->imposed_upper);
    }
    run->imposed_upper = 0;
    return code;
}

/* A stage whose proof the audit withdraws runs again, without the device that was wrong. */
static synchro_code call_audited(struct run *run, struct stage_call call, uint64_t longest,
                                 synchro_error *error) {
    for (;;) {
        synchro_code code = call_within(run, call, longest, error);
        if (!audit_withdraw(&run->search, &code, error))
            return code;
        code = devices_check(run->search.devices, error);
        if (code)
            return code;
    }
}

static void record(struct run *run, const struct stage *stage, double seconds, bool starved) {
    run->ran |= (uint64_t)1 << (stage - stages);
    if (stage->traits & STAGE_ENGINE || !run->exact)
        run->engine = strcmp(stage->name, "history-probe") == 0 ? "history" : stage->name;
    run->exact |= (stage->traits & STAGE_ENGINE) != 0;
    struct stage_record *log =
        array_reserve(run->log, &run->log_capacity, run->log_count + 1, sizeof *log);
    if (!log) {
        (void)fail_memory(&run->failure, "the result");
        return;
    }
    log[run->log_count++] = (struct stage_record){stage->name, seconds, starved};
    run->log = log;
}

static void run_call(struct run *run, struct stage_call call, uint64_t longest) {
    struct search *search = &run->search;
    const struct stage *stage = call.stage;
    if (search->lower > longest || !stage_takes(stage, &search->question))
        return;
    search->stage = stage->name;
    search->share = -1;
    if (search_stopped(search))
        return;
    if (!(stage->traits & STAGE_PAIRS))
        pairs_release(search);

    devices_tune(search->devices, &run->tuning);
    synchro_error error = {0};
    double began = clock_seconds();
    synchro_code code = call_audited(run, call, MIN(longest, run->longest), &error);
    if (search->limit == LIMIT_MEMORY) {
        search->limit = LIMIT_NONE;
        code = code ? code : fail_memory(&error, stage->name);
    }
    record(run, stage, clock_seconds() - began, code == SYNCHRO_ERROR_MEMORY);

    if (code == SYNCHRO_ERROR_MEMORY)
        run->memory_failure = error;
    else if (code)
        run->failure = error;
    else if (stage->traits & STAGE_ENGINE || !run->exact)
        run->memory_failure.code = SYNCHRO_OK;
    if (stage->search == pair_test)
        run->pairs_merge |= !code && !search->limit && search->lower != SYNCHRO_NO_WORD;
    if (!run->failure.code)
        devices_check(search->devices, &run->failure);
    uint32_t p = 0, q = 0;
    if (search->lower == SYNCHRO_NO_WORD && stage->traits & STAGE_PAIRS &&
        pairs_witness(search, &p, &q))
        run->reason = explain_pair(run->goal, p, q);
}

void run_stage_within(struct run *run, const char *name, uint64_t longest) {
    if (!run_over(run))
        run_call(run, (struct stage_call){.stage = stage_named(name)}, longest);
}

void run_stage_with_width(struct run *run, const char *name, search_with_width *search,
                          double width) {
    if (!run_over(run))
        run_call(run, (struct stage_call){stage_named(name), search, width}, SYNCHRO_NO_WORD);
}

void run_stage(struct run *run, const char *name) {
    run_stage_within(run, name, SYNCHRO_NO_WORD);
}

void run_stage_once(struct run *run, const char *name) {
    if (!run_over(run) && !run_ran(run, name))
        run_stage(run, name);
}

void run_require(struct run *run, const struct stage *stage) {
    const struct goal *goal = run->goal;
    if (run->failure.code || stage_takes(stage, &run->search.question))
        return;
    const char *variant = run->search.question.dropping ? "--undefined drop"
                          : goal->from                  ? "--from"
                          : goal->to != ANY_STATE       ? "--to"
                                                        : "undefined transitions (a careful word)";
    char others[STAGE_LIST_SIZE] = "auto";
    stages_list(others, STAGE_ENGINE, &run->search.question);
    error_set(&run->failure, SYNCHRO_ERROR_USAGE, "%s cannot take %s; the engines %s can",
              stage->name, variant, others);
}

void run_tune(struct run *run, const char *name, double value) {
    if (!run->failure.code)
        stage_tune(&run->tuning, name, value, &run->failure);
}
