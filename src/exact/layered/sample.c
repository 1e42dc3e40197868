#include "exact/layered/sample.h"

#include "base/util.h"
#include "sets/carry.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLED_LETTERS = 4,
    CORES_A_WORD = 8, /* a sample of cores is sized as if words had so many */
    /* A backward sample holds one set in this many, within the bounds that follow. */
    BACKWARD_SHARE = 256,
    BACKWARD_LEAST = 2048,
    BACKWARD_MOST = 32768,
    /* Containment is counted on this many sets of each side, and trusted from this many hits. */
    PROBED_SETS = 2048,
    PROBED_CORES = 256,
    TRUSTED_HITS = 40,
    LONGEST = 64 * GUARD_MAX_WORDS,
};

/* Keeps evenly spread blocks, about `size` sets in all. */
static void thin(struct set_list *sets, size_t size, uint64_t *random) {
    const size_t run = BLOCK_SETS;
    if (sets->count <= size + run)
        return;
    size_t kept = 0, runs = ceil_div(sets->count, run), wanted = ceil_div(size, run);
    for (size_t i = 0; i < wanted; i++) {
        size_t low = i * runs / wanted, high = (i + 1) * runs / wanted;
        size_t first = run * (low + random_below(random, (uint32_t)(high - low)));
        size_t count = MIN(run, sets->count - first);
        memmove(list_at(sets, kept), list_at(sets, first),
                count * sets->words * sizeof *sets->rows);
        kept += count;
    }
    sets->count = kept;
}

static uint32_t sampled_letter(uint32_t letters, uint32_t i, uint64_t *random) {
    return letters <= SAMPLED_LETTERS ? i : random_below(random, letters);
}

static void account(struct sample *to, struct sample from, size_t made, uint32_t letters) {
    double stepped = from.total * letters;
    to->listed = from.listed + stepped;
    to->total =
        made ? stepped * (double)made / (double)(from.sets.count * MIN(letters, SAMPLED_LETTERS))
             : 0;
}

/* Each letter writes to a stretch of its own, as long as the list that it steps. */
struct stepping {
    const struct frame *frame;
    const struct set_list *from, *to;
    char *scratch; /* for every letter but the first */
    uint32_t letters[SAMPLED_LETTERS];
    size_t counts[SAMPLED_LETTERS];
};

static void step_letter(void *context, size_t i, unsigned worker) {
    struct stepping *s = context;
    const struct table *table = &s->frame->table;
    void *scratch = i && s->scratch ? s->scratch + (i - 1) * simd_scratch_bytes(table->words)
                                    : s->frame->scratch;
    size_t count = 0;
    (void)worker;
    for (size_t at = 0; at < s->from->count; at += BLOCK_SETS)
        count += s->frame->simd->step(table, table_map(table, s->letters[i]), MAXIMAL_PREIMAGES,
                                      list_at(s->from, at), MIN(BLOCK_SETS, s->from->count - at),
                                      list_at(s->to, i * s->from->count + count), scratch);
    s->counts[i] = count;
}

/* Threads share the letters if the budget has scratch for them. */
static void step_sample(const struct frame *frame, const struct set_list *from, struct set_list *to,
                        uint64_t *random) {
    struct search *search = frame->search;
    uint32_t letters = MIN(frame->table.letters, SAMPLED_LETTERS);
    struct stepping s = {.frame = frame, .from = from, .to = to};
    for (uint32_t i = 0; i < letters; i++)
        s.letters[i] = sampled_letter(frame->table.letters, i, random);
    if (pool_threads(search->pool) > 1)
        s.scratch = budget_alloc(search->budget, letters - 1, simd_scratch_bytes(to->words));
    if (s.scratch)
        pool_for(search->pool, letters, step_letter, &s);
    for (uint32_t i = 0; !s.scratch && i < letters; i++)
        step_letter(&s, i, 0);
    budget_free(search->budget, s.scratch);
    for (uint32_t i = 0; i < letters; to->count += s.counts[i++])
        memmove(list_at(to, to->count), list_at(to, i * from->count),
                s.counts[i] * to->words * sizeof *to->rows);
}

