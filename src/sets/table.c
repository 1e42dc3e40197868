#include "sets/table.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

bool table_init(struct table *table, const synchro_automaton *automaton, const uint16_t *names,
                uint32_t states, struct budget *budget) {
    *table =
        (struct table){states, automaton->letters, set_limbs(states), UINT32_MAX, UINT32_MAX, NULL};
    table->maps = budget_alloc(budget, (size_t)states * table->letters, sizeof *table->maps);
    uint16_t *number = budget_alloc(budget, automaton->states, sizeof *number);
    if (table->maps && number) {
        for (uint32_t q = 0; q < states; q++)
            number[names ? names[q] : q] = (uint16_t)q;
        for (uint32_t q = 0; q < states; q++) {
            for (uint32_t a = 0; a < table->letters; a++) {
                uint32_t next = automaton_next(automaton, names ? names[q] : q, a);
                assert(!names || names[number[next]] == next); /* no letter leaves the names */
                table->maps[(size_t)a * states + q] = number[next];
            }
        }
    } else {
        table_free(table, budget);
    }
    budget_free(budget, number);
    return table->maps;
}

bool table_add_ghost(struct table *table, struct budget *budget) {
    size_t n = table->states;
    uint16_t *maps = budget_resize(budget, table->maps, (n + 1) * table->letters, sizeof *maps);
    if (!maps)
        return false;
    for (size_t a = table->letters; a--;) {
        memmove(maps + a * (n + 1), maps + a * n, n * sizeof *maps);
        maps[a * (n + 1) + n] = (uint16_t)n;
    }
    table->maps = maps;
    table->ghost = table->states++;
    table->limbs = set_limbs(table->states);
    return true;
}

void table_free(struct table *table, struct budget *budget) {
    budget_free(budget, table->maps);
    table->maps = NULL;
}

void map_image(const struct table *table, const uint16_t *map, const uint64_t *set, uint64_t *out) {
    memset(out, 0, table->limbs * sizeof *out);
    for (uint32_t w = 0; w < table->limbs; w++)
        for (uint64_t bits = set[w]; bits; bits &= bits - 1)
            set_add(out, map[64 * w + (uint32_t)__builtin_ctzll(bits)]);
}

void map_preimage(const struct table *table, const uint16_t *map, const uint64_t *set,
                  uint64_t *out) {
    for (uint32_t w = 0; w < table->limbs; w++) {
        uint64_t bits = 0;
        for (uint32_t q = MIN(64 * w + 64, table->states); q-- > 64 * w;)
            bits = 2 * bits + set_has(set, map[q]);
        out[w] = bits;
    }
}

void table_image(const struct table *table, const uint64_t *set, uint32_t letter, uint64_t *out) {
    map_image(table, table_map(table, letter), set, out);
}

void table_preimage(const struct table *table, const uint64_t *set, uint32_t letter,
                    uint64_t *out) {
    map_preimage(table, table_map(table, letter), set, out);
}

void table_spread(const struct table *table, const float *mass, float *out) {
    memset(out, 0, table->states * sizeof *out);
    for (uint32_t a = 0; a < table->letters; a++) {
        const uint16_t *map = table_map(table, a);
        for (uint32_t q = 0; q < table->states; q++)
            out[map[q]] += mass[q] / (float)table->letters;
    }
}
