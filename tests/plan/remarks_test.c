#include "automaton/automaton.h"
#include "plan/solving.h"

Test(remarks, a_result_keeps_the_notes_of_its_automaton_and_adds_its_own) {
    const int32_t targets[] = {1, 0, 1, 1};
    synchro_automaton *automaton = synchro_automaton_new(2, 2, targets, NULL);
    cr_assert(notes_add(&automaton->notes, "read so", strlen("read so")));
    cr_assert_str_eq(synchro_automaton_note(automaton, 0), "read so");
    cr_assert_null(synchro_automaton_note(automaton, 1));
    synchro_result *result = solve_with(automaton, NULL);
    synchro_automaton_free(automaton);
    cr_assert_eq(result->note_count, 2);
    cr_assert_str_eq(result->notes[0], "read so");
    cr_assert(strstr(result->notes[1], "state 1, which no letter leaves"));
    synchro_result_free(result);
}
