/* A breadth-first search backward from the diagonal: on a matrix of bits while the levels are large
 * or growing, and then from a queue. The queues are short, since a level that overflows them is
 * large enough to pay for being read back from the table. */
#include "heuristics/pair_table.h"

#include "base/error.h"
#include "heuristics/edges.h"
#include "heuristics/pair_matrix.h"
#include "heuristics/pairs.h"

#include <string.h>

/* The length of `nearest` for each state: longer saves Eppstein more scans of all pairs. */
enum { NEAREST_PER_STATE = 8 };
/* Levels on the matrix before their growth is judged; the first ones are small in any automaton. */
enum { MATRIX_LEVELS = 3 };

struct pair_builder {
    struct effort effort;
    struct pair_table *table;
    uint32_t states, letters;
    struct edges edges; /* for large alphabets; otherwise the inverse below */
    uint32_t *first;    /* where the preimage of each state and letter starts in `source` */
    uint16_t *source;
    struct pair_matrix matrix;       /* zeroed once the queue has taken over */
    struct pair *queue, *next_queue; /* each has one spare slot, which takes the overflow */
    size_t capacity, found;          /* `found` counts the next level, queued or not */
    size_t unreached, nearest_capacity;
    uint32_t mark; /* the cell of the next level */
};

static inline void set_cell(void *cells, unsigned width, size_t index, uint32_t value) {
    if (width == 1)
        ((uint8_t *)cells)[index] = (uint8_t)value;
    else if (width == 2)
        ((uint16_t *)cells)[index] = (uint16_t)value;
    else
        ((uint32_t *)cells)[index] = value;
}

/* Without branches, since whether a pair is new cannot be predicted. */
static inline void reach_pair(struct pair_builder *b, unsigned width, uint16_t p, uint16_t q) {
    size_t index = pair_index(p, q);
    uint32_t cell = pair_cell(b->table->cells, width, index), fresh = cell == 0;
    set_cell(b->table->cells, width, index, cell | (b->mark & -fresh));
    b->next_queue[MIN(b->found, b->capacity)] = (struct pair){p, q};
    b->found += fresh;
}

static inline void expand_by_letters(struct pair_builder *b, unsigned width, struct pair pair) {
    const uint32_t *left = b->first + (size_t)pair.p * b->letters;
    const uint32_t *right = b->first + (size_t)pair.q * b->letters;
    for (uint32_t a = 0; a < b->letters; a++) {
        uint32_t begin = right[a], end = right[a + 1];
        for (uint32_t i = left[a], last = begin == end ? i : left[a + 1]; i < last; i++) {
            for (uint32_t j = begin; j < end; j++)
                reach_pair(b, width, b->source[i], b->source[j]);
            if (effort_spend(&b->effort, end - begin) || b->found == b->unreached)
                return;
        }
    }
}

static bool share_a_letter(struct pair_builder *b, uint32_t one, uint32_t other) {
    const uint64_t *x = edge_letters(&b->edges, one), *y = edge_letters(&b->edges, other);
    size_t w = 0;
    while (w < b->edges.limbs && !(x[w] & y[w]))
        w++;
    effort_spend(&b->effort, w);
    return w < b->edges.limbs;
}

static void expand_by_edges(struct pair_builder *b, struct pair pair) {
    const struct edge *edge = b->edges.edge;
    for (uint32_t i = b->edges.first_in[pair.p]; i != NO_EDGE; i = edge[i].next_in) {
        for (uint32_t j = b->edges.first_in[pair.q]; j != NO_EDGE; j = edge[j].next_in) {
            if (effort_spend(&b->effort, 4))
                return;
            if (pair_distance(b->table, edge[i].from, edge[j].from) == NEVER &&
                share_a_letter(b, i, j))
                reach_pair(b, b->table->width, edge[i].from, edge[j].from);
        }
    }
}

/* Works on a copy, which the compiler can keep in registers across the stores of bytes. */
static void expand_queue(struct pair_builder *builder, size_t count) {
    if (builder->edges.count) {
        for (size_t i = 0; i < count && builder->found < builder->unreached; i++)
            expand_by_edges(builder, builder->queue[i]);
        return;
    }
    struct pair_builder b = *builder;
    unsigned width = b.table->width;
    for (size_t i = 0; i < count && b.found < b.unreached; i++) {
        if (effort_spend(&b.effort, b.letters))
            break;
        expand_by_letters(&b, width, b.queue[i]);
    }
    *builder = b;
}

