#include "solving.h"

#include <stdlib.h>
#include <string.h>

/* Letter 0 merges both states, and letter 1 is undefined on the second. */
static synchro_automaton *partial_automaton(void) {
    static const int32_t targets[] = {1, 0, 1, SYNCHRO_UNDEFINED};
    return synchro_automaton_new(2, 2, targets, NULL);
}

Test(verify, follows_the_variant_and_refuses_unknown_letters) {
    synchro_automaton *automaton = partial_automaton();
    synchro_solver *solver = synchro_solver_new(NULL);
    const uint32_t word[] = {1, 2};
    synchro_verdict *verdict = synchro_verify(solver, automaton, word, 1, NULL);
    cr_assert_not(verdict->resets);
    cr_assert_eq(verdict->applied, 0);
    cr_assert_eq(verdict->undefined_on, 1);
    synchro_verdict_free(verdict);

    synchro_solver_set(solver, "undefined", "drop", NULL);
    verdict = synchro_verify(solver, automaton, word, 1, NULL);
    cr_assert(verdict->resets);
    cr_assert_eq(verdict->state_count, 1);
    cr_assert_eq(verdict->states[0], 0);
    synchro_verdict_free(verdict);

    synchro_error error;
    cr_assert_null(synchro_verify(solver, automaton, word, 2, &error));
    cr_assert_str_eq(error.message, "step 2: no letter 2");
    cr_assert_null(synchro_word_svg(solver, automaton, word, 2, 0, NULL));
    synchro_solver_free(solver);
    synchro_automaton_free(automaton);
}

Test(verify, a_picture_escapes_any_bytes) {
    synchro_automaton *automaton = partial_automaton();
    const char *const states[] = {"<a>&\x01", "\xff\xed\xa0\x80\xe2\x82"};
    const char *const letters[] = {"a name that is far too long to be shown", "b"};
    cr_assert_eq(synchro_automaton_set_names(automaton, states, letters, NULL), SYNCHRO_OK);
    synchro_solver *solver = synchro_solver_new(NULL);
    synchro_result *result = synchro_solve(solver, automaton, NULL);
    cr_assert_eq(synchro_result_final_state(result), 1);
    char *svg =
        synchro_word_svg(solver, automaton, result->word, result->upper, result->lower, NULL);
    cr_assert_not_null(strstr(svg, ">&#60;a&#62;&#38;&#9217;<"));
    cr_assert_not_null(strstr(svg, ">&#65533;&#65533;&#65533;&#65533;&#65533;&#65533;<"));
    cr_assert_not_null(strstr(svg, ">a name that i&#8230;<"));
    free(svg);
    synchro_result_free(result);
    synchro_solver_free(solver);
    synchro_automaton_free(automaton);
}
