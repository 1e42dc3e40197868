#include "cores/carry.h"

#include "base/util.h"

#include <assert.h>

void carry_init(struct carry *carry, const struct table *table, uint32_t letters, uint32_t ending) {
    uint32_t states = MIN(table->states, GUARD_MAX_STATES);
    uint16_t map[GUARD_MAX_STATES];
    word_map(table, ending, letters, states, map);
    assert(ending < word_count(table->letters, letters));
    *carry = (struct carry){(uint32_t)word_count(table->letters, letters), ending, {GUARD_PADDING}};
    for (uint32_t q = 0; q < states; q++)
        carry->rows[q + 1] = map[q] < GUARD_MAX_STATES ? guard_row(map[q]) : GUARD_PADDING;
}

void carry_sample(const struct table *table, uint32_t letters, const struct core_list *in,
                  const struct core_list *out, size_t count) {
    enum { MOST_SAMPLED_ENDINGS = 32 };
    uint64_t endings = word_count(table->letters, letters),
             parts = MIN(endings, MOST_SAMPLED_ENDINGS);
    for (size_t part = 0; part < parts; part++) {
        struct carry carry;
        /* The last letters decide most, so each part has its own. */
        carry_init(&carry, table, letters, (uint32_t)(part * (endings / parts | 1) % endings));
        for (size_t i = part; i < count; i += parts)
            carry_core(&carry, in, i * in->count / count, out, i);
    }
}
