#include "api/solver.h"

#include "api/result.h"
#include "api/resume.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/topology.h"
#include "base/util.h"
#include "device/devices.h"
#include "plan/explain.h"
#include "plan/pipeline.h"
#include "plan/steps.h"
#include "plan/variant.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What no budget sees: code not yet paged in, the topology, stacks, small blocks and the result. */
enum { PROCESS_RESERVE = 3 << 20, THREAD_RESERVE = 256 << 10, RESERVE_DIVISOR = 64 };
/* Enough for a tiny automaton, however full the process is. */
enum { LEAST_BUDGET = 256 << 10, LEAST_READING = 2 << 20 };

/* Measuring the process costs more than a small search. So a measurement lasts this long, unless a
 * table or a search is larger than LARGE_BYTES. */
static const double MEASUREMENT_SECONDS = 0.002;
enum { LARGE_BYTES = 1 << 20 };

const char *synchro_version(void) {
    return SYNCHRO_VERSION;
}

synchro_solver *synchro_solver_new(synchro_error *error) {
    synchro_solver *solver = calloc(1, sizeof *solver);
    if (!solver)
        (void)fail_memory(error, "the solver");
    return solver;
}

static void release(synchro_solver *solver) {
    devices_free(solver->devices);
    pool_free(solver->pool);
    solver->devices = NULL;
    solver->pool = NULL;
}

void synchro_solver_free(synchro_solver *solver) {
    if (!solver)
        return;
    release(solver);
    checkpoint_close(solver->checkpoint);
    options_free(&solver->options);
    free(solver);
}

synchro_code solver_check_free(const synchro_solver *solver, synchro_error *error) {
    if (!solver)
        return fail(error, SYNCHRO_ERROR_USAGE, "the solver is NULL");
    if (solver->in_batch)
        return fail(error, SYNCHRO_ERROR_USAGE, "the solver is in use by a batch");
    return SYNCHRO_OK;
}

synchro_code synchro_solver_set(synchro_solver *solver, const char *option, const char *value,
                                synchro_error *error) {
    if (solver_check_free(solver, error))
        return SYNCHRO_ERROR_USAGE;
    if (!option)
        return fail(error, SYNCHRO_ERROR_USAGE, "the option is NULL");
    synchro_code code = options_set(&solver->options, option, value, error);
    if (!code && solver->pool && options_shape_resources(option))
        release(solver);
    if (!code && strcmp(option, "checkpoint") == 0) {
        checkpoint_close(solver->checkpoint);
        solver->checkpoint = NULL;
    }
    return code;
}

synchro_code synchro_solver_save(synchro_solver *solver, synchro_error *error) {
    if (!solver)
        return fail(error, SYNCHRO_ERROR_USAGE, "the solver is NULL");
    return solver->checkpoint ? checkpoint_flush(solver->checkpoint, error) : SYNCHRO_OK;
}

void synchro_solver_on_progress(synchro_solver *solver, synchro_callback callback, void *user) {
    if (!solver)
        return;
    solver->callback = callback;
    solver->user = user;
}

size_t solver_reading_memory(const synchro_solver *solver) {
    size_t wanted = solver && solver->options.memory ? solver->options.memory : SIZE_MAX;
    size_t ceiling = memory_ceiling(wanted, 1, solver ? solver->memory_sharers : 1);
    size_t taken = memory_resident() + PROCESS_RESERVE;
    /* Under a tiny ceiling, a small automaton is still read, and gets its bounds. */
    size_t least = MAX(ceiling / 2, LEAST_READING);
    return MAX(ceiling - MIN(ceiling, taken), least);
}

