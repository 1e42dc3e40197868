/* Shorthand for driving the public API in these tests. */
#ifndef SYNCHRO_TESTS_PLAN_SOLVING_H
#define SYNCHRO_TESTS_PLAN_SOLVING_H

#include "api/result.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Names and values in turn. */
#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

static inline synchro_solver *solver_with(const char *const *options) {
    synchro_error error = {0};
    synchro_solver *solver = synchro_solver_new(&error);
    synchro_solver_set(solver, "backend", "cpu", &error);
    for (; options && *options; options += 2)
        synchro_solver_set(solver, options[0], options[1], &error);
    if (error.code)
        cr_assert_fail("%s", error.message);
    return solver;
}

static inline synchro_result *solve_by(synchro_solver *solver, const synchro_automaton *automaton) {
    synchro_error error = {0};
    synchro_result *result = synchro_solve(solver, automaton, &error);
    if (!result) {
        cr_assert_fail("%s", error.message);
        abort();
    }
    return result;
}

static inline synchro_result *solve_with(const synchro_automaton *automaton,
                                         const char *const *options) {
    synchro_solver *solver = solver_with(options);
    synchro_result *result = solve_by(solver, automaton);
    synchro_solver_free(solver);
    return result;
}

static inline bool ran_stage(const synchro_result *result, const char *name) {
    char member[64];
    snprintf(member, sizeof member, "{\"name\":\"%s\"", name);
    const struct json_line *details = &result_of(result)->details;
    return memmem(details->text, details->length, member, strlen(member)) != NULL;
}

#endif