bool sample_preimages(const struct frame *frame, const struct sample *from, struct sample *to) {
    const struct table *table = &frame->table;
    struct budget *budget = frame->search->budget;
    uint32_t letters = MIN(table->letters, SAMPLED_LETTERS);
    uint64_t random = from->sets.count;
    to->sets = (struct set_list){.words = table->words};
    if (!list_resize(&to->sets, budget, from->sets.count * letters))
        return false;
    step_sample(frame, &from->sets, &to->sets, &random);
    account(to, *from, to->sets.count, table->letters);
    size_t ghosts = 0;
    for (size_t i = 0; frame_has_ghosts(frame) && i < to->sets.count; i++)
        ghosts += set_has(list_at(&to->sets, i), table->ghost);
    to->fresh = to->total * (1 - (double)ghosts / (double)MAX(to->sets.count, 1));
    double size = MIN(MAX(to->total / BACKWARD_SHARE, BACKWARD_LEAST), BACKWARD_MOST);
    size_t room = budget_left(budget) / 64 / (table->words * sizeof(uint64_t));
    thin(&to->sets, MIN((size_t)size, room + 1), &random);
    (void)list_resize(&to->sets, budget, to->sets.count);
    return true;
}

/* Every shape gets words with the same last letters, which decide most about their cores. So the
 * errors of two samples mostly cancel when they are compared. */
static uint64_t sampled_word(uint32_t letters, uint32_t depth, uint64_t seed) {
    uint64_t word = 0, random = mix64(seed);
    for (uint64_t unit = 1; depth--; unit *= letters)
        word += unit * random_below(&random, letters);
    return word;
}

/* Each part of the sample takes another ending. */
static void carry_sample(const struct frame *frame, uint32_t letters, struct core_list *cores) {
    enum { PARTS = 8 };
    uint64_t endings = word_count(frame->table.letters, letters);
    for (size_t part = 0, first = 0; part < PARTS; part++) {
        struct carry carry;
        size_t end = (part + 1) * cores->count / PARTS;
        carry_init(&carry, &frame->table, letters, (uint32_t)(part * endings / PARTS));
        carry_cores(&carry, cores, first, end - first, first);
        first = end;
    }
}

bool sample_cores(const struct frame *frame, const struct shape *shape, size_t size,
                  struct core_list *cores, double *total) {
    struct budget *budget = frame->search->budget;
    struct cover_rule rule = shape_rule(frame, shape);
    struct coverer coverer;
    uint64_t words = word_count(frame->table.letters, rule.depth), tried = 0;
    size_t most = 8 * size, wanted = MIN(size / CORES_A_WORD, words);
    *cores = (struct core_list){.stages = core_stages(shape->least)};
    bool fits = coverer_open(&coverer, &rule, frame->simd, budget) &&
                core_list_resize(cores, budget, most + frame->base.count);
    double sum = 0;
    for (uint64_t random = 0; fits && tried < wanted && cores->count < most; tried++) {
        size_t before = cores->count;
        double weight = (double)words;
        if (wanted == words)
            coverer_run(&coverer, tried, cores);
        else if (frame->table.doomed < frame->table.states)
            weight = coverer_probe(&coverer, &random, cores);
        else
            coverer_run(&coverer, sampled_word(frame->table.letters, rule.depth, tried), cores);
        sum += weight * (double)(cores->count - before);
    }
    coverer_close(&coverer, budget);
    if (fits)
        carry_sample(frame, shape->carried, cores);
    *total = MAX(sum / (double)MAX(tried, 1), 1) * pow(frame->table.letters, shape->carried);
    return fits;
}

static uint32_t states_in(const struct frame *frame, uint32_t words) {
    return MIN(frame->table.states, 64 * words);
}

double sample_density(const struct frame *frame, const struct sample *backward) {
    size_t count = MIN(backward->sets.count, PROBED_SETS), members = 0;
    for (size_t i = 0; i < count; i++)
        members += set_size(list_at(&backward->sets, i * backward->sets.count / count),
                            frame->guard_words);
    return count ? (double)members / (double)count / states_in(frame, frame->guard_words) : 0;
}

