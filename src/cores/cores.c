#include "cores/cores.h"

#include <assert.h>
#include <string.h>

/* Words in the table of shortcuts: more means fewer look-ups for a state, and more cache misses. */
enum { SHORTCUT_WORDS = 64 };

uint64_t word_count(uint32_t letters, uint32_t depth) {
    uint64_t count = 1;
    while (depth--)
        count *= letters;
    return count;
}

void word_spell(uint64_t word_id, uint32_t letters, uint32_t depth, uint32_t *out) {
    for (uint32_t rest = (uint32_t)word_id; depth--; rest /= letters)
        out[depth] = rest % letters;
}

void word_map(const struct table *table, uint64_t word_id, uint32_t depth, uint32_t states,
              uint16_t *out) {
    uint32_t letters[CORES_MAX_DEPTH];
    word_spell(word_id, table->letters, depth, letters);
    for (uint32_t q = 0; q < states; q++)
        out[q] = (uint16_t)q;
    for (uint32_t i = 0; i < depth; i++) {
        const uint16_t *map = table_map(table, letters[i]);
        for (uint32_t q = 0; q < states; q++)
            out[q] = map[out[q]];
    }
}

static uint16_t *compose_all(const struct table *table, uint32_t length, uint16_t *out) {
    uint64_t words = word_count(table->letters, length);
    for (uint64_t word_id = 0; word_id < words; word_id++, out += table->states)
        word_map(table, word_id, length, table->states, out);
    return out;
}

size_t cores_shortcut_bytes(const struct cores *cores) {
    const struct table *table = cores->table;
    size_t maps = cores->stride_words + word_count(table->letters, cores->depth % cores->stride);
    return maps * table->states * sizeof *cores->shortcuts;
}

bool cores_compose(struct cores *cores, struct budget *budget) {
    const struct table *table = cores->table;
    cores->stride = 1;
    cores->stride_words = table->letters;
    while (cores->stride < cores->depth && cores->stride_words <= SHORTCUT_WORDS / table->letters) {
        cores->stride++;
        cores->stride_words *= table->letters;
    }
    cores->shortcuts = budget_alloc(budget, cores_shortcut_bytes(cores), 1);
    if (cores->shortcuts)
        compose_all(table, cores->depth % cores->stride,
                    compose_all(table, cores->stride, cores->shortcuts));
    return cores->shortcuts;
}

void cores_free(struct cores *cores, struct budget *budget) {
    trie_free(&cores->trie, budget);
    core_list_free(&cores->sieve, budget);
    budget_free(budget, cores->shortcuts);
    *cores = (struct cores){0};
}

void cores_image(const struct cores *cores, uint64_t position, uint64_t *set) {
    const struct table *table = cores->table;
    uint32_t letters[CORES_MAX_DEPTH];
    uint64_t image[MAX_SET_LIMBS];
    assert(position / cores->base->count < word_count(table->letters, cores->depth));
    word_spell(position / cores->base->count, table->letters, cores->depth, letters);
    sliced_get(cores->base, position % cores->base->count, set);
    for (uint32_t i = 0; i < cores->depth; i++) {
        table_image(table, set, letters[i], image);
        memcpy(set, image, table->limbs * sizeof *set);
    }
}
