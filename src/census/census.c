#include "census/census.h"

#include "base/error.h"
#include "base/util.h"
#include "census/size.h"
#include "census/unary.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

/* Longer pieces leave threads idle less often, and lose more to Ctrl-C. */
static const double PIECE_SECONDS = 0.1, REPORT_SECONDS = 0.1;
enum { PIECE_LISTED_BYTES = 1 << 20, MOST_PACE = 1 << 16 };

static void set_limit(struct census_run *census, const char *limit) {
    const char *none = NULL;
    atomic_compare_exchange_strong(&census->limit, &none, limit);
}

static double share_done(const struct census_run *census) {
    if (!census->task_count)
        return census->is_prepared;
    return (double)census->tasks_done / (double)census->task_count;
}

static void report(struct census_run *census, const char *warning) {
    const struct census_listener *listener = &census->settings.listener;
    if (!listener->on_progress)
        return;
    double now = clock_seconds();
    synchro_census_progress progress = {.automata = census->tally.automata,
                                        .share = share_done(census),
                                        .seconds = now - census->started,
                                        .seconds_left = -1,
                                        .warning = warning};
    uint64_t done_here = census->tasks_done - census->tasks_resumed;
    uint64_t left = census->task_count - census->tasks_done;
    if (done_here)
        progress.seconds_left = (now - census->started_tasks) * (double)left / (double)done_here;
    if (listener->on_progress(&progress, listener->progress_user))
        set_limit(census, "cancelled");
}

bool census_stops(struct census_run *census) {
    double now = clock_seconds();
    double time_limit = census->settings.time_limit;
    if (time_limit > 0 && now - census->started >= time_limit)
        set_limit(census, "time");
    if (now < census->next_report)
        return census->limit != NULL;
    if (pthread_mutex_trylock(&census->listening) == 0) {
        census->next_report = now + REPORT_SECONDS;
        report(census, savings_take_warning(&census->savings));
        pthread_mutex_unlock(&census->listening);
    }
    return census->limit != NULL;
}

static bool watch_census(void *census) {
    return census_stops(census);
}

struct piece_job {
    struct census_run *census;
    uint64_t first;
    struct pile *lists; /* by task, so that their order does not depend on the threads */
    atomic_int outcome;
};

static void run_task(void *context, size_t index, unsigned worker) {
    struct piece_job *job = context;
    struct census_run *census = job->census;
    const struct census_question *question = &census->terrain.question;
    if (job->outcome)
        return;
    uint64_t task = question->shard + (job->first + index) * question->shards;
    enum census_outcome outcome =
        tasks_run(&census->tasks, task, census->enumerators[worker], &job->lists[index]);
    if (outcome)
        job->outcome = (int)outcome;
}

static enum census_outcome run_tasks(struct census_run *census, struct piece *piece) {
    struct piece_job job = {.census = census, .first = piece->first};
    job.lists = budget_alloc(&census->budget, piece->count, sizeof *job.lists);
    if (!job.lists)
        return OUTCOME_NO_MEMORY;
    pool_for(census->pool, piece->count, run_task, &job);
    for (unsigned worker = 0; worker < census->settings.threads; worker++) {
        counts_add(&piece->tally, &census->enumerators[worker]->tally);
        census->enumerators[worker]->tally = (struct census_counts){0};
    }
    for (size_t i = 0; i < piece->count; i++) {
        if (!pile_append(&piece->listed, &census->budget, job.lists[i].items, job.lists[i].size))
            job.outcome = OUTCOME_NO_MEMORY;
        pile_free(&job.lists[i], &census->budget);
    }
    budget_free(&census->budget, job.lists);
    return (enum census_outcome)job.outcome;
}

