#include "exact/layered/sample.h"

#include "base/util.h"
#include "exact/layered/stepping.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLED_LETTERS = 4,
    /* A backward sample has this many sets at least, and grows no more past so many in all. */
    BACKWARD_LEAST = 2048,
    BACKWARD_REACH = 1 << 23,
    /* Containment is counted on this many sets of each side, and trusted from this many hits. */
    PROBED_SETS = 2048,
    PROBED_CORES = 256,
    TRUSTED_HITS = 40,
    LONGEST = 64 * GUARD_MAX_LIMBS,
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
                count * sets->limbs * sizeof *sets->rows);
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

bool sample_preimages(const struct frame *frame, const struct sample *from, double share,
                      struct sample *to) {
    const struct table *table = &frame->table;
    struct budget *budget = frame->search->budget;
    uint32_t letters = MIN(table->letters, SAMPLED_LETTERS);
    uint64_t random = from->sets.count;
    to->sets = (struct set_list){.limbs = table->limbs};
    if (!list_resize(&to->sets, budget, from->sets.count * letters))
        return false;
    uint32_t chosen[SAMPLED_LETTERS];
    for (uint32_t i = 0; i < letters; i++)
        chosen[i] = sampled_letter(table->letters, i, &random);
    step_list(&(struct stepping){frame, table, MAXIMAL_PREIMAGES, chosen, letters}, &from->sets,
              &to->sets);
    account(to, *from, to->sets.count, table->letters);
    size_t ghosts = 0;
    for (size_t i = 0; frame_has_ghosts(frame) && i < to->sets.count; i++)
        ghosts += set_has(list_at(&to->sets, i), table->ghost);
    to->fresh = to->total * (1 - (double)ghosts / (double)MAX(to->sets.count, 1));
    double size = fmax(share * fmin(to->total, BACKWARD_REACH), BACKWARD_LEAST);
    size_t room = budget_left(budget) / 64 / (table->limbs * sizeof(uint64_t));
    thin(&to->sets, MIN((size_t)size, room + 1), &random);
    (void)list_resize(&to->sets, budget, to->sets.count);
    to->sizes = budget_alloc(budget, 64 * (size_t)frame->guard_limbs + 1, sizeof *to->sizes);
    for (size_t i = 0; to->sizes && i < to->sets.count; i++)
        to->sizes[set_size(list_at(&to->sets, i), frame->guard_limbs)]++;
    return to->sizes;
}

static uint32_t states_in(const struct frame *frame, uint32_t limbs) {
    return MIN(frame->table.states, 64 * limbs);
}

double sample_density(const struct frame *frame, const struct sample *backward) {
    size_t count = MIN(backward->sets.count, PROBED_SETS), members = 0;
    for (size_t i = 0; i < count; i++)
        members += set_size(list_at(&backward->sets, i * backward->sets.count / count),
                            frame->guard_limbs);
    return count ? (double)members / (double)count / states_in(frame, frame->guard_limbs) : 0;
}

/* chance[s]: that s given states lie in a backward set, if its members were independent. */
static void model_chances(const struct frame *frame, const struct sample *backward,
                          double *chance) {
    uint32_t states = states_in(frame, frame->guard_limbs);
    for (uint32_t size = 0; size <= states; size++) {
        double share = (double)backward->sizes[size] / (double)backward->sets.count;
        for (uint32_t s = 0; s <= size && share > 1e-30; s++) {
            chance[s] += share;
            share *= (double)(size - s) / MAX(states - s, 1);
        }
    }
}

/* Some backward sets, evenly spread, as a column of bits for each state. */
struct probed {
    uint32_t count, limbs;
    uint64_t *columns;
};

/* Each once, and only those in a set's first `limbs` limbs. Returns how many. */
static uint32_t list_states(const struct core_list *cores, size_t core, uint32_t limbs,
                            uint16_t *states) {
    uint64_t seen[GUARD_MAX_LIMBS] = {0};
    uint32_t size = 0;
    for (uint32_t i = 0; i < cores->guards_each * GUARD_STATES; i++) {
        uint32_t state = guard_state(core_rows(cores, core)[i]);
        if (state < 64 * limbs && !set_has(seen, state)) {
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
        const uint64_t *column = probed->columns + (size_t)core[s] * probed->limbs;
        for (size_t i = 0; i < probed->limbs; i++)
            alive[i] &= column[i];
        count = set_size(alive, probed->limbs);
        hits[++s] += count;
    }
    while (s < most_states)
        hits[++s] += count;
}

/* Whole cores lie in a sample too rarely to count. So parts of them are counted, and the model
 * carries that on to the rest of their states. */
double sample_hit_rate(const struct frame *frame, const struct core_list *cores,
                       const struct sample *backward) {
    const struct set_list *sets = &backward->sets;
    uint32_t limbs = frame->guard_limbs, most_states = cores->guards_each * GUARD_STATES;
    if (!sets->count || !backward->sizes || !cores->count)
        return 0;
    struct probed probed = {.count = (uint32_t)MIN(sets->count, PROBED_SETS)};
    probed.limbs = set_limbs(probed.count);
    probed.columns =
        budget_alloc(frame->search->budget, 64 * (size_t)limbs * probed.limbs, sizeof(uint64_t));
    if (!probed.columns)
        return -1;
    for (uint32_t i = 0; i < probed.count; i++)
        for (uint32_t w = 0; w < limbs; w++)
            for (uint64_t bits = list_at(sets, i * sets->count / probed.count)[w]; bits;
                 bits &= bits - 1)
                set_add(probed.columns + (64 * w + (size_t)__builtin_ctzll(bits)) * probed.limbs,
                        i);

    double chance[LONGEST + 1] = {0}, hits[LONGEST + 1] = {0}, modelled[LONGEST + 1] = {0};
    model_chances(frame, backward, chance);
    size_t count = MIN(cores->count, PROBED_CORES);
    for (size_t i = 0; i < count; i++) {
        uint16_t core[CORE_MAX_STATES];
        uint32_t size = list_states(cores, i * cores->count / count, limbs, core);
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
