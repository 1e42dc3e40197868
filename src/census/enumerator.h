/* One thread's walk through the automata that begin with some letters. */
#ifndef SYNCHRO_CENSUS_ENUMERATOR_H
#define SYNCHRO_CENSUS_ENUMERATOR_H

#include "census/search.h"

/* What all enumerators of a census read. */
struct terrain {
    struct lane_tables tables;
    struct census_question question;
    struct catalog catalog;
    batch_solver solve;
    struct watch watch;
};

struct enumerator {
    const struct terrain *terrain;
    struct census_counts tally;
    struct prefix prefix;
    unsigned goal;    /* the length at which lists are solved, or are stored as stems */
    struct pile *out; /* for listed automata, or for the maps of stems */
    struct batch_search search;
};

/* NULL if the budget refuses. */
struct enumerator *enumerator_new(const struct terrain *terrain);
void enumerator_free(struct enumerator *enumerator);

/* A stem is a prefix of a fixed length, which is below the number of letters. Stores them all. */
enum census_outcome enumerator_list_stems(struct enumerator *enumerator, unsigned length,
                                          struct pile *stems);

/* Tallies the automata that go on from a stem with one of a range of the catalog's kernels. */
enum census_outcome enumerator_tally(struct enumerator *enumerator, const uint64_t *stem,
                                     unsigned length, size_t first_kernel, size_t kernel_end,
                                     struct pile *listed);

#endif
