#include "exact/layered/frame.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/chunks.h"
#include "exact/layered/stepping.h"
#include "exact/layered/tuning.h"
#include "search/endings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Random letters over which the weights of the states are averaged. */
enum { WEIGHING_STEPS = 8 };

static struct set_list *add_level(struct levels *levels, uint32_t limbs, struct budget *budget) {
    uint32_t depth = levels->lists ? levels->depth + 1 : 0;
    if (!levels->lists || depth == levels->capacity) {
        struct set_list *lists =
            budget_resize(budget, levels->lists, 2 * (size_t)depth + 16, sizeof *lists);
        if (!lists)
            return NULL;
        levels->lists = lists;
        levels->capacity = 2 * depth + 16;
    }
    levels->depth = depth;
    levels->lists[depth] = (struct set_list){.limbs = limbs};
    return &levels->lists[depth];
}

static void free_levels(struct levels *levels, struct budget *budget) {
    for (size_t d = 0; levels->lists && d <= levels->depth; d++)
        list_free(&levels->lists[d], budget);
    budget_free(budget, levels->lists);
}

/* Adds levels while the last has fewer than `enough` sets and the next is sure to fit. With
 * SIZE_MAX for `enough`, it goes to the full depth or fails. */
static bool deepen(struct frame *frame, struct levels *levels, const struct table *table,
                   enum step_kind kind, uint64_t most_depth, size_t enough) {
    enum { MOST_SHARE = 4 }; /* of the memory for all levels, if the lists grow slowly */
    struct budget *budget = frame->search->budget;
    size_t set_bytes = table->limbs * sizeof(uint64_t);
    size_t least_left = budget_left(budget) - budget_left(budget) / MOST_SHARE;
    struct stepping how = {frame, table, kind, NULL, table->letters};
    while (levels->depth < MIN(most_depth, UINT32_MAX / 4) && !search_stopped(frame->search)) {
        struct set_list from = levels->lists[levels->depth];
        size_t ghosts = levels->depth == 0 && table->ghost < table->states ? from.count : 0;
        size_t most = from.count * table->letters + ghosts;
        bool large =
            from.count >= enough || ceil_div(most, 4) > enough ||
            most * set_bytes > budget_left(budget) / 32 / pool_threads(frame->search->pool);
        large |= budget_left(budget) < least_left;
        if (!from.count || (large && enough != SIZE_MAX))
            break;
        struct set_list *to = add_level(levels, table->limbs, budget);
        if (!to || !list_resize(to, budget, most))
            return false;
        step_list(&how, &from, to);
        for (size_t i = 0; i < ghosts; i++) {
            uint64_t *set = memcpy(list_at(to, to->count++), list_at(&from, i), set_bytes);
            set_add(set, table->ghost);
        }
        if (from.count < BLOCK_SETS) { /* the blocks now compare different letters */
            from = *to;
            to->count = 0;
            struct checked_step in_place = stepping_by(&how, NULL, frame->scratch);
            checked_step_list(&in_place, &from, to);
        }
        (void)list_resize(to, budget, to->count);
    }
    return true;
}

/* A sink that is no target: whatever reaches it is lost. */
static uint32_t doomed_state(const struct question *question) {
    const synchro_automaton *automaton = question->automaton;
    for (uint32_t q = automaton->states; question->target && q--;) {
        uint32_t letter = 0;
        while (letter < automaton->letters && automaton_next(automaton, q, letter) == q)
            letter++;
        if (letter == automaton->letters && !question->target[q])
            return q;
    }
    return UINT32_MAX;
}

struct weighed {
    float weight;
    uint32_t state;
};

static int heavier_first(const void *a, const void *b) {
    const struct weighed *x = a, *y = b;
    if (x->weight != y->weight)
        return x->weight > y->weight ? -1 : 1;
    return x->state < y->state ? -1 : 1;
}

/* The states of the last forward level and all that they lead to. No later image has any other. */
static uint32_t list_reachable(const struct frame *frame, uint16_t *states, float *mass) {
    const struct table *whole = &frame->whole;
    const struct set_list *last = &frame->forward.lists[frame->forward.depth];
    uint64_t seen[MAX_SET_LIMBS] = {0};
    uint32_t count = 0;
    for (size_t i = 0; i < last->count; i++)
        for (uint32_t w = 0; w < last->limbs; w++)
            seen[w] |= list_at(last, i)[w];
    for (uint32_t q = 0; q < whole->states; q++)
        if (set_has(seen, q))
            states[count++] = (uint16_t)q;
    count = add_reachable(frame->search->question.automaton, seen, states, count);
    for (uint32_t i = 0; i < count; i++)
        mass[states[i]] = 1;
    return count;
}