synchro_code solver_prepare(synchro_solver *solver, synchro_error *error) {
    const struct options *o = &solver->options;
    synchro_code code = options_check(o, error);
    if (code)
        return code;
    synchro_error cause;
    if (o->checkpoint && !solver->checkpoint &&
        !(solver->checkpoint = checkpoint_open(o->checkpoint, &cause)))
        return fail(error, cause.code, "%s", cause.message);
    if (solver->pool)
        return SYNCHRO_OK;
    unsigned threads = o->threads || !o->plan ? o->threads : o->plan->threads;
    const char *backend = o->backend || !o->plan ? o->backend : o->plan->backend;
    threads = threads ? threads : solver->cpus ? solver->cpus : topology_usable_cpus();
    solver->ceiling = memory_ceiling(o->memory, threads, solver->memory_sharers);
    if (solver->owns_process) /* their stacks may take a quarter of the ceiling */
        threads = (unsigned)MIN(threads, MAX(solver->ceiling / 4 / THREAD_RESERVE, 1));
    budget_init(&solver->budget, solver->ceiling);
    solver->devices = devices_new(backend, o->device, &solver->budget, &cause);
    if (!solver->devices)
        return fail(error, cause.code, "%s", cause.message);
    solver->pool = pool_new(threads);
    if (solver->pool)
        return SYNCHRO_OK;
    release(solver);
    return fail_memory(error, "the threads");
}

static size_t measure_process(synchro_solver *solver, size_t table_bytes) {
    double now = clock_seconds();
    bool large = MAX(table_bytes, solver->budget.peak) > LARGE_BYTES;
    if (!large && solver->held_bytes && now < solver->measured_at + MEASUREMENT_SECONDS)
        return solver->held_bytes;
    size_t resident = memory_resident();
    if (resident > solver->ceiling / 4) {
        malloc_trim(0);
        resident = memory_resident();
    }
    solver->held_bytes = resident - MIN(resident, solver->budget.used);
    solver->measured_at = now;
    return solver->held_bytes;
}

/* What the process holds beside the budget, and may yet take. Code that has been paged in since the
 * first automaton is part of the reserve already. */
static size_t process_bytes(synchro_solver *solver, size_t table_bytes) {
    size_t resident = measure_process(solver, table_bytes);
    if (!solver->first_resident)
        solver->first_resident = resident;
    size_t grown = MIN(resident - MIN(resident, solver->first_resident), PROCESS_RESERVE / 3 * 2);
    return MAX(table_bytes, resident) + PROCESS_RESERVE - grown +
           (size_t)pool_threads(solver->pool) * THREAD_RESERVE;
}

/* Devices keep their buffers between automata, so the budget may not be empty. */
void solver_open_budget(synchro_solver *solver, size_t table_bytes) {
    struct budget *budget = &solver->budget;
    size_t used = budget->used, least = 0, taken = solver->ceiling / RESERVE_DIVISOR;
    taken += solver->owns_process ? process_bytes(solver, table_bytes) : table_bytes;
    if (solver->owns_process && solver->ceiling > PROCESS_RESERVE)
        least = MIN(LEAST_BUDGET, solver->ceiling / 32);
    budget->limit = MAX(MAX(used, least), solver->ceiling - MIN(solver->ceiling, taken));
    budget->peak = used;
}

/* The two answers that need no search. */
static void check_ends(struct run *run) {
    struct search *search = &run->search;
    const struct question *question = &search->question;
    bool needs_letters = question_is_plain(question) && question->automaton->states > 1;
    if (!needs_letters && question_answered_by(question, NULL, 0)) {
        search_offer(search, NULL, 0, &run->failure);
        return;
    }
    run->reason = explain_unreachable(run->goal, search->budget);
    search_raise_lower(search, run->reason ? SYNCHRO_NO_WORD : 1);
}

void solver_configure_run(const synchro_solver *solver, struct run *run) {
    if (solver->options.tuning.count)
        run->tuning = solver->options.tuning;
    run->threads = pool_threads(solver->pool);
    run->ranks = solver->helpers ? solver->helpers->ranks : 1;
}

void solver_run_stages(const synchro_solver *solver, struct run *run) {
    const struct options *options = &solver->options;
    check_ends(run);
    if (options->plan)
        steps_perform(run, options->plan);
    else if (options->heuristic)
        pipeline_heuristic(run, options->heuristic, options->beam_size, options->beam_adapts);
    else
        pipeline_exact(run, options->engine);
    if (options->engine && !run->exact)
        run->engine = options->engine->name;
    if (options->heuristic)
        run->engine = options->heuristic->name;
}

