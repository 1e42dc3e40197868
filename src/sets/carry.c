#include "sets/carry.h"

#include "base/util.h"

void carry_init(struct carry *carry, const struct table *table, uint32_t letters, uint32_t ending) {
    uint32_t word[CORES_MAX_DEPTH];
    word_spell(ending, table->letters, letters, word);
    *carry = (struct carry){(uint32_t)word_count(table->letters, letters), ending, {GUARD_PADDING}};
    for (uint32_t state = 0; state < MIN(table->states, GUARD_MAX_STATES); state++) {
        uint32_t q = state;
        for (uint32_t i = 0; i < letters; i++)
            q = table_map(table, word[i])[q];
        carry->rows[state + 1] = q < GUARD_MAX_STATES ? guard_row(q) : GUARD_PADDING;
    }
}

void carry_cores(const struct carry *carry, const struct core_list *list, size_t first,
                 size_t count, size_t to) {
    for (size_t i = 0; i < count * list->stages; i++) {
        struct guard guard = list->guards[first * list->stages + i];
        for (int j = 0; j < GUARD_STATES; j++)
            guard.rows[j] = carry->rows[guard.rows[j] / GUARD_ROW_WORDS];
        list->guards[to * list->stages + i] = guard;
    }
    for (size_t i = 0; i < count; i++)
        list->words[to + i] = list->words[first + i] * carry->endings + carry->ending;
}