/* Sorts the states by how often random words end in them. Cores consist of the first ones, so
 * guards can do without the others. Returns the limbs that guards need. */
static uint32_t rank_states(const struct frame *frame, uint16_t *states, uint32_t count,
                            float *mass, struct weighed *ranking) {
    size_t n = frame->whole.states;
    for (uint32_t i = 0; i < count; i++)
        ranking[i].state = states[i];
    double total = 0, covered = 0;
    for (size_t step = 0; step < (size_t)2 * WEIGHING_STEPS; step++) {
        float *next = mass + (step + 1) % 2 * n;
        table_spread(&frame->whole, mass + step % 2 * n, next);
        for (uint32_t i = 0; step >= WEIGHING_STEPS && i < count; i++) {
            float weight = states[i] == frame->whole.doomed ? 0 : next[states[i]];
            ranking[i].weight += weight;
            total += weight;
        }
    }
    qsort(ranking, count, sizeof *ranking, heavier_first);
    uint32_t needed = 1;
    total *= layered_tuned(frame->search, GUARD_MASS);
    for (uint32_t i = 0; i < count; i++) {
        states[i] = (uint16_t)ranking[i].state;
        needed = covered < total ? i + 1 : needed;
        covered += ranking[i].weight;
    }
    return MIN(set_limbs(needed), GUARD_MAX_LIMBS);
}

static bool translate_ends(struct frame *frame, const uint16_t *states) {
    uint16_t *number = frame->numbers;
    struct budget *budget = frame->search->budget;
    const struct set_list *last = &frame->forward.lists[frame->forward.depth];
    struct set_list *singletons = add_level(&frame->backward, frame->table.limbs, budget);
    if (!singletons)
        return false;
    uint64_t endings[MAX_SET_LIMBS];
    search_endings(frame->search, endings);
    for (uint32_t q = 0; q < MIN(frame->table.states, frame->table.ghost); q++) {
        number[states[q]] = (uint16_t)q;
        if (states[q] == frame->whole.doomed)
            frame->table.doomed = q;
        if (!set_has(endings, states[q]))
            continue;
        uint64_t *singleton = list_push(singletons, budget);
        if (!singleton)
            return false;
        set_add(singleton, q);
    }
    return sliced_init(&frame->base, last, number, frame->table.states, budget);
}

/* The sets worth listing at one end, BASE_SETS or ROOT_SETS. Short words need few. */
static size_t end_sets(const struct search *search, enum layered_tunable which, uint64_t length) {
    enum { MOST_BASE = 8192, MOST_ROOT = 16384 };
    double bits = (double)length * log2(search->question.automaton->letters);
    double wanted = which == BASE_SETS ? fmin(exp2(4.5 + 0.16 * bits), MOST_BASE)
                                       : fmin(exp2(6 + 0.14 * bits), MOST_ROOT);
    double set = layered_tuned(search, which);
    return (size_t)(set ? ceil(set) : wanted);
}

/* Ghosts halve the joins, but a shorter length must be refuted first; that pays on long searches.
 */
static bool wants_ghosts(const struct frame *frame, uint64_t length) {
    const struct question *question = &frame->search->question;
    const struct levels *forward = &frame->forward;
    return question_is_plain(question) &&
           (double)forward->lists[forward->depth].count *
                   pow(frame->whole.letters, (double)(length - forward->depth)) >=
               layered_tuned(frame->search, GHOST_WORDS) &&
           forward->lists[forward->depth].count * frame->whole.letters >=
               end_sets(frame->search, BASE_SETS, length);
}