/* However long the tasks are, each thread gets several, since a piece waits for its slowest. */
static void adapt_pace(struct census_run *census, const struct piece *piece, double seconds) {
    enum { LEAST_TASKS_A_HELPER = 8 };
    double load = MAX(seconds / PIECE_SECONDS, (double)piece->listed.size / PIECE_LISTED_BYTES);
    uint64_t pace = (uint64_t)((double)piece->count / MAX(load, 0.5));
    uint64_t least = 1 + LEAST_TASKS_A_HELPER * (census->settings.threads - 1);
    census->pace = MAX(MIN(pace, MOST_PACE), least);
}

void census_work(struct census_run *census, struct piece *piece) {
    double start = clock_seconds();
    if (census->limit)
        piece->outcome = OUTCOME_STOPPED;
    else if (is_unary(&census->terrain.question))
        piece->outcome = unary_census(&census->terrain.question, &piece->tally, &piece->listed,
                                      &census->budget, census->terrain.watch);
    else
        piece->outcome = run_tasks(census, piece);
    adapt_pace(census, piece, clock_seconds() - start);
}

static synchro_code deliver(struct census_run *census, const struct pile *listed,
                            synchro_error *error) {
    const struct census_question *question = &census->terrain.question;
    const struct census_listener *listener = &census->settings.listener;
    size_t size = listed_bytes(question);
    for (size_t at = 0; listener->on_automaton && at < listed->size; at += size) {
        const uint8_t *record = (const uint8_t *)listed->items + at;
        int32_t targets[MOST_LISTED_BYTES];
        for (size_t i = 1; i < size; i++)
            targets[i - 1] = record[i];
        synchro_automaton *automaton =
            synchro_automaton_new(question->states, question->letters, targets, error);
        if (!automaton)
            return fail_memory(error, "a listed automaton");
        bool cancelled = listener->on_automaton(automaton, record[0], listener->automaton_user);
        synchro_automaton_free(automaton);
        if (cancelled) {
            set_limit(census, "cancelled");
            census->listing_is_cut = true;
            break;
        }
    }
    return SYNCHRO_OK;
}

static synchro_code take_piece(struct census_run *census, const struct piece *piece,
                               synchro_error *error) {
    if (piece->outcome == OUTCOME_NO_MEMORY)
        return fail_memory(error, "the census");
    /* Another rank may have met the time limit, or a signal, before this one. */
    if (piece->outcome == OUTCOME_STOPPED && !census_stops(census))
        set_limit(census, "cancelled");
    if (piece->outcome || piece->first != census->tasks_done || census->listing_is_cut) {
        assert(census->limit);
        return SYNCHRO_OK;
    }
    if (!savings_add(&census->savings, &piece->listed))
        return fail_memory(error, "the listed automata, which a checkpoint keeps");
    census->tasks_done += piece->count;
    counts_add(&census->tally, &piece->tally);
    savings_note(&census->savings, census->tasks_done, &census->tally);
    return deliver(census, &piece->listed, error);
}

synchro_code census_absorb(struct census_run *census, struct piece *piece, synchro_error *error) {
    synchro_code code = take_piece(census, piece, error);
    pile_free(&piece->listed, &census->budget);
    return code;
}

static synchro_code drive_alone(struct census_run *census, void *unused, synchro_error *error) {
    (void)unused;
    synchro_code code = SYNCHRO_OK;
    while (!code && census->tasks_done < census->task_count && !census_stops(census)) {
        struct piece piece = {.first = census->tasks_done};
        piece.count = MIN(census->pace, census->task_count - piece.first);
        census_work(census, &piece);
        code = census_absorb(census, &piece, error);
    }
    return code;
}

static enum census_outcome prepare_enumerators(struct census_run *census) {
    struct terrain *terrain = &census->terrain;
    unsigned threads = census->settings.threads;
    lane_tables_init(&terrain->tables);
    terrain->solve = batch_solver_of(simd_select(census->settings.tuning));
    enum census_outcome outcome =
        catalog_init(&terrain->catalog, terrain->question.states, &census->budget, terrain->watch);
    if (outcome)
        return outcome;
    census->pool = pool_new(threads);
    census->enumerators = calloc(threads, sizeof(struct enumerator *));
    if (!census->pool || !census->enumerators)
        return OUTCOME_NO_MEMORY;
    for (unsigned worker = 0; worker < threads; worker++) {
        census->enumerators[worker] = enumerator_new(terrain);
        if (!census->enumerators[worker])
            return OUTCOME_NO_MEMORY;
    }
    return tasks_init(&census->tasks, census->enumerators[0]);
}