static void expand_from_table(struct pair_builder *b) {
    const struct pair_table *table = b->table;
    size_t count = 0;
    for (uint32_t p = 0; p < b->states && !effort_spend(&b->effort, p); p++) {
        for (uint32_t q = 0; q <= p; q++) {
            b->queue[count] = (struct pair){(uint16_t)p, (uint16_t)q};
            count += pair_cell(table->cells, table->width, pair_count(p) + q) == b->mark - 1;
            if (count == b->capacity) {
                expand_queue(b, count);
                count = 0;
            }
        }
    }
    expand_queue(b, count);
}

static void expand_matrix(struct pair_builder *b) {
    pair_matrix_step(&b->matrix, &b->effort);
    const struct pair_matrix matrix = b->matrix;
    void *cells = b->table->cells;
    struct pair *queue = b->next_queue;
    size_t found = 0, capacity = b->capacity;
    uint32_t width = b->table->width, mark = b->mark;
    for (uint32_t p = 0; p < b->states && !effort_spend(&b->effort, p / 4); p++) {
        for (uint32_t w = 0; w <= p / 64; w++) {
            uint64_t bits = matrix.now[p * matrix.limbs + w] & ~matrix.before[p * matrix.limbs + w];
            if (w == p / 64)
                bits &= ((uint64_t)1 << p % 64) - 1;
            for (; bits; bits &= bits - 1, found++) {
                uint32_t q = 64 * w + (uint32_t)__builtin_ctzll(bits);
                set_cell(cells, width, pair_count(p) + q, mark);
                queue[MIN(found, capacity)] = (struct pair){(uint16_t)p, (uint16_t)q};
            }
        }
    }
    b->found = found;
}

/* Doubles the cells in place, from the last one down. */
static bool widen(struct pair_builder *b) {
    struct pair_table *table = b->table;
    size_t count = pair_count(b->states);
    unsigned width = table->width;
    char *cells = budget_resize(b->effort.search->budget, table->cells, count, (size_t)2 * width);
    if (!cells)
        return false;
    for (size_t i = count; i-- > 0 && !effort_spend(&b->effort, 1);) {
        uint32_t cell = pair_cell(cells, width, i);
        uint16_t narrow = (uint16_t)cell;
        memcpy(cells + i * 2 * width, width == 1 ? (void *)&narrow : (void *)&cell,
               (size_t)2 * width);
    }
    table->cells = cells;
    table->width = 2 * width;
    return true;
}

/* `nearest` must hold all nearer pairs before any farther one, so it ends at a level cut short. */
static void keep_nearest(struct pair_builder *b) {
    struct pair_table *table = b->table;
    size_t count = MIN(MIN(b->found, b->capacity), b->nearest_capacity - table->nearest_count);
    memcpy(table->nearest + table->nearest_count, b->next_queue, count * sizeof *table->nearest);
    table->nearest_count += count;
    if (count < b->found)
        b->nearest_capacity = table->nearest_count;
}

static bool fill(struct pair_builder *b) {
    struct pair_table *table = b->table;
    b->unreached = pair_count(b->states);
    b->mark = 1;
    const struct search *search = b->effort.search;
    double share = tuned(search->tuning, &pairs_tunables[PAIRS_MATRIX_SHARE]);
    double least_level = share * (double)b->unreached;
    if (share < 1 && !b->edges.count)
        pair_matrix_open(&b->matrix, search, table->reach);
    for (uint32_t q = 0; q < b->states; q++)
        if (table->reach[q] != NEVER)
            reach_pair(b, 1, (uint16_t)q, (uint16_t)q);
    for (size_t before = 0; b->found && !b->effort.stopped;) {
        size_t count = b->found;
        b->unreached -= count;
        if (!b->unreached)
            break;
        struct pair *queue = b->next_queue;
        b->next_queue = b->queue;
        b->queue = queue;
        b->found = 0;
        b->mark++;
        bool large = (double)count >= least_level || count > before + before / 4 ||
                     b->mark - 1 <= MATRIX_LEVELS;
        if (b->mark > UINT8_MAX || !large)
            pair_matrix_close(&b->matrix, search->budget);
        before = count;
        if (table->width < 4 && b->mark >> 8 * table->width && !widen(b))
            return false;
        if (b->matrix.now)
            expand_matrix(b);
        else if (count <= b->capacity)
            expand_queue(b, count);
        else
            expand_from_table(b);
        keep_nearest(b);
    }
    table->total = !b->unreached;
    return true;
}

