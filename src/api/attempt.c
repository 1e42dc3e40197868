#include "api/attempt.h"

#include "api/result.h"
#include "plan/variant.h"

#include <stdlib.h>

/* Before the first callback: less hands a hard automaton to idle threads sooner, and throws away
 * more attempts that were about to end. */
static const double UNDISTURBED_SECONDS = 0.02;

/* Stages shrink their lists to fit the budget, and a beam that did so fills over half of it. */
static bool was_cramped(const struct run *run) {
    const struct budget *budget = run->search.budget;
    for (size_t i = 0; i < run->log_count; i++)
        if (run->log[i].starved)
            return true;
    return run->memory_failure.code || budget->peak > budget->limit / 2;
}

static bool stands(const struct run *run, const struct desk *desk) {
    if (desk->given_up || run->search.limit == LIMIT_TIME || was_cramped(run))
        return false;
    /* How far this beam widens depends on the number of threads. */
    return search_settled(&run->search) || !run_ran(run, "beam-adaptive");
}

/* The whole solver would meet any other failure again, but a failed self-check must not be lost. */
static void keep_failure(struct attempt *attempt, const synchro_error *failure) {
    if (failure->code != SYNCHRO_ERROR_INTERNAL)
        return;
    attempt->failure = malloc(sizeof *attempt->failure);
    if (attempt->failure)
        *attempt->failure = *failure;
}

static void conclude(struct attempt *attempt, struct run *run, const struct variant *variant,
                     const synchro_solver *solver) {
    struct resume resume = {.run = run, .known.upper = SYNCHRO_NO_WORD};
    if (solver->checkpoint)
        resume_hold_word(&resume);
    attempt->result = result_new(run, variant, &run->failure);
    if (solver->checkpoint && attempt->result)
        attempt->record = resume_record_of(&resume, attempt->result, &solver->options);
    resume_end(&resume, NULL, &solver->options);
}

static void attempt_goal(struct attempt *attempt, const synchro_solver *solver, struct desk *desk,
                         const struct goal *goal) {
    struct run run;
    run_init(&run, goal, &desk->budget, desk->pool, desk->callback, desk);
    solver_configure_run(solver, &run);
    run.search.deadline = run.search.began + desk->most_seconds;
    run.search.next_report = run.search.began + UNDISTURBED_SECONDS;

    struct variant variant;
    if (variant_init(&variant, goal, &desk->budget)) {
        run.search.question = variant.question;
        solver_run_stages(solver, &run);
        if (!run.failure.code && stands(&run, desk))
            conclude(attempt, &run, &variant, solver);
        keep_failure(attempt, &run.failure);
    }
    run_destroy(&run);
    variant_free(&variant, &desk->budget);
}

struct attempt attempt_run(const synchro_solver *solver, struct desk *desk,
                           const synchro_automaton *automaton) {
    struct attempt attempt = {0};
    desk->given_up = false;
    budget_init(&desk->budget, desk->budget.limit);
    struct goal goal;
    if (!goal_init(&goal, automaton, &solver->options.goal, NULL))
        attempt_goal(&attempt, solver, desk, &goal);
    goal_free(&goal);
    return attempt;
}

void attempt_free(struct attempt *attempt) {
    synchro_result_free(attempt->result);
    free(attempt->failure);
    free(attempt->record.content.bytes);
    *attempt = (struct attempt){0};
}