static synchro_code prepare(struct census_run *census, synchro_error *error) {
    const struct census_settings *settings = &census->settings;
    const struct census_question *question = &settings->question;
    char warning[200];
    if (size_warning(question, settings->threads * settings->ranks, warning, sizeof warning))
        report(census, warning);
    synchro_code code = savings_open(&census->savings, settings->checkpoint, question,
                                     settings->tuning, &census->budget, error);
    if (code)
        return code;
    enum census_outcome outcome = OUTCOME_DONE;
    if (is_unary(question))
        census->tasks.count = 1;
    else
        outcome = prepare_enumerators(census);
    if (outcome == OUTCOME_NO_MEMORY)
        return fail_memory(error, "the tables of the census");
    if (outcome == OUTCOME_STOPPED)
        return SYNCHRO_OK;
    census->is_prepared = true;
    if (question->shard < census->tasks.count)
        census->task_count = 1 + (census->tasks.count - 1 - question->shard) / question->shards;
    census->tasks_done = census->tasks_resumed = census->savings.tasks_done;
    census->tally = census->savings.tally;
    census->started_tasks = clock_seconds();
    return deliver(census, &census->savings.listed, error);
}

/* Every automaton must have been met once: a slip in their generation would show here. */
static synchro_code check_count(const struct census_run *census, synchro_error *error) {
    const struct census_question *question = &census->terrain.question;
    if (question->shards > 1 || question->strongly_connected || question->slow_only)
        return SYNCHRO_OK;
    uint64_t expected = size_count(question->states, question->letters);
    if (census->tally.automata == expected)
        return SYNCHRO_OK;
    return fail(error, SYNCHRO_ERROR_INTERNAL,
                "the census met %" PRIu64 " automata, but Burnside's lemma gives %" PRIu64,
                census->tally.automata, expected);
}

static synchro_code conclude(struct census_run *census, struct census_totals *totals,
                             synchro_error *error) {
    *totals = (struct census_totals){.tally = census->tally,
                                     .share = share_done(census),
                                     .seconds = clock_seconds() - census->started};
    if (census->is_prepared && census->tasks_done == census->task_count && !census->listing_is_cut)
        return check_count(census, error);
    totals->limit = census->limit ? census->limit : "cancelled";
    return SYNCHRO_OK;
}

static void release(struct census_run *census) {
    for (unsigned worker = 0; census->enumerators && worker < census->settings.threads; worker++)
        enumerator_free(census->enumerators[worker]);
    free(census->enumerators);
    pool_free(census->pool);
    pile_free(&census->tasks.stems, &census->budget);
    catalog_free(&census->terrain.catalog);
    savings_close(&census->savings);
    pthread_mutex_destroy(&census->listening);
}

synchro_code census_take(const struct census_settings *settings, census_driver driver,
                         void *context, struct census_totals *totals, synchro_error *error) {
    struct census_run census = {.settings = *settings, .pace = 1, .started = clock_seconds()};
    census.terrain.question = settings->question;
    census.terrain.watch = (struct watch){watch_census, &census};
    budget_init(&census.budget, settings->memory);
    pthread_mutex_init(&census.listening, NULL);
    if (!driver)
        driver = drive_alone;
    synchro_code code = prepare(&census, error);
    if (!code)
        code = driver(&census, context, error);
    if (!code)
        code = savings_flush(&census.savings, error);
    if (!code)
        code = conclude(&census, totals, error);
    release(&census);
    return code;
}
