#include "plan/goal.h"

#include "base/error.h"
#include "plan/names.h"

#include <stdlib.h>

const char *const undefined_names[] = {"careful", "stay", "drop", NULL};

static synchro_code parse_states(const struct goal *goal, const char *option, const char *text,
                                 struct name_list *list, synchro_error *error) {
    synchro_error cause;
    synchro_code code = names_parse(goal->automaton, NAMES_STATES, text, list, &cause);
    if (code)
        return fail(error, code, "%s: %s", option, cause.message);
    return list->count ? SYNCHRO_OK : fail(error, SYNCHRO_ERROR_USAGE, "%s names no state", option);
}

static synchro_code resolve_to(struct goal *goal, const char *text, synchro_error *error) {
    struct name_list list;
    synchro_code code = parse_states(goal, "--to", text, &list, error);
    if (!code && list.count > 1)
        code = fail(error, SYNCHRO_ERROR_USAGE,
                    "--to takes one state; put a name with spaces or commas in double quotes");
    if (!code)
        goal->to = (int32_t)list.items[0];
    free(list.items);
    return code;
}

static synchro_code resolve_from(struct goal *goal, const char *text, synchro_error *error) {
    struct name_list list;
    synchro_code code = parse_states(goal, "--from", text, &list, error);
    bool *from = code ? NULL : calloc(goal->automaton->states, sizeof *from);
    if (!code && !from)
        code = fail_memory(error, "the start states");
    uint32_t distinct = 0;
    for (size_t i = 0; from && i < list.count; i++) {
        distinct += !from[list.items[i]];
        from[list.items[i]] = true;
    }
    if (distinct < goal->automaton->states)
        goal->from = from;
    else
        free(from);
    free(list.items);
    return code;
}

synchro_code goal_init(struct goal *goal, const synchro_automaton *automaton,
                       const struct goal_options *options, synchro_error *error) {
    *goal = (struct goal){.automaton = automaton,
                          .partial = !automaton_is_complete(automaton),
                          .undefined = options->mortal ? UNDEFINED_DROP : options->undefined,
                          .mortal = options->mortal,
                          .to = ANY_STATE};
    synchro_code code = options->to ? resolve_to(goal, options->to, error) : SYNCHRO_OK;
    return !code && options->from ? resolve_from(goal, options->from, error) : code;
}

void goal_free(struct goal *goal) {
    free(goal->from);
    goal->from = NULL;
}
