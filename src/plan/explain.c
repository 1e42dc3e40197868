#include "plan/explain.h"

#include "plan/names.h"

#include <stdlib.h>

/* Each @ in the pattern stands for the next of the states. */
static char *phrase(const struct goal *goal, const char *pattern, const uint32_t *states) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    for (; *pattern; pattern++) {
        if (*pattern == '@' && states)
            names_write(out, goal->automaton->state_names, *states++);
        else
            fputc(*pattern, out);
    }
    if (fclose(out) == 0)
        return text;
    free(text);
    return NULL;
}

/* Breadth-first search along reversed transitions; state n is where undefined ones lead. */
static bool mark_leading_to(const synchro_automaton *automaton, uint32_t end, bool *leads,
                            struct budget *budget) {
    uint32_t n = automaton->states, k = automaton->letters;
    uint32_t *first = budget_alloc(budget, 2 * ((size_t)n + 1) + (size_t)n * k, sizeof *first);
    if (!first)
        return false;
    /* Transitions into one state form a chain. Links are one-based, and 0 ends it. */
    uint32_t *queue = first + n + 1;
    uint32_t *link = queue + n + 1;
    uint32_t count = 0;
    for (uint32_t i = 0; i < n * k; i++) {
        uint32_t target = automaton->next[i] < 0 ? n : (uint32_t)automaton->next[i];
        link[i] = first[target];
        first[target] = i + 1;
    }
    leads[end] = true;
    queue[count++] = end;
    for (uint32_t head = 0; head < count; head++) {
        for (uint32_t i = first[queue[head]]; i; i = link[i - 1]) {
            uint32_t source = (i - 1) / k;
            if (!leads[source])
                queue[count++] = source;
            leads[source] = true;
        }
    }
    budget_free(budget, first);
    return true;
}

static char *explain_stranded(const struct goal *goal, struct budget *budget) {
    if (!goal->mortal && goal->to == ANY_STATE)
        return NULL;
    if (goal->mortal && !goal->partial)
        return phrase(goal, "every transition is defined, so no state can die", NULL);
    uint32_t n = goal->automaton->states, end = goal->mortal ? n : (uint32_t)goal->to;
    uint32_t stranded = n;
    bool some_lead = false;
    bool *leads = budget_alloc(budget, (size_t)n + 1, sizeof *leads);
    if (leads && mark_leading_to(goal->automaton, end, leads, budget)) {
        for (uint32_t q = n; q-- > 0;) {
            if (!goal_starts_at(goal, q))
                continue;
            if (leads[q])
                some_lead = true;
            else
                stranded = q;
        }
    }
    budget_free(budget, leads);
    if (stranded == n)
        return NULL;
    if (goal->mortal)
        return phrase(goal, "state @ never reaches an undefined transition", &stranded);
    if (goal->partial && goal->undefined == UNDEFINED_DROP)
        return some_lead ? NULL : phrase(goal, "no start state has a path to state @", &end);
    return phrase(goal, "no path leads from state @ to state @", (uint32_t[]){stranded, end});
}

static bool is_careful(const struct goal *goal) {
    return goal->partial && goal->undefined == UNDEFINED_CAREFUL;
}

char *explain_pair(const struct goal *goal, uint32_t p, uint32_t q) {
    if (p == q || p >= goal->automaton->states || q >= goal->automaton->states)
        return NULL;
    const uint32_t states[] = {p, q, (uint32_t)goal->to};
    if (goal->mortal)
        return phrase(goal, "no word is undefined on both state @ and state @", states);
    if (goal->to != ANY_STATE)
        return phrase(goal, "no word takes both state @ and state @ to state @", states);
    if (is_careful(goal))
        return phrase(goal, "states @ and @ never merge under a word that is defined on both",
                      states);
    return phrase(goal, "states @ and @ never merge", states);
}

static bool is_defined_on_start(const struct goal *goal, uint32_t letter) {
    for (uint32_t q = 0; q < goal->automaton->states; q++)
        if (goal_starts_at(goal, q) && synchro_automaton_target(goal->automaton, q, letter) < 0)
            return false;
    return true;
}

static bool has_first_letter(const struct goal *goal) {
    for (uint32_t a = 0; a < goal->automaton->letters; a++)
        if (is_defined_on_start(goal, a))
            return true;
    return false;
}

char *explain_unreachable(const struct goal *goal, struct budget *budget) {
    char *reason = explain_stranded(goal, budget);
    if (reason || !is_careful(goal) || goal->mortal || has_first_letter(goal))
        return reason;
    return phrase(goal, "no letter is defined on all start states, so no word can begin", NULL);
}

char *explain_exhausted(const struct goal *goal) {
    if (goal->mortal)
        return phrase(goal, "a full search found that every word leaves some state alive", NULL);
    if (goal->to != ANY_STATE)
        return phrase(goal, "a full search found no word that leaves just state @",
                      &(uint32_t){(uint32_t)goal->to});
    if (is_careful(goal))
        return phrase(goal,
                      "a full search found that every word leaves two or more states, or meets an "
                      "undefined transition",
                      NULL);
    return phrase(goal, "a full search found no word that leaves exactly one state", NULL);
}
