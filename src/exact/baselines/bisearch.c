#include "exact/baselines/bisearch.h"

#include "base/error.h"
#include "base/util.h"
#include "heuristics/beam.h"

#include <assert.h>

/* Of the memory at the start: a smaller divisor buys longer depth-first lists with a step less. */
enum { RESERVE_DIVISOR = 4 };

synchro_code bisearch_admit(struct search *search, const char *engine, synchro_error *error) {
    if (!question_is_plain(&search->question))
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "engine %s only resets all states of a complete automaton to any one state; "
                    "use engine auto for start states, a target or undefined transitions",
                    engine);
    if (search->question.automaton->states == 1)
        return search_offer(search, NULL, 0, error);
    search_raise_lower(search, 1);
    return SYNCHRO_OK;
}

/* Adds to `set` every state that letters lead its states to. */
static void close_under_letters(const struct bisearch *both, const struct action *action,
                                uint64_t *set) {
    struct pace pace = {both->search, 0};
    size_t *queue = both->size_starts, count = 0;
    for (size_t q = 0; q < action->states; q++)
        if (row_has(set, q))
            queue[count++] = q;
    for (size_t i = 0; i < count && !pace_stopped(&pace, action->letters); i++) {
        for (size_t a = 0; a < action->letters; a++) {
            size_t q = action->next[queue[i] * action->letters + a];
            if (!row_has(set, q))
                queue[count++] = q;
            row_add(set, q);
        }
    }
}

/* A reset word ends in a state that all states can reach. So if one such word is known, the others
 * end where its last state leads: in the sink component. */
static void find_targets(const struct bisearch *both, const struct action *action, uint64_t *set) {
    struct search *search = both->search;
    uint32_t last = 0;
    pthread_mutex_lock(&search->lock);
    bool known = search->upper != SYNCHRO_NO_WORD;
    for (uint64_t i = 0; known && i < search->upper; i++)
        last = automaton_next(search->question.automaton, last, search->word[i]);
    pthread_mutex_unlock(&search->lock);
    for (uint32_t q = 0; q < action->states; q++)
        if (!known || action->original[q] == last)
            row_add(set, q);
    close_under_letters(both, action, set);
}

/* In lexicographic order. */
static bool list_singletons(const struct bisearch *both, const struct action *action,
                            struct rows *list) {
    struct budget *budget = both->search->budget;
    uint64_t *targets = budget_alloc(budget, action->limbs, sizeof *targets);
    if (!targets)
        return false;
    find_targets(both, action, targets);
    size_t count = 0;
    for (uint32_t q = 0; q < action->states; q++)
        count += row_has(targets, q);
    *list = (struct rows){.limbs = action->limbs};
    bool fits = rows_reserve(list, budget, count);
    for (uint32_t q = action->states; fits && q-- > 0;) {
        if (!row_has(targets, q))
            continue;
        uint64_t *row = rows_at(list, list->count++);
        row_add(row, q);
        row[list->limbs] = tag_of(0, 1);
    }
    budget_free(budget, targets);
    return fits;
}

static void take_census(struct bisearch *both, enum direction direction) {
    struct bisearch_side *side = &both->sides[direction];
    side->census = rows_census(&side->list, both->action.states, both->search);
}

bool bisearch_open(struct bisearch *both, struct search *search) {
    *both = (struct bisearch){.search = search,
                              .reserve = budget_left(search->budget) / RESERVE_DIVISOR};
    if (!action_init(&both->action, search, NULL))
        return false;
    uint32_t n = both->action.states;
    struct rows *forward = &both->sides[FORWARD].list;
    forward->limbs = both->action.limbs;
    both->size_starts = budget_alloc(search->budget, 2 * ((size_t)n + 2), sizeof(size_t));
    if (!both->size_starts || !rows_reserve(forward, search->budget, 1) ||
        !list_singletons(both, &both->action, &both->sides[BACKWARD].list))
        return false;
    for (uint32_t q = 0; q < n; q++)
        row_add(forward->data, q);
    forward->data[forward->limbs] = tag_of(0, n);
    forward->count = 1;
    take_census(both, FORWARD);
    take_census(both, BACKWARD);
    return true;
}