static void deliver_warnings(struct run *run, size_t ceiling) {
    struct search *search = &run->search;
    for (const char *warning; (warning = devices_take_warning(search->devices));)
        search_warn(search, warning);
    if (run->memory_failure.code && !run_over(run)) {
        char warning[sizeof run->memory_failure.message + 100];
        snprintf(warning, sizeof warning, "%s (of %zu MiB allowed, %zu were left for the search)",
                 run->memory_failure.message, ceiling >> 20, search->budget->limit >> 20);
        search_warn(search, warning);
    }
}

/* Results that have been handed out cannot be withdrawn. */
static void warn_of_earlier_results(synchro_solver *solver, struct search *search) {
    if (search->audit.device_was_wrong && solver->device_results) {
        char warning[200];
        snprintf(warning, sizeof warning,
                 "%" PRIu64 " earlier results rest on a device; each passed its own audit, but "
                 "check them with --backend cpu",
                 solver->device_results);
        search_warn(search, warning);
        solver->device_results = 0;
    }
    solver->device_results += audit_relies_on_device(search);
}

static synchro_result *solve_goal(synchro_solver *solver, const struct goal *goal,
                                  const struct solver_task *task, synchro_error *error) {
    struct run run;
    run_init(&run, goal, &solver->budget, solver->pool, task->callback, task->user);
    solver_configure_run(solver, &run);
    run.search.devices = solver->devices;
    run.ledger.helpers = solver->helpers;
    if (solver->options.time_limit > 0)
        run.search.deadline = run.search.began + solver->options.time_limit;
    devices_begin(solver->devices);

    struct variant variant;
    if (variant_init(&variant, goal, &solver->budget))
        run.search.question = variant.question;
    else
        (void)fail_memory(&run.memory_failure, "the transition table");
    struct resume resume = {0};
    if (solver->checkpoint)
        resume_begin(&resume, solver->checkpoint, &run, &solver->options);
    if (run.search.question.automaton && !run.failure.code && !resume.finished)
        solver_run_stages(solver, &run);
    deliver_warnings(&run, solver->ceiling);
    warn_of_earlier_results(solver, &run.search);
    if (solver->checkpoint)
        resume_hold_word(&resume);

    synchro_result *result = run.failure.code ? NULL : result_new(&run, &variant, error);
    if (run.failure.code && error)
        *error = run.failure;
    resume_end(&resume, result, &solver->options);
    /* The caller of a cancelled search may not have long to live. */
    if (solver->checkpoint && run.search.limit == LIMIT_CANCELLED)
        checkpoint_flush(solver->checkpoint, NULL);
    run_destroy(&run);
    variant_free(&variant, &solver->budget);
    return result;
}

size_t solver_table_bytes(const synchro_automaton *automaton) {
    return (size_t)automaton->states * automaton->letters * sizeof *automaton->next;
}

synchro_result *solver_perform(synchro_solver *solver, const struct solver_task *task,
                               synchro_error *error) {
    solver_open_budget(solver, solver_table_bytes(task->automaton) + task->other_bytes);
    struct goal goal;
    synchro_result *result = NULL;
    if (!goal_init(&goal, task->automaton, &solver->options.goal, error))
        result = solve_goal(solver, &goal, task, error);
    goal_free(&goal);
    return result;
}

synchro_result *synchro_solve(synchro_solver *solver, const synchro_automaton *automaton,
                              synchro_error *error) {
    if (solver_check_free(solver, error))
        return NULL;
    if (!automaton) {
        error_set(error, SYNCHRO_ERROR_USAGE, "the automaton is NULL");
        return NULL;
    }
    if (solver_prepare(solver, error))
        return NULL;
    struct solver_task task = {automaton, 0, solver->callback, solver->user};
    return solver_perform(solver, &task, error);
}
