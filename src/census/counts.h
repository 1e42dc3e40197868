/* What a census asks, and what it finds. */
#ifndef SYNCHRO_CENSUS_COUNTS_H
#define SYNCHRO_CENSUS_COUNTS_H

#include "base/pack.h"
#include "census/pile.h"

enum {
    CENSUS_MOST_LETTERS = 63,
    UNARY_MOST_STATES = 32,
    MOST_THRESHOLD = 220 /* Pin and Frankl's bound (n^3 - n) / 6, for 11 states */
};

struct census_question {
    unsigned states, letters;
    bool strongly_connected;
    bool lists;     /* the automata with a threshold of `min_length` or more */
    bool slow_only; /* the counts of the others are not wanted, and may be too low */
    uint64_t min_length;
    uint64_t shard, shards;
};

struct census_counts {
    uint64_t automata;
    uint64_t thresholds[MOST_THRESHOLD + 1];
};

/* A listed automaton is a byte for its threshold, and one for each target, state by state. */
static inline size_t listed_bytes(const struct census_question *question) {
    return 1 + (size_t)question->states * question->letters;
}

enum { MOST_LISTED_BYTES = 1 + UNARY_MOST_STATES * CENSUS_MOST_LETTERS };

void counts_add(struct census_counts *sum, const struct census_counts *more);

void counts_pack(struct packer *packer, const struct census_counts *tally,
                 const struct pile *listed);
/* Returns the listed automata, among the packed bytes. */
const uint8_t *counts_unpack(struct unpacker *unpacker, struct census_counts *tally,
                             size_t *listed_size);

#endif
