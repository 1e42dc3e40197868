/* An automaton as the set operations want it: one map of states for each letter. */
#ifndef SYNCHRO_SETS_TABLE_H
#define SYNCHRO_SETS_TABLE_H

#include "automaton/automaton.h"
#include "sets/list.h"

struct table {
    uint32_t states, letters, limbs;
    uint32_t doomed; /* a state that no useful image holds, or UINT32_MAX */
    uint32_t ghost;  /* a state that only marks a preimage as one of a shorter word; likewise */
    uint16_t *maps;  /* maps[letter * states + state] */
};

static inline const uint16_t *table_map(const struct table *table, uint32_t letter) {
    return table->maps + (size_t)letter * table->states;
}

static inline size_t table_maps_bytes(const struct table *table) {
    return (size_t)table->letters * table->states * sizeof *table->maps;
}

/* Keeps the states `names[0 .. states - 1]`, which no letter may leave, and numbers them in that
 * order. NULL names keep all states as they are. False if the budget refuses. */
bool table_init(struct table *table, const synchro_automaton *automaton, const uint16_t *names,
                uint32_t states, struct budget *budget);
/* Adds the ghost as the last state, with every letter leaving it in place. */
bool table_add_ghost(struct table *table, struct budget *budget);
void table_free(struct table *table, struct budget *budget);

/* One set at a time, for recovering words and for the audit. `out` must not be `set`. */
void map_image(const struct table *table, const uint16_t *map, const uint64_t *set, uint64_t *out);
void map_preimage(const struct table *table, const uint16_t *map, const uint64_t *set,
                  uint64_t *out);
void table_image(const struct table *table, const uint64_t *set, uint32_t letter, uint64_t *out);
void table_preimage(const struct table *table, const uint64_t *set, uint32_t letter, uint64_t *out);

/* Moves a distribution over the states on by one uniformly random letter. */
void table_spread(const struct table *table, const float *mass, float *out);

#endif
