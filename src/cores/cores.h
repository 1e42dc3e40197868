/* The forward side of a search, never listed in full.
 *
 * It is every set of `base` under every word of `depth` letters. A word's number has its first
 * letter as the highest digit, and the image of base set i under word u has the position
 * u * base.count + i. A core is a few states and a word. Each image that matters contains a core of
 * its own word. */
#ifndef SYNCHRO_CORES_CORES_H
#define SYNCHRO_CORES_CORES_H

#include "cores/partition.h"
#include "cores/trie.h"
#include "sets/sliced.h"
#include "sets/table.h"

#define NO_POSITION UINT64_MAX

enum { CORES_MAX_DEPTH = 46, CORES_MAX_WORDS = INT32_MAX };

/* Borrows the table and the base, and owns the rest. */
struct cores {
    const struct table *table;
    const struct sliced_list *base;
    uint32_t depth;
    bool skip_ghosts; /* no shortest word is lost if ghosts stay out of the batch */
    struct trie trie;
    const struct partition *partition; /* if the trie holds only its current part; or NULL */
    struct core_list sieve;            /* see cores/sieve.h; none if it is empty */
    /* The maps of all words of `stride` letters, then of all words of depth % stride letters. */
    uint32_t stride, stride_words;
    uint16_t *shortcuts;
};

/* How many words have `depth` letters. It must fit. */
uint64_t word_count(uint32_t letters, uint32_t depth);
void word_spell(uint64_t word_id, uint32_t letters, uint32_t depth, uint32_t *out);
/* Where the word of this number takes each of the states below `states`. */
void word_map(const struct table *table, uint64_t word_id, uint32_t depth, uint32_t states,
              uint16_t *out);

/* Fills in the shortcuts. False if the budget refuses. */
bool cores_compose(struct cores *cores, struct budget *budget);
size_t cores_shortcut_bytes(const struct cores *cores);
void cores_free(struct cores *cores, struct budget *budget);

/* The forward set at a position. */
void cores_image(const struct cores *cores, uint64_t position, uint64_t *set);

#endif
