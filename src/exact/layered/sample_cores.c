#include "exact/layered/sample_cores.h"

#include "base/util.h"
#include "cores/carry.h"

#include <math.h>

enum {
    CORES_A_WORD = 8, /* a sample is sized as if words had so many */
    OWN_ENDINGS = 64, /* that the last letters of a sampled word are drawn from, at least */
    WORDS_A_RUN = 4,
    IMAGES_A_THREAD = 1 << 16, /* at least: fewer do not repay its memory */
};

/* Every shape gets words with the same last letters, which decide most about their cores. So the
 * errors of two samples mostly cancel when they are compared. The first letters matter least and
 * cost most, since they unite most rows, so a run of words shares them. */
static uint64_t sampled_word_id(uint32_t letters, uint32_t depth, uint64_t seed) {
    uint64_t word_id = 0, random = mix64(seed);
    bool is_shared = false;
    for (uint64_t unit = 1; depth--; unit *= letters) {
        if (unit >= OWN_ENDINGS && !is_shared) {
            random = mix64(~(seed / WORDS_A_RUN));
            is_shared = true;
        }
        word_id += unit * random_below(&random, letters);
    }
    return word_id;
}

/* Each part takes a run of the sampled words, until it has `most` cores. */
struct core_sampling {
    const struct frame *frame;
    struct cover_rule rule;
    size_t parts, most;
    uint64_t words, wanted;
    struct core_part {
        struct coverer coverer;
        struct core_list cores;
        uint64_t tried;
        double sum; /* of each word's estimate of the cores of all */
    } * part;
};

static void sample_part(void *context, size_t number, unsigned worker) {
    const struct core_sampling *s = context;
    const struct table *table = s->rule.table;
    struct core_part *part = &s->part[number];
    uint64_t i = number * s->wanted / s->parts, end = (number + 1) * s->wanted / s->parts;
    (void)worker;
    for (uint64_t random = mix64(number); i < end && part->cores.count < s->most; i++) {
        size_t before = part->cores.count;
        double weight = (double)s->words;
        if (s->wanted == s->words)
            coverer_run(&part->coverer, i, &part->cores);
        else if (table->doomed < table->states)
            weight = coverer_probe(&part->coverer, &random, &part->cores);
        else
            coverer_run(&part->coverer, sampled_word_id(table->letters, s->rule.depth, i),
                        &part->cores);
        part->sum += weight * (double)(part->cores.count - before);
        part->tried++;
    }
}

/* Gathers the cores of all parts. */
static bool join_parts(const struct core_sampling *s, struct core_list *cores, double *total) {
    size_t count = 0;
    double sum = 0, tried = 0;
    for (size_t i = 0; i < s->parts; i++) {
        count += s->part[i].cores.count;
        sum += s->part[i].sum;
        tried += (double)s->part[i].tried;
    }
    *total = fmax(sum / fmax(tried, 1), 1);
    if (!core_list_resize(cores, s->frame->search->budget, count))
        return false;
    for (size_t i = 0; i < s->parts; cores->count += s->part[i++].cores.count)
        core_list_copy(cores, cores->count, &s->part[i].cores);
    return true;
}

bool sample_cores(const struct frame *frame, const struct shape *shape, size_t size,
                  struct core_list *cores, double *total) {
    struct budget *budget = frame->search->budget;
    struct core_sampling s = {.frame = frame, .rule = shape_rule(frame, shape)};
    *cores = (struct core_list){.guards_each = guards_for(shape->core_size)};
    s.words = word_count(frame->table.letters, s.rule.depth);
    s.wanted = MIN(size / CORES_A_WORD, s.words);
    size_t part_bytes = coverer_bytes(&s.rule) + frame->base.count * core_bytes(cores->guards_each);
    s.parts = MIN(s.wanted / WORDS_A_RUN, s.wanted * frame->base.count / IMAGES_A_THREAD);
    s.parts = MIN(s.parts, pool_threads(frame->search->pool));
    s.parts = MAX(MIN(s.parts, budget_left(budget) / 4 / part_bytes), 1);
    s.most = 8 * size / s.parts;
    s.part = budget_alloc(budget, s.parts, sizeof *s.part);
    if (!s.part)
        return false;
    bool fits = true;
    for (size_t i = 0; fits && i < s.parts; i++) {
        s.part[i].cores.guards_each = cores->guards_each;
        fits = coverer_open(&s.part[i].coverer, &s.rule, frame->simd, budget) &&
               core_list_resize(&s.part[i].cores, budget, s.most + frame->base.count);
    }
    if (fits)
        pool_for(frame->search->pool, s.parts, sample_part, &s);
    for (size_t i = 0; i < s.parts; i++)
        coverer_close(&s.part[i].coverer, budget);
    fits = fits && join_parts(&s, cores, total);
    for (size_t i = 0; i < s.parts; i++)
        core_list_free(&s.part[i].cores, budget);
    budget_free(budget, s.part);
    if (fits) {
        carry_sample(&frame->table, shape->carried, cores, cores, cores->count);
        *total *= pow(frame->table.letters, shape->carried);
    }
    return fits;
}
