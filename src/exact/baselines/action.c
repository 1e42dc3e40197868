#include "exact/baselines/action.h"

#include "base/util.h"

#include <stdlib.h>

enum {
    WALK_STEPS = 16,      /* of the random walk that ranks the states */
    WALK_LETTERS = 16,    /* a larger alphabet is sampled */
    MASK_BYTES = 2 << 20, /* larger tables of masks would not stay in the cache */
    TASK_ROWS = 4096,
};

struct ranked {
    double mass, incoming;
    uint16_t state;
};

static int by_mass(const void *left, const void *right) {
    const struct ranked *x = left, *y = right;
    if (x->mass != y->mass)
        return x->mass < y->mass ? 1 : -1;
    return x->state - y->state;
}

static bool number_states(struct action *action, struct search *search, const bool *kept) {
    const synchro_automaton *automaton = search->question.automaton;
    uint32_t n = automaton->states, letters = MIN(automaton->letters, WALK_LETTERS);
    struct ranked *ranked = budget_alloc(search->budget, n, sizeof *ranked);
    if (!ranked)
        return false;
    for (uint32_t q = 0; q < n; q++)
        ranked[q] = (struct ranked){.mass = 1, .state = (uint16_t)q};
    for (int step = 0; step < WALK_STEPS; step++) {
        for (uint32_t q = 0; q < n; q++)
            for (uint32_t a = 0; a < letters; a++)
                ranked[automaton_next(automaton, q, a)].incoming += ranked[q].mass;
        for (uint32_t q = 0; q < n; q++)
            ranked[q] = (struct ranked){.mass = ranked[q].incoming, .state = (uint16_t)q};
    }
    qsort(ranked, n, sizeof *ranked, by_mass);
    for (uint32_t i = 0; i < n; i++) {
        if (kept && !kept[ranked[i].state])
            continue;
        action->number[ranked[i].state] = (uint16_t)action->states;
        action->original[action->states++] = ranked[i].state;
    }
    budget_free(search->budget, ranked);
    return true;
}

/* A mask is padded to whole vectors. */
KERNEL size_t mask_limbs(size_t limbs) {
    return (limbs + 3) / 4 * 4;
}

static void tabulate_masks(struct action *action, struct budget *budget) {
    size_t n = action->states, k = action->letters, limbs = mask_limbs(action->limbs),
           each = n * k * limbs;
    if (limbs > WIDEST_SPECIALIZED ||
        2 * each * sizeof(uint64_t) > MIN(MASK_BYTES, budget_left(budget) / 16))
        return;
    action->masks[FORWARD] = budget_alloc(budget, 2 * each, sizeof(uint64_t));
    if (!action->masks[FORWARD])
        return;
    action->masks[BACKWARD] = action->masks[FORWARD] + each;
    for (size_t q = 0; q < n; q++) {
        for (size_t a = 0; a < k; a++) {
            size_t target = action->next[q * k + a];
            row_add(action->masks[FORWARD] + (a * n + q) * limbs, target);
            row_add(action->masks[BACKWARD] + (a * n + target) * limbs, q);
        }
    }
}

bool action_init(struct action *action, struct search *search, const bool *kept) {
    const synchro_automaton *automaton = search->question.automaton;
    size_t n = automaton->states, k = automaton->letters;
    *action = (struct action){.letters = automaton->letters};
    action->original = budget_alloc(search->budget, n * (k + 2), sizeof(uint16_t));
    if (!action->original)
        return false;
    action->number = action->original + n;
    action->next = action->number + n;
    if (!number_states(action, search, kept))
        return false;
    action->limbs = ceil_div(action->states, 64);
    struct pace pace = {search, 0};
    for (size_t q = 0; q < action->states; q++) {
        for (uint32_t a = 0; a < k; a++)
            action->next[q * k + a] =
                action->number[automaton_next(automaton, action->original[q], a)];
        if (pace_stopped(&pace, k))
            return false;
    }
    tabulate_masks(action, search->budget);
    return true;
}

void action_free(struct action *action, struct budget *budget) {
    budget_free(budget, action->original);
    budget_free(budget, action->masks[FORWARD]);
    *action = (struct action){0};
}

struct application {
    const struct action *action;
    enum direction direction;
    const struct rows *from, *to;
    size_t offset;
    struct search *search;
};

KERNEL void set_tag(uint64_t *row, uint64_t link, size_t limbs) {
    uint32_t size = 0;
    for (size_t w = 0; w < limbs; w++)
        size += (uint32_t)__builtin_popcountll(row[w]);
    row[limbs] = tag_of(link, size);
}