void bisearch_close(struct bisearch *both) {
    struct budget *budget = both->search->budget;
    for (size_t i = 0; i < COUNT_OF(both->sides); i++) {
        rows_free(&both->sides[i].list, budget);
        budget_free(budget, both->sides[i].trail);
    }
    budget_free(budget, both->size_starts);
    action_free(&both->action, budget);
}

synchro_code bisearch_starved(const struct bisearch *both, const char *what, synchro_error *error) {
    return search_stopped(both->search) ? SYNCHRO_OK : fail_memory(error, what);
}

/* A synchronizing automaton has a reset word of at most (n^3 - n) / 6 letters (Frankl and Pin). */
uint64_t bisearch_bound(const struct bisearch *both) {
    uint64_t n = both->search->question.automaton->states, upper = both->search->upper;
    return MIN(upper, (n * n * n - n) / 6 + 1);
}

void bisearch_refute(struct bisearch *both, uint64_t length) {
    search_raise_lower(both->search,
                       length + 1 < bisearch_bound(both) ? length + 1 : both->search->upper);
}

bool bisearch_affords(const struct bisearch *both, enum direction direction, size_t extra) {
    const struct rows *list = &both->sides[direction].list;
    size_t sets = list->count * both->action.letters, left = budget_left(both->search->budget);
    size_t each = row_bytes(list->limbs) + sizeof(uint64_t) + extra;
    return sets <= ROWS_MOST && left >= both->reserve && sets * each <= left - both->reserve;
}

bool bisearch_advance(struct bisearch *both, enum direction direction, struct rows *next) {
    struct bisearch_side *side = &both->sides[direction];
    struct budget *budget = both->search->budget;
    assert(next->limbs == side->list.limbs);
    assert(next->count <= side->list.count * both->action.letters);
    if (side->trail_count + next->count > side->trail_capacity) {
        size_t capacity = side->trail_count + side->trail_count / 8 + next->count;
        uint64_t *trail = budget_resize(budget, side->trail, capacity, sizeof *trail);
        if (!trail)
            return false;
        side->trail = trail;
        side->trail_capacity = capacity;
    }
    struct pace pace = {both->search, 0};
    size_t limbs = next->limbs, k = both->action.letters;
    for (size_t i = 0; i < next->count && !pace_stopped(&pace, 32); i++) {
        uint64_t *row = rows_at(next, i), link = row_link(row, limbs);
        assert(link / k < side->list.count);
        uint64_t parent = row_link(rows_at(&side->list, link / k), limbs);
        side->trail[side->trail_count] = parent * k + link % k;
        row[limbs] = tag_of(side->trail_count++, row_size(row, limbs));
    }
    struct rows spent = side->list;
    side->list = *next;
    *next = spent;
    rows_trim(&side->list, budget);
    side->depth++;
    take_census(both, direction);
    return true;
}

synchro_code bisearch_offer(struct bisearch *both, struct meeting meeting, const uint32_t *middle,
                            size_t middle_length, synchro_error *error) {
    const struct bisearch_side *forward = &both->sides[FORWARD], *backward = &both->sides[BACKWARD];
    uint64_t length = bisearch_length(both) + middle_length, k = both->action.letters;
    assert(meeting.backward_index < backward->list.count);
    uint32_t *word = budget_alloc(both->search->budget, length, sizeof *word);
    if (!word)
        return fail_memory(error, "the word");
    uint64_t link = meeting.forward_link;
    for (uint64_t i = forward->depth; i-- > 0; link = forward->trail[link] / k)
        word[i] = (uint32_t)(forward->trail[link] % k);
    for (size_t i = 0; i < middle_length; i++)
        word[forward->depth + i] = middle[i];
    link = row_link(rows_at(&backward->list, meeting.backward_index), backward->list.limbs);
    for (uint64_t i = length - backward->depth; i < length; i++, link = backward->trail[link] / k)
        word[i] = (uint32_t)(backward->trail[link] % k);
    synchro_code code = search_offer(both->search, word, length, error);
    budget_free(both->search->budget, word);
    return code;
}