/* chance[s]: that s given states lie in a backward set, if its members were independent. */
static void model_chances(const struct frame *frame, const struct set_list *sets, uint32_t words,
                          double *chance) {
    uint32_t states = states_in(frame, words), sizes[LONGEST + 1] = {0};
    for (size_t i = 0; i < sets->count; i++)
        sizes[set_size(list_at(sets, i), words)]++;
    for (uint32_t size = 0; size <= states; size++) {
        double share = (double)sizes[size] / (double)sets->count;
        for (uint32_t s = 0; s <= size && share > 1e-30; s++) {
            chance[s] += share;
            share *= (double)(size - s) / MAX(states - s, 1);
        }
    }
}

/* Some backward sets, evenly spread, as a column of bits for each state. */
struct probed {
    uint32_t count, words;
    uint64_t *columns;
};

/* Each once, and only those in a set's first `words` words. Returns how many. */
static uint32_t list_states(const struct core_list *cores, size_t core, uint32_t words,
                            uint16_t *states) {
    uint64_t seen[GUARD_MAX_WORDS] = {0};
    uint32_t size = 0;
    for (uint32_t i = 0; i < cores->stages * GUARD_STATES; i++) {
        uint32_t state = guard_state(core_rows(cores, core)[i]);
        if (state < 64 * words && !set_has(seen, state)) {
            set_add(seen, state);
            states[size++] = (uint16_t)state;
        }
    }
    return size;
}

/* hits[s] counts the probed sets that hold the core's first s states, or all if it has fewer. */
static void count_hits(const uint16_t *core, uint32_t size, const struct probed *probed,
                       uint32_t most_states, double *hits) {
    uint64_t alive[PROBED_SETS / 64];
    memset(alive, 0xff, sizeof alive);
    uint32_t s = 0, count = probed->count;
    while (count && s < size) {
        const uint64_t *column = probed->columns + (size_t)core[s] * probed->words;
        for (size_t i = 0; i < probed->words; i++)
            alive[i] &= column[i];
        count = set_size(alive, probed->words);
        hits[++s] += count;
    }
    while (s < most_states)
        hits[++s] += count;
}

/* Whole cores lie in a sample too rarely to count. So parts of them are counted, and the model
 * carries that on to the rest of their states. */
double sample_hit_rate(const struct frame *frame, const struct core_list *cores,
                       const struct sample *backward, uint32_t words) {
    const struct set_list *sets = &backward->sets;
    uint32_t most_states = cores->stages * GUARD_STATES;
    if (!sets->count || !cores->count)
        return 0;
    struct probed probed = {.count = (uint32_t)MIN(sets->count, PROBED_SETS)};
    probed.words = set_words(probed.count);
    probed.columns =
        budget_alloc(frame->search->budget, 64 * (size_t)words * probed.words, sizeof(uint64_t));
    if (!probed.columns)
        return -1;
    for (uint32_t i = 0; i < probed.count; i++)
        for (uint32_t w = 0; w < words; w++)
            for (uint64_t bits = list_at(sets, i * sets->count / probed.count)[w]; bits;
                 bits &= bits - 1)
                set_add(probed.columns + (64 * w + (size_t)__builtin_ctzll(bits)) * probed.words,
                        i);

    double chance[LONGEST + 1] = {0}, hits[LONGEST + 1] = {0}, modelled[LONGEST + 1] = {0};
    model_chances(frame, sets, words, chance);
    size_t count = MIN(cores->count, PROBED_CORES);
    for (size_t i = 0; i < count; i++) {
        uint16_t core[CORE_MAX_STATES];
        uint32_t size = list_states(cores, i * cores->count / count, words, core);
        count_hits(core, size, &probed, most_states, hits);
        for (uint32_t s = 1; s <= most_states; s++)
            modelled[s] += probed.count * chance[MIN(s, size)];
    }
    budget_free(frame->search->budget, probed.columns);
    uint32_t s = most_states;
    while (s > 1 && hits[s] < TRUSTED_HITS)
        s--;
    double correction = modelled[s] > 0 ? hits[s] / modelled[s] : 1;
    return correction * modelled[most_states] / probed.count / (double)count;
}