static bool invert(struct pair_builder *b) {
    const struct search *search = b->effort.search;
    const synchro_automaton *automaton = search->question.automaton;
    size_t count = (size_t)b->states * b->letters;
    b->first = budget_alloc(search->budget, count + 1, sizeof *b->first);
    b->source = budget_alloc(search->budget, count, sizeof *b->source);
    if (!b->first || !b->source)
        return false;
    for (uint32_t p = 0; p < b->states && !effort_spend(&b->effort, b->letters); p++)
        for (uint32_t a = 0; a < b->letters; a++)
            b->first[(size_t)automaton_next(automaton, p, a) * b->letters + a]++;
    for (size_t i = 0; i < count && !effort_spend(&b->effort, 1); i++)
        b->first[i + 1] += b->first[i];
    for (uint32_t p = 0; p < b->states && !effort_spend(&b->effort, b->letters); p++)
        for (uint32_t a = 0; a < b->letters; a++)
            b->source[--b->first[(size_t)automaton_next(automaton, p, a) * b->letters + a]] =
                (uint16_t)p;
    return true;
}

static bool allocate(struct pair_builder *b) {
    const struct search *search = b->effort.search;
    struct pair_table *table = b->table;
    size_t pairs = pair_count(b->states);
    table->width = 1;
    table->cells = budget_alloc(search->budget, pairs, 1);
    b->nearest_capacity = (size_t)NEAREST_PER_STATE * b->states;
    table->nearest = budget_alloc(search->budget, b->nearest_capacity, sizeof *table->nearest);
    if (!table->cells || !table->nearest)
        return false;
    bool sliced = b->letters >= tuned(search->tuning, &pairs_tunables[PAIRS_SLICED_LETTERS]) &&
                  edges_build(&b->edges, &b->effort);
    if (!sliced && !invert(b))
        return false;
    size_t wanted = (size_t)tuned(search->tuning, &pairs_tunables[PAIRS_QUEUE]);
    size_t affordable = budget_left(search->budget) / (8 * sizeof *b->queue) + 1;
    b->capacity = MIN(MIN(wanted, affordable), pairs / 32 + (size_t)NEAREST_PER_STATE * b->states);
    b->queue = budget_alloc(search->budget, b->capacity + 1, sizeof *b->queue);
    b->next_queue = budget_alloc(search->budget, b->capacity + 1, sizeof *b->queue);
    return b->queue && b->next_queue;
}

/* An answer merges every pair of start states, so it is as long as the farthest pair's word. */
static void draw_bound(struct pair_builder *b) {
    struct search *search = b->effort.search;
    struct pair_table *table = b->table;
    const bool *start = search->question.start;
    uint32_t farthest = 0;
    if (table->total && !start) {
        table->farthest = b->mark - 1;
        search_raise_lower(search, table->farthest);
        return;
    }
    for (uint32_t q = 0; q < b->states && !effort_spend(&b->effort, q); q++) {
        for (uint32_t p = 0; p < q && (!start || start[q]); p++) {
            uint32_t distance = !start || start[p] ? pair_distance(table, p, q) : 0;
            farthest = MAX(farthest, distance);
            if (distance == NEVER) {
                table->has_witness = true;
                table->witness = (struct pair){(uint16_t)p, (uint16_t)q};
                search_raise_lower(search, SYNCHRO_NO_WORD);
                return;
            }
        }
    }
    table->farthest = farthest;
    search_raise_lower(search, farthest);
}

struct pair_table *pair_table_open(struct search *search) {
    if (search->pairs)
        return search->pairs;
    search->pairs = budget_alloc(search->budget, 1, sizeof *search->pairs);
    if (search->pairs)
        search->pairs->reach = reach_distances(&search->question, search->budget);
    if (search->pairs && !search->pairs->reach)
        pairs_release(search);
    return search->pairs;
}

synchro_code pair_table_build(struct search *search, synchro_error *error) {
    struct pair_table *table = search->pairs;
    if (table->cells)
        return SYNCHRO_OK;
    struct pair_builder b = {.effort = {.search = search},
                             .table = table,
                             .states = search->question.automaton->states,
                             .letters = search->question.automaton->letters};
    bool fits = allocate(&b) && fill(&b);
    if (fits && !b.effort.stopped) {
        draw_bound(&b);
    } else {
        budget_free(search->budget, table->cells);
        budget_free(search->budget, table->nearest);
        table->cells = table->nearest = NULL;
        table->nearest_count = 0;
    }
    edges_free(&b.edges, search->budget);
    pair_matrix_close(&b.matrix, search->budget);
    budget_free(search->budget, b.first);
    budget_free(search->budget, b.source);
    budget_free(search->budget, b.queue);
    budget_free(search->budget, b.next_queue);
    return fits || b.effort.stopped ? SYNCHRO_OK : fail_memory(error, "the table of pairs");
}