synchro_code bisearch_conclude(struct bisearch *both, const struct meeting *meeting,
                               synchro_error *error) {
    if (search_stopped(both->search))
        return SYNCHRO_OK;
    if (meeting)
        return bisearch_offer(both, *meeting, NULL, 0, error);
    bool exhausted = !both->sides[FORWARD].list.count || !both->sides[BACKWARD].list.count;
    bisearch_refute(both, exhausted ? bisearch_bound(both) : bisearch_length(both));
    return SYNCHRO_OK;
}

/* Flags, by original number, the states in the forward list and all that letters lead them to. */
static bool flag_reachable(const struct bisearch *both, bool *reachable) {
    const struct action *action = &both->action;
    const struct rows *list = &both->sides[FORWARD].list;
    struct pace pace = {both->search, 0};
    uint64_t *seen = budget_alloc(both->search->budget, action->limbs, sizeof *seen);
    if (!seen)
        return false;
    for (size_t i = 0; i < list->count && !pace_stopped(&pace, list->limbs); i++)
        for (size_t w = 0; w < list->limbs; w++)
            seen[w] |= rows_at(list, i)[w];
    close_under_letters(both, action, seen);
    for (size_t q = 0; q < action->states; q++)
        reachable[action->original[q]] = row_has(seen, q);
    budget_free(both->search->budget, seen);
    return !search_stopped(both->search);
}

static bool translate_forward_list(const struct bisearch *both, const struct action *action,
                                   struct rows *to) {
    const struct rows *from = &both->sides[FORWARD].list;
    struct pace pace = {both->search, 0};
    to->limbs = action->limbs;
    if (!rows_reserve(to, both->search->budget, from->count))
        return false;
    for (; to->count < from->count; to->count++) {
        const uint64_t *old = rows_at(from, to->count);
        uint64_t *row = rows_at(to, to->count);
        if (pace_stopped(&pace, from->limbs + row_size(old, from->limbs)))
            return false;
        for (size_t w = 0; w < from->limbs; w++)
            for (uint64_t bits = old[w]; bits; bits &= bits - 1)
                row_add(row, action->number[both->action.original[last_state(bits, w)]]);
        row[to->limbs] = old[from->limbs];
    }
    return true;
}

/* The kept states stay in their order, so a sorted list stays sorted. */
bool bisearch_drop_unreachable(struct bisearch *both) {
    struct search *search = both->search;
    struct action action = {0};
    struct rows lists[2] = {{0}, {0}};
    /* The backward list starts again from the singletons. */
    assert(both->sides[BACKWARD].depth == 0);
    bool *kept = budget_alloc(search->budget, search->question.automaton->states, sizeof *kept);
    bool done = kept && flag_reachable(both, kept) && action_init(&action, search, kept) &&
                translate_forward_list(both, &action, &lists[FORWARD]) &&
                list_singletons(both, &action, &lists[BACKWARD]);
    budget_free(search->budget, kept);
    action_free(done ? &both->action : &action, search->budget);
    if (done)
        both->action = action;
    for (enum direction side = FORWARD; side <= BACKWARD; side++) {
        rows_free(done ? &both->sides[side].list : &lists[side], search->budget);
        if (done)
            both->sides[side].list = lists[side];
        take_census(both, side);
    }
    return done;
}

synchro_code bisearch_beam(struct bisearch *both, double width, synchro_error *error) {
    synchro_error cause = {0};
    synchro_code code =
        beam_pass(both->search, (size_t)MIN(MAX(width, 1), 1e9), BEAM_BY_SIZE, 0, &cause);
    both->search->share = -1;
    if (code == SYNCHRO_OK || code == SYNCHRO_ERROR_MEMORY)
        return SYNCHRO_OK;
    return fail(error, code, "%s", cause.message);
}
