/* A set is a 32-bit number, and one bit for each says that it was seen. The levels are kept for
 * recovering the word while they fit; those that had to go are searched again when it needs them.
 */
#include "base/error.h"
#include "exact/subsets/engines.h"
#include "exact/subsets/subsets.h"
#include "heuristics/effort.h"
#include "heuristics/reach.h"
#include "search/turn.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    PARTS = 4,        /* an image is the union of a table row for each part of the set */
    LANES = 4,        /* letters in one vector */
    BLOCK = 64,       /* images in one mask */
    BUFFER = 1016,    /* images between two looks at which of them are new */
    BATCH_TASKS = 32, /* between two polls */
};

typedef uint32_t lanes __attribute__((vector_size(LANES * sizeof(uint32_t))));

struct bitmap {
    struct search *search;
    uint32_t states, letters, part_bits;
    size_t vectors; /* in a row; spare lanes repeat the last letter */
    lanes *table;
    uint32_t *seen;
    uint32_t start, doomed, hopeful; /* a useful set has no doomed state and a hopeful one */
    uint32_t *sets;                  /* the levels from `oldest` on, in order */
    size_t capacity;
    atomic_size_t count;
    size_t *level_end, level_capacity; /* indexed from `oldest` */
    size_t oldest, depth;
    size_t task_sets, batch_begin, batch_end;
    bool shared; /* the batch runs on several threads */
};

static uint32_t part_bits(const struct question *question) {
    return (uint32_t)ceil_div(counted_states(question), PARTS);
}

static size_t seen_limbs(uint32_t states) {
    return (size_t)(((uint64_t)1 << states) / 32 + 1);
}

size_t subsets_bitmap_bytes(const struct question *question) {
    size_t row = ceil_div(question->automaton->letters, LANES) * sizeof(lanes);
    return seen_limbs(counted_states(question)) * sizeof(uint32_t) +
           ((size_t)PARTS << part_bits(question)) * row;
}

static lanes *row_of(const struct bitmap *b, uint32_t part, uint32_t set) {
    uint32_t value = set >> part * b->part_bits & ((1U << b->part_bits) - 1);
    return b->table + ((part << b->part_bits) + value) * b->vectors;
}

static uint32_t image_of(const struct bitmap *b, uint32_t set, uint32_t letter) {
    uint32_t image = 0;
    for (uint32_t part = 0; part < PARTS; part++)
        image |= row_of(b, part, set)[letter / LANES][letter % LANES];
    return image;
}

static void fill_table(struct bitmap *b) {
    struct effort effort = {.search = b->search};
    for (uint32_t q = 0; q < b->states; q++) {
        uint32_t part = q / b->part_bits, shift = part * b->part_bits;
        lanes *single = row_of(b, part, 1U << q);
        for (uint32_t a = 0; a < b->vectors * LANES; a++) {
            uint32_t to = automaton_next(b->search->question.automaton, q, MIN(a, b->letters - 1));
            single[a / LANES][a % LANES] = to < b->states ? 1U << to : 0;
        }
        for (uint32_t rest = 1; rest < 1U << (q - shift); rest++) {
            const lanes *from = row_of(b, part, rest << shift);
            lanes *to = row_of(b, part, rest << shift | 1U << q);
            for (size_t v = 0; v < b->vectors; v++)
                to[v] = from[v] | single[v];
            if (effort_spend(&effort, b->vectors))
                return;
        }
    }
}

static inline uint32_t was_seen(const uint32_t *seen, uint32_t set) {
    return (__atomic_load_n(&seen[set / 32], __ATOMIC_RELAXED) & 1U << set % 32) != 0;
}

/* Marks the images, and copies out those that are new and may still lead to the target.
 * Masks say which: stores whose address waits for a load would keep the loads from overlapping. */
static size_t sift(const struct bitmap *b, const uint32_t *images, size_t count, uint32_t *fresh) {
    uint32_t *seen = b->seen;
    uint64_t known = UINT64_MAX, first = 0; /* places past `count` stay known */
#pragma GCC unroll 8
    for (size_t i = count; i-- > 0;)
        known = 2 * known + was_seen(seen, images[i]);
    for (uint64_t rest = ~known; rest; rest &= rest - 1) {
        uint32_t at = (uint32_t)__builtin_ctzll(rest), set = images[at], bit = 1U << set % 32;
        uint32_t before = 0;
        if (b->shared) {
            before = __atomic_fetch_or(&seen[set / 32], bit, __ATOMIC_RELAXED);
        } else {
            before = seen[set / 32];
            seen[set / 32] = before | bit;
        }
        first |= (uint64_t)(!((before & bit) | (set & b->doomed)) & ((set & b->hopeful) != 0))
                 << at;
    }
    size_t kept = 0;
    for (; first; first &= first - 1)
        fresh[kept++] = images[__builtin_ctzll(first)];
    return kept;
}

