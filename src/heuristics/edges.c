#include "heuristics/edges.h"

#include <string.h>

/* Edges a state, on average: past this, going letter by letter is as fast and takes less memory. */
enum { MOST_DEGREE = 16 };

/* Edges are added state by state, so an edge from `p` to `q` is the first of those into `q`. */
static bool add_state(struct edges *edges, const struct search *search, uint32_t p,
                      size_t *capacity) {
    const synchro_automaton *automaton = search->question.automaton;
    size_t bytes = edges->limbs * sizeof *edges->letters;
    for (uint32_t a = 0; a < automaton->letters; a++) {
        uint32_t q = automaton_next(automaton, p, a), edge = edges->first_in[q];
        if (edge == NO_EDGE || edges->edge[edge].from != p) {
            if (edges->count == (size_t)MOST_DEGREE * automaton->states)
                return false;
            uint64_t *letters =
                room_for(search->budget, edges->letters, capacity, edges->count + 1, bytes);
            if (!letters)
                return false;
            edges->letters = letters;
            memset(letters + edges->count * edges->limbs, 0, bytes);
            edges->edge[edges->count] = (struct edge){(uint16_t)p, (uint16_t)q, edge};
            edge = edges->first_in[q] = (uint32_t)edges->count++;
        }
        edges->letters[edge * edges->limbs + a / 64] |= (uint64_t)1 << a % 64;
    }
    return true;
}

bool edges_build(struct edges *edges, struct effort *effort) {
    const struct search *search = effort->search;
    const synchro_automaton *automaton = search->question.automaton;
    size_t states = automaton->states, capacity = 0;
    *edges = (struct edges){
        .limbs = ceil_div(automaton->letters, 64),
        .edge = budget_alloc(search->budget, states * MOST_DEGREE, sizeof *edges->edge),
        .first_in = budget_alloc(search->budget, states, sizeof *edges->first_in)};
    bool built = edges->edge && edges->first_in;
    if (built)
        memset(edges->first_in, 0xff, states * sizeof *edges->first_in);
    for (uint32_t p = 0; built && p < states; p++)
        built = add_state(edges, search, p, &capacity) && !effort_spend(effort, automaton->letters);
    if (!built)
        edges_free(edges, search->budget);
    return built;
}

void edges_free(struct edges *edges, struct budget *budget) {
    budget_free(budget, edges->edge);
    budget_free(budget, edges->first_in);
    budget_free(budget, edges->letters);
    *edges = (struct edges){0};
}
