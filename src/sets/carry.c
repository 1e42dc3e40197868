#include "sets/carry.h"

#include "base/util.h"

void carry_init(struct carry *carry, const struct table *table, uint32_t letters, uint32_t ending) {
    uint32_t states = MIN(table->states, GUARD_MAX_STATES);
    uint16_t map[GUARD_MAX_STATES];
    word_map(table, ending, letters, states, map);
    *carry = (struct carry){(uint32_t)word_count(table->letters, letters), ending, {GUARD_PADDING}};
    for (uint32_t q = 0; q < states; q++)
        carry->rows[q + 1] = map[q] < GUARD_MAX_STATES ? guard_row(map[q]) : GUARD_PADDING;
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