static bool drop_unreachable(struct frame *frame, uint64_t length) {
    struct budget *budget = frame->search->budget;
    size_t n = frame->whole.states;
    uint16_t *states = budget_alloc(budget, n, sizeof *states);
    frame->numbers = budget_alloc(budget, n, sizeof *frame->numbers);
    float *mass = budget_alloc(budget, 2 * n, sizeof *mass);
    struct weighed *ranking = budget_alloc(budget, n, sizeof *ranking);
    bool done = states && frame->numbers && mass && ranking;
    if (done) {
        uint32_t count = list_reachable(frame, states, mass);
        frame->guard_limbs = rank_states(frame, states, count, mass, ranking);
        done =
            table_init(&frame->table, frame->search->question.automaton, states, count, budget) &&
            (!wants_ghosts(frame, length) || table_add_ghost(&frame->table, budget)) &&
            translate_ends(frame, states);
    }
    budget_free(budget, states);
    budget_free(budget, mass);
    budget_free(budget, ranking);
    return done;
}

static bool open_start(struct frame *frame) {
    const struct question *question = &frame->search->question;
    struct budget *budget = frame->search->budget;
    uint32_t n = question->automaton->states;
    frame->scratch = budget_alloc(budget, simd_scratch_bytes(set_limbs(n + 1)), 1);
    if (!frame->scratch || !table_init(&frame->whole, question->automaton, NULL, n, budget))
        return false;
    frame->whole.doomed = doomed_state(question);
    struct set_list *first = add_level(&frame->forward, frame->whole.limbs, budget);
    uint64_t *start = first ? list_push(first, budget) : NULL;
    for (uint32_t q = 0; start && q < n; q++)
        if (!question->start || question->start[q])
            set_add(start, q);
    return start;
}

/* Chunks come from the letters between the root and the batch, so many workers need a short root.
 * But that leaves covered sets in, twice as many in all at an eighth of the size. Threads share the
 * join whatever the chunks, so it takes many of them to count as one worker. */
static size_t root_sets(const struct search *search, uint64_t length) {
    enum { THREADS_A_WORKER = 16, WORKERS_AT_FULL_SIZE = 4, MOST_SHRINKAGE = 16 };
    size_t workers = ceil_div(pool_threads(search->pool), THREADS_A_WORKER) * chunks_ranks(search);
    return ceil_div(end_sets(search, ROOT_SETS, length),
                    MIN(ceil_div(workers, WORKERS_AT_FULL_SIZE), MOST_SHRINKAGE));
}

static synchro_code list_ends(struct frame *frame, uint64_t length, size_t base_sets,
                              synchro_error *error) {
    struct search *search = frame->search;
    const struct cut *cut = frame->cut;
    uint64_t forward_depth = length - 1 - MIN(length / 2, 12);
    if (cut) {
        frame->chunk_letters = cut->letters;
        forward_depth = MIN(forward_depth, length - 1 - cut->tail - cut->letters);
    }
    if (cut && cut->division.parts) {
        forward_depth = cut->division.base_letters;
        base_sets = SIZE_MAX;
    }
    if (open_start(frame) &&
        deepen(frame, &frame->forward, &frame->whole, MINIMAL_IMAGES, forward_depth, base_sets) &&
        drop_unreachable(frame, length) &&
        deepen(frame, &frame->backward, &frame->table, MAXIMAL_PREIMAGES,
               cut ? cut->tail : length - 1 - frame->forward.depth,
               cut ? SIZE_MAX : root_sets(search, length)))
        return SYNCHRO_OK;
    return fail_memory(error, "the first levels of the layered search");
}

synchro_code frame_open(struct frame *frame, struct search *search, uint64_t length,
                        const struct cut *cut, synchro_error *error) {
    *frame = (struct frame){.search = search, .simd = simd_select(search->tuning), .cut = cut};
    return list_ends(frame, length, end_sets(search, BASE_SETS, length), error);
}

synchro_code frame_enlarge(struct frame *frame, uint64_t length, size_t base_sets,
                           synchro_error *error) {
    struct frame empty = {.search = frame->search,
                          .simd = frame->simd,
                          .cut = frame->cut,
                          .other_ranks = frame->other_ranks};
    frame_close(frame);
    *frame = empty;
    return list_ends(frame, length, base_sets, error);
}

void frame_close(struct frame *frame) {
    struct budget *budget = frame->search->budget;
    free_levels(&frame->forward, budget);
    free_levels(&frame->backward, budget);
    sliced_free(&frame->base, budget);
    table_free(&frame->whole, budget);
    table_free(&frame->table, budget);
    budget_free(budget, frame->numbers);
    budget_free(budget, frame->scratch);
}