static void enqueue(struct bitmap *b, uint32_t *images, size_t count) {
    size_t kept = 0;
    for (size_t at = 0; at < count; at += BLOCK)
        kept += sift(b, images + at, MIN(BLOCK, count - at), images + kept);
    size_t first = atomic_fetch_add(&b->count, kept);
    assert(first + kept <= b->capacity);
    memcpy(b->sets + first, images, kept * sizeof *images);
}

static void expand_task(void *context, size_t index, unsigned worker) {
    (void)worker;
    struct bitmap *b = context;
    uint32_t images[BUFFER + LANES], bits = b->part_bits, mask = (1U << bits) - 1;
    size_t begin = b->batch_begin + index * b->task_sets, count = 0, vectors = b->vectors;
    size_t spare = vectors * LANES - b->letters, part_size = vectors << bits;
    const lanes *table = b->table;
    for (size_t i = begin, end = MIN(begin + b->task_sets, b->batch_end); i < end; i++) {
        uint32_t set = b->sets[i];
        const lanes *rows[PARTS];
        for (size_t part = 0; part < PARTS; part++, set >>= bits)
            rows[part] = table + part * part_size + (set & mask) * vectors;
        for (size_t v = 0; v < vectors; v++, count += LANES) {
            if (count > BUFFER) {
                enqueue(b, images, count);
                count = 0;
            }
            lanes image = rows[0][v] | rows[1][v] | rows[2][v] | rows[3][v];
            memcpy(images + count, &image, sizeof image);
        }
        count -= spare;
    }
    enqueue(b, images, count);
}

static size_t level_begin(const struct bitmap *b, size_t depth) {
    return depth == b->oldest ? 0 : b->level_end[depth - b->oldest - 1];
}

static void forget_old_levels(struct bitmap *b) {
    size_t gone = level_begin(b, b->depth);
    b->level_end[0] = b->level_end[b->depth - b->oldest] - gone;
    b->oldest = b->depth;
    b->count -= gone;
    b->batch_end -= gone;
    memmove(b->sets, b->sets + gone, b->count * sizeof *b->sets);
}

/* Moves the batch on by as many sets as the queue has room for the images of, if any. */
static bool next_batch(struct bitmap *b) {
    size_t left = b->level_end[b->depth - b->oldest] - b->batch_end;
    size_t take = MIN(left, BATCH_TASKS * b->task_sets);
    for (;;) {
        size_t images = (size_t)MIN((uint64_t)take * b->letters, (uint64_t)1 << b->states);
        uint32_t *sets =
            room_for(b->search->budget, b->sets, &b->capacity, b->count + images, sizeof *sets);
        if (sets) {
            b->sets = sets;
            break;
        }
        if (take > b->task_sets || (take > 1 && b->oldest == b->depth))
            take /= 2;
        else if (b->oldest < b->depth)
            forget_old_levels(b);
        else
            return false;
    }
    b->batch_begin = b->batch_end;
    b->batch_end += take;
    return true;
}

/* A seen singleton of the target, or 0. */
static uint32_t seen_goal(const struct bitmap *b) {
    const bool *target = b->search->question.target;
    for (uint32_t q = 0; q < b->states; q++)
        if ((!target || target[q]) && was_seen(b->seen, 1U << q))
            return 1U << q;
    return 0;
}

/* Adds a level, which is left incomplete at a stop or once it holds a goal. False without room. */
static bool add_level(struct bitmap *b, struct effort *effort) {
    size_t *ends = room_for(b->search->budget, b->level_end, &b->level_capacity,
                            b->depth - b->oldest + 2, sizeof *ends);
    if (ends)
        b->level_end = ends;
    else
        forget_old_levels(b);
    while (b->batch_end < b->level_end[b->depth - b->oldest] && !effort->stopped && !seen_goal(b)) {
        if (!next_batch(b))
            return false;
        size_t sets = b->batch_end - b->batch_begin, tasks = ceil_div(sets, b->task_sets);
        b->shared = tasks > 1 && pool_threads(b->search->pool) > 1;
        pool_for(b->search->pool, tasks, expand_task, b);
        effort_spend(effort, sets * b->vectors * LANES);
    }
    b->depth++;
    b->level_end[b->depth - b->oldest] = b->count;
    return true;
}

static void restart(struct bitmap *b) {
    if (b->depth)
        memset(b->seen, 0, seen_limbs(b->states) * sizeof *b->seen);
    b->seen[b->start / 32] = 1U << b->start % 32;
    b->sets[0] = b->start;
    b->count = b->level_end[0] = 1;
    b->oldest = b->depth = b->batch_end = 0;
}

