/* Makes the cores of one word after another, for one thread.
 *
 * The images of the whole base under a word are one row for each state that the word leads to. A
 * letter renames those rows and unites the few that meet, so no image is ever written down. */
#ifndef SYNCHRO_CORES_COVERER_H
#define SYNCHRO_CORES_COVERER_H

#include "cores/simd.h"

struct cover_rule {
    const struct table *table;
    const struct sliced_list *base;
    uint32_t depth;
    uint32_t core_size; /* states in a core, unless the images that it is for have fewer */
};

/* The rows after some letters. */
struct image_level {
    uint32_t count;
    uint16_t *states;
    const uint64_t **rows;
    uint64_t *spare; /* the first row that no level up to this one uses */
};

struct coverer {
    struct cover_rule rule;
    const struct core_simd *simd;
    struct image_level levels[CORES_MAX_DEPTH + 1];
    uint32_t letters[CORES_MAX_DEPTH], stepped; /* that the levels hold */
    uint16_t *places;                           /* of each state in the newest level that has it */
    uint64_t *open;                             /* a row, and the start of all its memory */
};

size_t coverer_bytes(const struct cover_rule *rule);
/* False if the budget refuses; close it either way. */
bool coverer_open(struct coverer *coverer, const struct cover_rule *rule, const struct simd *simd,
                  struct budget *budget);
void coverer_close(struct coverer *coverer, struct budget *budget);

/* Appends the cores of `word_id` to `out`, which needs room for one for each set of the base.
 * Returns the next word that may have any. Words in rising order are the quickest. */
uint64_t coverer_run(struct coverer *coverer, uint64_t word_id, struct core_list *out);
/* The same for a random word among those that leave some image undoomed. Returns the weight that
 * makes its cores an unbiased estimate of those of all words. */
double coverer_probe(struct coverer *coverer, uint64_t *random, struct core_list *out);

#endif
