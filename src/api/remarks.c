#include "api/remarks.h"

#include "base/util.h"
#include "plan/names.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED_LETTERS = 20 };

/* A note while it is being written. */
struct draft {
    FILE *out;
    char *text;
    size_t length;
};

static bool draft_open(struct draft *draft) {
    *draft = (struct draft){0};
    draft->out = open_memstream(&draft->text, &draft->length);
    return draft->out != NULL;
}

static bool draft_close(struct draft *draft, struct notes *notes) {
    bool written = !ferror(draft->out);
    written &= fclose(draft->out) == 0;
    if (written)
        written = notes_add(notes, draft->text, draft->length);
    free(draft->text);
    return written;
}

static bool is_defined_everywhere(const synchro_automaton *automaton, uint32_t letter) {
    for (uint32_t state = 0; state < automaton->states; state++)
        if (automaton->next[(size_t)state * automaton->letters + letter] == SYNCHRO_UNDEFINED)
            return false;
    return true;
}

static bool remark_on_letters(struct notes *notes, const synchro_automaton *automaton) {
    for (uint32_t letter = 0; letter < automaton->letters; letter++)
        if (is_defined_everywhere(automaton, letter))
            return true;
    struct draft draft;
    if (!draft_open(&draft))
        return false;
    fputs("no letter is defined on every state; the letters as read: ", draft.out);
    uint32_t listed = MIN(automaton->letters, MOST_LISTED_LETTERS);
    for (uint32_t letter = 0; letter < listed; letter++) {
        if (letter)
            fputs(", ", draft.out);
        names_write(draft.out, automaton->letter_names, letter);
    }
    if (listed < automaton->letters)
        fprintf(draft.out, " and %" PRIu32 " more", automaton->letters - listed);
    return draft_close(&draft, notes);
}

bool remark_on_automaton(struct notes *notes, const synchro_automaton *automaton) {
    for (size_t i = 0; i < automaton->notes.count; i++) {
        const char *line = automaton->notes.lines[i];
        if (!notes_add(notes, line, strlen(line)))
            return false;
    }
    return remark_on_letters(notes, automaton);
}

static bool can_be_left(const synchro_automaton *automaton, int32_t state) {
    for (uint32_t letter = 0; letter < automaton->letters; letter++) {
        int32_t target = synchro_automaton_target(automaton, (uint32_t)state, letter);
        if (target != state && target != SYNCHRO_UNDEFINED)
            return true;
    }
    return false;
}

bool remark_on_final_state(struct notes *notes, const struct goal *goal, int32_t state) {
    const synchro_automaton *automaton = goal->automaton;
    bool had_no_choice = goal->to != ANY_STATE || automaton->states == 1;
    if (state == ANY_STATE || had_no_choice || can_be_left(automaton, state))
        return true;
    struct draft draft;
    if (!draft_open(&draft))
        return false;
    fputs(REMARK_ON_SINK, draft.out);
    names_write(draft.out, automaton->state_names, (uint32_t)state);
    fputs(", which no letter leaves; --to STATE asks for another end", draft.out);
    if (goal_starts_at(goal, (uint32_t)state))
        fputs(", with --from STATES to start outside this one", draft.out);
    return draft_close(&draft, notes);
}