/* Finds in the level a set and a letter that lead to `*set`, and steps back to that set. Only
 * subsets of a preimage can, which takes one operation to test. `outside` is scratch for a row. */
static uint32_t step_back(const struct bitmap *b, size_t depth, uint32_t *set, lanes *outside,
                          struct effort *effort) {
    memset(outside, 0, b->vectors * sizeof *outside);
    for (uint32_t q = 0; q < b->states; q++) {
        const lanes *single = row_of(b, q / b->part_bits, 1U << q);
        for (size_t v = 0; v < b->vectors; v++)
            outside[v] |= (lanes)((single[v] & ~*set) != 0) & 1U << q;
    }
    for (const uint32_t *from = b->sets + level_begin(b, depth); !effort_spend(effort, b->vectors);
         from++) {
        /* Every set of a level has a predecessor in the level before. */
        assert(from < b->sets + b->level_end[depth - b->oldest]);
        lanes inside = {0};
        for (size_t v = 0; v < b->vectors; v++)
            inside |= (lanes)((outside[v] & *from) == 0);
        for (uint32_t a = 0; (inside[0] | inside[1] | inside[2] | inside[3]) && a < b->letters;
             a++) {
            if (image_of(b, *from, a) == *set) {
                *set = *from;
                return a;
            }
        }
    }
    return 0;
}

static synchro_code recover(struct bitmap *b, lanes *scratch, struct effort *effort,
                            synchro_error *error) {
    size_t length = b->depth;
    uint32_t set = seen_goal(b), *word = malloc(length * sizeof *word);
    bool fits = word;
    for (size_t depth = length; fits && depth-- > 0 && !effort->stopped;) {
        if (depth < b->oldest)
            restart(b);
        while (fits && b->depth < depth && !effort->stopped)
            fits = add_level(b, effort);
        if (fits && !effort->stopped)
            word[depth] = step_back(b, depth, &set, scratch, effort);
    }
    synchro_code code = SYNCHRO_OK;
    if (!fits)
        code = fail_memory(error, "recovering the word");
    else if (!effort->stopped)
        code = search_offer(b->search, word, length, error);
    free(word);
    return code;
}

static synchro_code explore(struct bitmap *b, lanes *scratch, synchro_error *error) {
    struct search *search = b->search;
    struct effort effort = {.search = search};
    fill_table(b);
    restart(b);
    double work = 0;
    while (!search_settled(search) && search->limit == LIMIT_NONE) {
        work += (double)(b->count - b->batch_end) * subsets_set_work(&search->question);
        struct milestone next = {(double)b->depth + 1, work};
        if (!turn_allows_step(search->turn, next, work, search->upper))
            break;
        if (!add_level(b, &effort))
            return fail_memory(error, "a level of subsets");
        if (effort.stopped)
            break;
        if (seen_goal(b))
            return recover(b, scratch, &effort, error);
        search_raise_lower(search, b->batch_end == b->count ? SYNCHRO_NO_WORD : b->depth + 1);
    }
    return SYNCHRO_OK;
}

synchro_code subsets_bitmap(struct search *search, const uint32_t *reach, synchro_error *error) {
    const struct question *question = &search->question;
    struct budget *budget = search->budget;
    struct bitmap b = {.search = search,
                       .states = counted_states(question),
                       .letters = question->automaton->letters,
                       .part_bits = part_bits(question),
                       .vectors = ceil_div(question->automaton->letters, LANES)};
    size_t task_images = (size_t)tuned(search->tuning, &subsets_tunables[SUBSETS_TASK_IMAGES]);
    b.task_sets = ceil_div(task_images, b.vectors * LANES);
    for (uint32_t q = 0; q < b.states; q++) {
        b.start |= (uint32_t)(!question->start || question->start[q]) << q;
        b.hopeful |= (uint32_t)(reach[q] != NEVER) << q;
    }
    b.doomed = question->dropping ? 0 : ~b.hopeful;
    size_t rows = (size_t)PARTS << b.part_bits; /* and one more for scratch */
    b.table = budget_alloc(budget, (rows + 1) * b.vectors, sizeof *b.table);
    b.seen = budget_alloc(budget, seen_limbs(b.states), sizeof *b.seen);
    b.sets = room_for(budget, NULL, &b.capacity, 64, sizeof *b.sets);
    b.level_end = room_for(budget, NULL, &b.level_capacity, 16, sizeof *b.level_end);
    synchro_code code = b.table && b.seen && b.sets && b.level_end
                            ? explore(&b, b.table + rows * b.vectors, error)
                            : fail_memory(error, "the bitmap of subsets");
    budget_free(budget, b.table);
    budget_free(budget, b.seen);
    budget_free(budget, b.sets);
    budget_free(budget, b.level_end);
    return code;
}
