#include "exact/layered/planter.h"

#include "base/util.h"

#include <string.h>

/* Paths that may end in the doomed state, for each plant and part, before a batch does with fewer.
 */
enum { TRIES_A_PLANT = 4 };

/* Its set, where it was found, its word and its place. */
static size_t plant_bytes(const struct batch_job *job) {
    return (job->root->limbs + 1) * sizeof(uint64_t) + 2 * sizeof(uint32_t);
}

size_t planter_bytes(const struct batch_job *job) {
    return batch_most_plants(job) * plant_bytes(job) + BUDGET_HEADER;
}

bool planter_open(struct planter *planter, const struct frame *frame, const struct batch_job *job,
                  uint64_t seed) {
    *planter = (struct planter){.frame = frame, .job = job, .random = seed};
    planter->owed = job->first_plants;
    struct plants *plants = &planter->plants;
    size_t most = batch_most_plants(job);
    plants->sets = budget_alloc(frame->search->budget, most, plant_bytes(job));
    if (!plants->sets)
        return false;
    plants->found = plants->sets + most * job->root->limbs;
    plants->word_ids = (uint32_t *)(plants->found + most);
    plants->places = plants->word_ids + most;
    return true;
}

void planter_close(struct planter *planter) {
    budget_free(planter->frame->search->budget, planter->plants.sets);
}

/* Lists the states of a random set of the base, from its unsliced copy. Returns how many. */
static uint32_t draw_base_set(struct planter *planter, uint16_t *states) {
    const struct frame *frame = planter->frame;
    const struct set_list *base = &frame->forward.lists[frame->forward.depth];
    const uint64_t *set = list_at(base, random_below(&planter->random, (uint32_t)base->count));
    uint32_t count = 0;
    for (uint32_t w = 0; w < base->limbs; w++)
        for (uint64_t bits = set[w]; bits; bits &= bits - 1)
            states[count++] = frame->numbers[64 * w + (uint32_t)__builtin_ctzll(bits)];
    return count;
}

static bool dooms(const struct table *table, uint32_t letter, const uint16_t *states,
                  uint32_t count) {
    const uint16_t *map = table_map(table, letter);
    for (uint32_t i = 0; table->doomed < table->states && i < count; i++)
        if (map[states[i]] == table->doomed)
            return true;
    return false;
}

/* An image that holds the doomed state has no core, so the path avoids it. */
static bool draw_letter(struct planter *planter, const uint16_t *states, uint32_t count,
                        uint32_t *letter) {
    enum { MOST_TRIED = 16 };
    const struct table *table = &planter->frame->table;
    uint32_t first = random_below(&planter->random, table->letters);
    for (uint32_t i = 0; i < MIN(table->letters, MOST_TRIED); i++) {
        *letter = (first + i) % table->letters;
        if (!dooms(table, *letter, states, count))
            return true;
    }
    return false;
}

static bool draw_image(struct planter *planter, uint64_t *set, uint32_t *word_id) {
    const struct table *table = &planter->frame->table;
    uint16_t states[SYNCHRO_MAX_STATES + 1];
    uint32_t count = draw_base_set(planter, states);
    *word_id = 0;
    for (uint32_t step = 0; step < planter->job->cores->depth; step++) {
        uint32_t letter = 0;
        if (!draw_letter(planter, states, count, &letter))
            return false;
        const uint16_t *map = table_map(table, letter);
        for (uint32_t i = 0; i < count; i++)
            states[i] = map[states[i]];
        *word_id = *word_id * table->letters + letter;
    }
    memset(set, 0, table->limbs * sizeof *set);
    for (uint32_t i = 0; i < count; i++)
        set_add(set, states[i]);
    if (table->doomed < table->states && set_has(set, table->doomed))
        return false;
    const struct partition *partition = planter->job->cores->partition;
    return !partition || !partition_leaves_out(partition, *word_id, set);
}

/* Half of the plants spread over the batch. The others stay at its end, beside the sets that the
 * first half displaces. */
static void draw_places(struct planter *planter, size_t count) {
    struct plants *plants = &planter->plants;
    size_t spread = MIN(plants->count / 2, count);
    for (size_t i = 0; i < spread; i++) {
        size_t first = i * count / spread;
        size_t end = (i + 1) * count / spread;
        plants->places[i] =
            (uint32_t)first + random_below(&planter->random, (uint32_t)(end - first));
    }
    for (size_t i = spread; i < plants->count; i++)
        plants->places[i] = (uint32_t)(count + i);
}

void planter_draw(struct planter *planter, size_t count) {
    struct plants *plants = &planter->plants;
    plants->count = 0;
    if (!count)
        return;
    size_t wanted = MAX(planter->owed, batch_plants(planter->job, count));
    planter->owed = 0;
    size_t most_tries = TRIES_A_PLANT * wanted * (planter->job->cores->partition ? MOST_PARTS : 1);
    for (size_t tries = 0; plants->count < wanted && tries < most_tries; tries++) {
        size_t i = plants->count;
        plants->found[i] = NO_POSITION;
        if (draw_image(planter, plants->sets + i * planter->job->root->limbs, &plants->word_ids[i]))
            plants->count++;
    }
    draw_places(planter, count);
}

bool plants_all_found(const struct plants *plants, const struct frame *frame) {
    for (size_t i = 0; i < plants->count; i++)
        if (plants->found[i] / frame->base.count != plants->word_ids[i])
            return false;
    return true;
}
