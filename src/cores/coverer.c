#include "cores/coverer.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

/* Each union leaves one row fewer, so a word needs fewer new rows than there are states. */
static size_t row_limbs(const struct cover_rule *rule) {
    return (rule->depth ? rule->table->states : 1) * rule->base->pitch;
}

static size_t level_entries(const struct cover_rule *rule) {
    return (rule->depth + (size_t)1) * rule->table->states;
}

size_t coverer_bytes(const struct cover_rule *rule) {
    return row_limbs(rule) * sizeof(uint64_t) + rule->table->states * sizeof(uint16_t) +
           level_entries(rule) * (sizeof(uint64_t *) + sizeof(uint16_t));
}

static void add_row(struct coverer *c, struct image_level *level, uint16_t state,
                    const uint64_t *row) {
    c->places[state] = (uint16_t)level->count;
    level->states[level->count] = state;
    level->rows[level->count++] = row;
}

bool coverer_open(struct coverer *coverer, const struct cover_rule *rule, const struct simd *simd,
                  struct budget *budget) {
    size_t n = rule->table->states;
    *coverer = (struct coverer){.rule = *rule, .simd = core_simd_of(simd)};
    coverer->open = budget_alloc(budget, coverer_bytes(rule), 1);
    if (!coverer->open)
        return false;
    const uint64_t **rows = (const uint64_t **)(coverer->open + row_limbs(rule));
    uint16_t *states = (uint16_t *)(rows + level_entries(rule));
    coverer->places = states + level_entries(rule);
    for (size_t d = 0; d <= rule->depth; d++)
        coverer->levels[d] = (struct image_level){.states = states + d * n, .rows = rows + d * n};
    coverer->levels[0].spare = coverer->open + rule->base->pitch;
    for (uint32_t q = 0; q < n; q++)
        add_row(coverer, coverer->levels, (uint16_t)q, sliced_row(rule->base, q));
    return true;
}

void coverer_close(struct coverer *coverer, struct budget *budget) {
    budget_free(budget, coverer->open);
    coverer->open = NULL;
}

/* Only for the newest level. */
static bool has_row(const struct coverer *c, const struct image_level *level, uint32_t state) {
    return c->places[state] < level->count && level->states[c->places[state]] == state;
}

static void step(struct coverer *c, uint32_t letter) {
    const struct image_level *from = &c->levels[c->stepped];
    struct image_level *to = &c->levels[c->stepped + 1];
    const uint16_t *map = table_map(c->rule.table, letter);
    size_t limbs = c->rule.base->blocks * BLOCK_LIMBS;
    to->count = 0;
    to->spare = from->spare;
    for (uint32_t i = 0; i < from->count; i++) {
        uint16_t q = map[from->states[i]];
        if (!has_row(c, to, q)) {
            add_row(c, to, q, from->rows[i]);
            continue;
        }
        c->simd->unite(to->rows[c->places[q]], from->rows[i], limbs, to->spare);
        to->rows[c->places[q]] = to->spare;
        to->spare += c->rule.base->pitch;
    }
    c->letters[c->stepped++] = letter;
}

/* Marks the images that need a core: one that holds the doomed state is of no use, and nor is any
 * image of it. False if there are none. */
static bool mark_open(struct coverer *c) {
    const struct image_level *level = &c->levels[c->stepped];
    const struct table *table = c->rule.table;
    const uint64_t *doomed =
        table->doomed < table->states ? level->rows[c->places[table->doomed]] : NULL;
    const struct sliced_list *base = c->rule.base;
    size_t limbs = base->blocks * BLOCK_LIMBS;
    size_t full = base->count / 64;
    memset(c->open, 0xff, full * sizeof *c->open);
    for (size_t w = full; w < limbs; w++)
        c->open[w] = sliced_in_use(base, w);
    if (!doomed)
        return base->count;
    uint64_t any = 0;
    for (size_t w = 0; w < limbs; w++) {
        c->open[w] &= ~doomed[w];
        any |= c->open[w];
    }
    return any;
}

static void cover_images(struct coverer *c, uint64_t word_id, struct core_list *out) {
    const struct image_level *level = &c->levels[c->stepped];
    struct images images;
    images.count = 0;
    images.blocks = c->rule.base->blocks;
    images.open = c->open;
    uint64_t present[GUARD_MAX_LIMBS + 1] = {0};
    for (uint32_t i = 0; i < level->count; i++)
        set_add(present, MIN(level->states[i], GUARD_MAX_STATES));
    for (uint32_t w = 0; w < GUARD_MAX_LIMBS; w++) {
        for (uint64_t bits = present[w]; bits; bits &= bits - 1) {
            uint32_t q = 64 * w + (uint32_t)__builtin_ctzll(bits);
            images.names[images.count] = guard_row(q);
            images.rows[images.count++] = level->rows[c->places[q]];
        }
    }
    size_t end =
        out->count + c->simd->cover(&images, c->rule.core_size, core_rows(out, out->count));
    assert(end <= out->capacity);
    while (out->count < end)
        out->word_ids[out->count++] = (uint32_t)word_id;
}

uint64_t coverer_run(struct coverer *coverer, uint64_t word_id, struct core_list *out) {
    const struct table *table = coverer->rule.table;
    uint32_t letters[CORES_MAX_DEPTH], depth = coverer->rule.depth, same = 0;
    word_spell(word_id, table->letters, depth, letters);
    while (same + 1 < coverer->stepped && letters[same] == coverer->letters[same])
        same++;
    for (coverer->stepped = same; coverer->stepped < depth;) {
        step(coverer, letters[coverer->stepped]);
        if (table->doomed < table->states && !mark_open(coverer)) {
            uint64_t alike = word_count(table->letters, depth - coverer->stepped);
            return (word_id / alike + 1) * alike;
        }
    }
    if (mark_open(coverer))
        cover_images(coverer, word_id, out);
    return word_id + 1;
}

/* Knuth's estimate of a tree: the product of the numbers of live children along a random path. */
double coverer_probe(struct coverer *coverer, uint64_t *random, struct core_list *out) {
    enum { TRIED_LETTERS = 4 };
    uint32_t letters = coverer->rule.table->letters, tried = MIN(letters, TRIED_LETTERS);
    uint64_t word_id = 0;
    double weight = 1;
    for (uint32_t depth = 0; depth < coverer->rule.depth; depth++) {
        uint32_t first = random_below(random, letters), live = 0, chosen = 0;
        for (uint32_t i = 0; i < tried; i++) {
            coverer->stepped = depth;
            step(coverer, (first + i) % letters);
            if (mark_open(coverer) && !random_below(random, ++live))
                chosen = (first + i) % letters;
        }
        if (!live)
            return 0;
        coverer->stepped = depth;
        step(coverer, chosen);
        word_id = word_id * letters + chosen;
        weight *= (double)live * letters / tried;
    }
    coverer_run(coverer, word_id, out);
    return weight;
}