KERNEL void apply_by_masks(const struct application *job, size_t parent, size_t limbs) {
    const uint64_t *row = job->from->data + parent * (limbs + 1);
    size_t n = job->action->states, k = job->action->letters, count = 0;
    uint32_t members[64 * WIDEST_SPECIALIZED];
    for (size_t w = 0; w < limbs; w++)
        for (uint64_t bits = row[w]; bits; bits &= bits - 1)
            members[count++] = (uint32_t)(last_state(bits, w) * mask_limbs(limbs));
    for (size_t a = 0; a < k; a++) {
        const uint64_t *masks = job->action->masks[job->direction] + a * n * mask_limbs(limbs);
        quad sum[WIDEST_SPECIALIZED / 4] = {{0}};
        for (size_t i = 0; i < count; i++)
            for (size_t w = 0; w < limbs; w += 4)
                sum[w / 4] |= *(const quad *)(masks + members[i] + w);
        uint64_t *child = job->to->data + (parent * k + a) * (limbs + 1);
        memcpy(child, sum, limbs * sizeof *child);
        set_tag(child, (parent + job->offset) * k + a, limbs);
    }
}

KERNEL void apply_by_table(const struct application *job, size_t parent, size_t letter,
                           size_t limbs) {
    size_t n = job->action->states, k = job->action->letters;
    const uint16_t *next = job->action->next + letter;
    const uint64_t *row = rows_at(job->from, parent);
    uint64_t *child = rows_at(job->to, parent * k + letter);
    for (size_t w = 0; w < limbs; w++)
        child[w] = 0;
    for (size_t w = 0; w < limbs; w++) {
        if (job->direction == FORWARD) {
            for (uint64_t bits = row[w]; bits; bits &= bits - 1)
                row_add(child, next[last_state(bits, w) * k]);
            continue;
        }
        uint64_t bits = 0;
        for (size_t q = 64 * w; q < MIN(n, 64 * w + 64); q++)
            bits |= state_bit(q) * row_has(row, next[q * k]);
        child[w] = bits;
    }
    set_tag(child, (parent + job->offset) * k + letter, limbs);
}

static size_t parents_in_task(const struct action *action) {
    return ceil_div(TASK_ROWS, action->letters);
}

KERNEL void apply(const struct application *job, size_t task, size_t limbs) {
    struct pace pace = {job->search, 0};
    size_t parents = parents_in_task(job->action);
    for (size_t i = task * parents; i < MIN((task + 1) * parents, job->from->count); i++) {
        if (limbs <= WIDEST_SPECIALIZED && job->action->masks[FORWARD]) {
            apply_by_masks(job, i, limbs);
            continue;
        }
        for (size_t a = 0; a < job->action->letters; a++) {
            if (pace_stopped(&pace, 64 * limbs))
                return;
            apply_by_table(job, i, a, limbs);
        }
    }
}

/* The audit: one row of the task, made again a state at a time. */
static bool row_is_right(const struct application *job, size_t task) {
    const struct action *action = job->action;
    size_t first = task * parents_in_task(action);
    uint64_t lot = mix64(*rows_at(job->from, first) + task);
    size_t parent = first + lot % MIN(parents_in_task(action), job->from->count - first);
    size_t letter = (lot >> 32) % action->letters;
    const uint64_t *given = rows_at(job->from, parent);
    uint64_t expected[(SYNCHRO_MAX_STATES + 64) / 64];
    memset(expected, 0, action->limbs * sizeof *expected);
    for (size_t q = 0; q < action->states; q++) {
        size_t next = action->next[q * action->letters + letter];
        if (job->direction == FORWARD && row_has(given, q))
            row_add(expected, next);
        if (job->direction == BACKWARD && row_has(given, next))
            row_add(expected, q);
    }
    const uint64_t *made = rows_at(job->to, parent * action->letters + letter);
    return memcmp(expected, made, action->limbs * sizeof *made) == 0;
}

CLONED void apply_task(void *context, size_t task, unsigned worker) {
    (void)worker;
    const struct application *job = context;
    if (search_stopped(job->search))
        return;
    BY_WIDTH(job->action->limbs, apply, job, task);
    if (job->search->limit == LIMIT_NONE)
        audit_check(job->search, row_is_right(job, task), "a step");
}

bool action_apply(const struct action *action, enum direction direction, const struct rows *from,
                  size_t offset, struct rows *to, struct search *search) {
    to->count = 0;
    if (!rows_reserve(to, search->budget, from->count * action->letters))
        return false;
    struct application job = {action, direction, from, to, offset, search};
    pool_for(search->pool, ceil_div(from->count, parents_in_task(action)), apply_task, &job);
    to->count = search_stopped(search) ? 0 : from->count * action->letters;
    return true;
}
